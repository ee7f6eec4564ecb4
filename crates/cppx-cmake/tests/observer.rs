//! What an observer is told.

use std::io;

use cppx_cmake::observer::{Callee, Event, Observer};
use cppx_cmake::{Console, Job, Mode, Settings};
use cppx_host::MemoryHost;
use cppx_token::diagnostic::Diagnostic;
use pretty_assertions::assert_eq;

#[derive(Default)]
struct Log(Vec<String>);

impl Observer for Log {
    fn observe(&mut self, event: Event) {
        self.0.push(match event {
            Event::Command { command, arguments } => {
                format!("{}: {}{arguments:?}", command.line(), command.name().escape_ascii())
            }
            Event::Enter(Callee::File(script)) => format!("enter {}", script.path().display()),
            Event::Enter(Callee::Function(call)) => {
                format!("enter function {:?}={:?}", call.parameters, call.arguments)
            }
            Event::Enter(Callee::Macro(call, body)) => {
                let texts = body
                    .commands()
                    .flat_map(|command| command.arguments())
                    .map(|word| word.text().escape_ascii().to_string());
                format!("enter macro of line {}: {}", call.definition.line(), texts.collect::<Vec<_>>().join(" "))
            }
            Event::Iteration { head, bindings } => format!("round of line {} {bindings:?}", head.line()),
            other => format!("{other:?}"),
        });
    }
}

struct Silence;

impl Console for Silence {
    fn stdout(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn stderr(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        Err(io::Error::other(diagnostic))
    }
}

#[test]
fn calls_rounds_and_commands_come_in_order() {
    let source = "macro(m a)\nmath(EXPR x \"${a}+${i}\")\nreturn()\nendmacro()\n\
        function(f p)\nforeach(i 1 2)\nif(p)\nm(${p})\nendif()\nendforeach()\nendfunction()\nf(7)";
    let settings = &Settings::default();
    let host = &MemoryHost::default();
    let mut log = Log::default();
    let path = "s.cmake".as_ref();
    let source = Some(source.into());
    Job { path, source, mode: Mode::Run, settings, host, console: &mut Silence, observer: Some(&mut log) }
        .run()
        .unwrap();
    let expected = r#"enter /s.cmake
1: macro["m", "a"]
5: function["f", "p"]
12: f["7"]
enter function ["p"]=["7"]
6: foreach["i", "1", "2"]
round of line 6 [("i", "1")]
7: if["p"]
Condition(true)
8: m["7"]
enter macro of line 1: EXPR x 7+${i}
2: math["EXPR", "x", "7+1"]
3: return[]
Leave
Leave
Leave"#;
    assert_eq!(log.0.join("\n"), expected);
}
