fn main() -> std::process::ExitCode {
    wcircuit::run()
}
