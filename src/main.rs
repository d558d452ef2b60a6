//! The `seed` program.

fn main() -> std::process::ExitCode {
    seedbed::cli::main()
}
