//! The `cppx` program, end to end: the real binary, in a scratch folder.

#[macro_use]
extern crate cppx_testkit;

#[cfg(unix)]
mod c;
#[path = "../../../benches/compare/chart.rs"]
mod chart;
#[cfg(unix)]
mod cmake;

const CPPX: &str = env!("CARGO_BIN_EXE_cppx");

fn main() -> std::process::ExitCode {
    cppx_testkit::put_on_path(CPPX);
    cppx_testkit::run(cfg_select! {
        unix => cmake::cases::tests(),
        _ => [],
    })
}

#[test]
fn the_chart_shows_the_figures_of_the_manual() {
    let manual = cppx_testkit::read_repository_file("docs/performance.md");
    cppx_testkit::assert_generated("docs/images/compare.svg", &chart::render(&manual));
}
