//! Gives the Windows program its icon and its manifest, and makes the Linux program smaller.

use std::env;
use std::path::PathBuf;
use std::process::Command;

/// Folding identical functions and packing the relocations. They need LLVM's linker and glibc 2.36.
const SMALLER: [&str; 2] = ["-Wl,--icf=all", "-Wl,-z,pack-relative-relocs"];

fn main() {
    println!("cargo::rerun-if-changed=assets/icon/ibscope.ico");
    println!("cargo::rerun-if-changed=assets/windows.manifest");
    if env::var_os("CARGO_CFG_WINDOWS").is_some() {
        let mut resources = winresource::WindowsResource::new();
        resources.set_icon("assets/icon/ibscope.ico").set_manifest_file("assets/windows.manifest");
        if let Err(cause) = resources.compile() {
            println!("cargo::warning=the program gets no icon, as the resource compiler failed: {cause}");
        }
    } else if cfg!(target_os = "linux") && env::var_os("HOST") == env::var_os("TARGET") {
        for argument in SMALLER.into_iter().filter(|argument| links_and_runs(argument) == Some(true)) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

/// Whether an empty program works when it is linked as ibscope will be, with one more `argument`.
fn links_and_runs(argument: &str) -> Option<bool> {
    let program = PathBuf::from(env::var_os("OUT_DIR")?).join("empty");
    std::fs::write(program.with_extension("rs"), "fn main() {}").ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.arg(program.with_extension("rs")).arg("-o").arg(&program).arg(format!("-Clink-arg={argument}"));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS").ok()?.split_terminator('\x1f'));
    Some(rustc.output().ok()?.status.success() && Command::new(program).output().ok()?.status.success())
}
