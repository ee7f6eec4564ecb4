//! A build tool in miniature. It reads a project that is described in the CMake language, supplies the commands that
//! declare targets, and prints the order to build them in. The script can reach no file and no process.
//!
//! ```sh
//! cargo run -p cppx --example cmake_host [CMakeLists.txt]
//! ```

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::{Arc, Mutex};

use cppx::cmake::{Call, Engine, Limit, Script, Transcript};

const SAMPLE: &str = r#"
function(component name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" NEEDS)
  add_library(${name} ${name}/${name}.c)
  target_link_libraries(${name} ${arg_NEEDS})
endfunction()

add_executable(editor main.c)
component(text)
foreach(part IN ITEMS files screen)
  component(${part} NEEDS text)
  target_link_libraries(editor ${part})
endforeach()
"#;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

#[derive(Default)]
struct Target {
    sources: Vec<String>,
    needs: Vec<String>,
}

type Targets = BTreeMap<String, Target>;

/// The first argument of a call, and the rest.
fn name_and_rest(call: &Call) -> Result<(String, Vec<String>)> {
    let mut words = call.arguments().map(|word| String::from_utf8_lossy(word).into_owned());
    Ok((words.next().ok_or("the name of a target is missing")?, words.collect()))
}

fn add_target(targets: &mut Targets, call: &mut Call) -> Result {
    let (name, sources) = name_and_rest(call)?;
    if sources.is_empty() {
        call.warn(format!("`{name}` has no sources"));
    }
    match targets.insert(name.clone(), Target { sources, needs: Vec::new() }) {
        Some(_) => Err(format!("there is already a target `{name}`").into()),
        None => Ok(()),
    }
}

fn link(targets: &mut Targets, call: &mut Call) -> Result {
    let (name, needs) = name_and_rest(call)?;
    targets.get_mut(&name).ok_or_else(|| format!("there is no target `{name}`"))?.needs.extend(needs);
    Ok(())
}

/// The targets that a script declares, or else its errors.
fn read_project(script: &Script) -> Result<Targets> {
    let targets = Arc::new(Mutex::new(Targets::new()));
    let on_targets = |command: fn(&mut Targets, &mut Call) -> Result| {
        let targets = Arc::clone(&targets);
        move |call: &mut Call| command(&mut targets.lock().unwrap(), call)
    };
    let engine = Engine::new()
        .with_limit(Limit::Commands, 1_000_000)
        .with_command("add_executable", on_targets(add_target))
        .with_command("add_library", on_targets(add_target))
        .with_command("target_link_libraries", on_targets(link))
        .with_command("project", |call| {
            call.set("PROJECT_NAME", name_and_rest(call)?.0);
            Ok(())
        });

    let mut transcript = Transcript::new();
    let code = engine.run(script, &mut transcript)?;
    let report: String = transcript.diagnostics().iter().map(|diagnostic| format!("{diagnostic}\n")).collect();
    if code != 0 {
        return Err(report.trim_end().into());
    }
    eprint!("{report}");
    Ok(std::mem::take(&mut targets.lock().unwrap()))
}

/// A line for each target, after the lines of all that it needs.
fn plan(mut targets: Targets) -> Result<String> {
    let mut plan = String::new();
    while !targets.is_empty() {
        let is_ready = |target: &Target| !target.needs.iter().any(|need| targets.contains_key(need));
        let (name, target) =
            targets.iter().find(|(_, target)| is_ready(target)).ok_or("the targets need each other")?;
        plan += &format!("{name}: {}\n", target.sources.join(" "));
        targets.remove(&name.clone());
    }
    Ok(plan)
}

fn main() -> std::process::ExitCode {
    let script = match std::env::args_os().nth(1) {
        Some(path) => std::fs::read(&path).map(|text| Script::text(path, text)),
        None => Ok(Script::text("CMakeLists.txt", SAMPLE)),
    };
    match script.map_err(Into::into).and_then(|script| plan(read_project(&script)?)) {
        Ok(plan) => {
            print!("{plan}");
            std::process::ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            std::process::ExitCode::FAILURE
        }
    }
}

#[test]
fn a_target_comes_after_what_it_needs() {
    let targets = read_project(&Script::text("CMakeLists.txt", SAMPLE)).unwrap();
    let expected = "text: text/text.c\nfiles: files/files.c\nscreen: screen/screen.c\neditor: main.c\n";
    assert_eq!(plan(targets).unwrap(), expected);
}

#[test]
fn an_error_of_the_host_is_reported_at_the_call() {
    let script = Script::text("/CMakeLists.txt", "add_library(a a.c)\ntarget_link_libraries(b a)");
    let error = read_project(&script).err().unwrap();
    assert_eq!(error.to_string(), "/CMakeLists.txt:2:1: fatal error: there is no target `b`");
}
