//! The `ibscope` program.

fn main() -> std::process::ExitCode {
    ibscope::main()
}
