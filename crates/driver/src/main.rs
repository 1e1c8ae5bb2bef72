//! The `sphs-driver` program.

fn main() -> std::process::ExitCode {
    sphs_driver::program::main()
}
