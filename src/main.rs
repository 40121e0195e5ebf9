fn main() -> std::process::ExitCode {
    wdp::run_command_line()
}
