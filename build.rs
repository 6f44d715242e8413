//! Gives the Windows program its icon, its manifest and its C++ library, and makes the Linux program smaller.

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
        if env::var("TARGET").is_ok_and(|target| target == "x86_64-pc-windows-gnu") && link_cpp_statically().is_none() {
            println!("cargo::warning=found no libstdc++.a, so the program needs MinGW's DLLs beside it");
        }
    } else if cfg!(target_os = "linux") && env::var_os("HOST") == env::var_os("TARGET") {
        for argument in SMALLER.into_iter().filter(|argument| links_and_runs(argument) == Some(true)) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

/// The H.264 encoder asks for the C++ library, of which MinGW prefers the DLL. This makes it find the static one first.
fn link_cpp_statically() -> Option<()> {
    let linker = env::var("RUSTC_LINKER").unwrap_or_else(|_| "x86_64-w64-mingw32-gcc".to_owned());
    let library = Command::new(linker).arg("-print-file-name=libstdc++.a").output().ok()?.stdout;
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    std::fs::copy(String::from_utf8(library).ok()?.trim(), folder.join("libstdc++.a")).ok()?;
    println!("cargo::rustc-link-search=native={}", folder.display());
    Some(())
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
