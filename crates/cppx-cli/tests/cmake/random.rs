//! Random programs of macros, functions and loops, which print and always end.

use std::fmt::Write;

use fastrand::Rng;

/// Arguments, chosen to meet the corners of replacement and of list splitting.
#[rustfmt::skip]
const WORDS: &[&str] = &[
    "a", "b", "v", "i", "1", "0", "-3", "\"\"", "\"x y\"", "\"p;q\"", "p\\;q", "[x;y]", "ARGN", "NOT",
    "${a}", "${b}", "${v}", "${w}", "${i}", "\"${a}\"", "\"${b}\"", "\"${v}\"", "<${a}${b}>", "${${a}}", "\"${${b}}\"",
    "${ARGC}", "${ARGV}", "${ARGN}", "\"${ARGN}\"", "${ARGV0}", "\"${ARGV1}\"", "${ARGV3}", "${ARGV${i}}", "${ARGNC}",
    "[[${a}]]", "[[${b}]]", "[[${ARGV0}]]", "\"\\${v}\"", "\"$${a}\"", "\"\\\\t\"", "${CMAKE_CURRENT_FUNCTION}",
];

const POLICIES: &[&str] = &["CMP0124", "CMP0140", "CMP0219"];
const COMMANDS: usize = 5;

pub(crate) fn program(seed: u64) -> String {
    let mut generator =
        Generator { random: Rng::with_seed(seed), text: "cmake_policy(VERSION 4.4)\n".to_owned(), defined: 0 };
    for _ in 0..COMMANDS {
        generator.definition();
    }
    generator.statements(Context { depth: 0, in_loop: false, in_definition: false }, 8);
    generator.text
}

struct Generator {
    random: Rng,
    text: String,
    /// A body calls only commands that were defined before it.
    defined: usize,
}

#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    in_loop: bool,
    in_definition: bool,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn words(&mut self, most: usize) -> String {
        (0..self.random.usize(..=most)).map(|_| self.pick(WORDS)).collect::<Vec<_>>().join(" ")
    }

    fn definition(&mut self) {
        let policy = self.pick(POLICIES);
        let setting = self.pick(&["OLD", "NEW"]);
        let kind = self.pick(&["macro", "function"]);
        let parameters = self.pick(&["", "a", "a b", "b a", "i"]);
        _ = writeln!(self.text, "cmake_policy(SET {policy} {setting})\n{kind}(c{} {parameters})", self.defined);
        self.statements(Context { depth: 1, in_loop: false, in_definition: true }, 4);
        _ = writeln!(self.text, "end{kind}()");
        self.defined += 1;
    }

    fn statements(&mut self, context: Context, count: usize) {
        for _ in 0..count {
            let line = self.statement(context);
            _ = writeln!(self.text, "{line}");
        }
    }

    fn statement(&mut self, context: Context) -> String {
        let name = self.pick(&["v", "w", "a", "i"]);
        match self.random.u8(..20) {
            0..4 if self.defined > 0 => {
                let call = self.pick(&["c{}(", "C{}(", "cmake_language(CALL c{} "]);
                let callee = self.random.usize(..self.defined);
                let given = [(); 2].map(|()| self.pick(&["a", "b", "v", "1", "\"${a}\"", "\"${i}\"", "[[${b}]]"]));
                format!("{}{} {})", call.replace("{}", &callee.to_string()), given.join(" "), self.words(3))
            }
            4..6 => format!("set({name} {} {})", self.words(2), self.pick(&["", "", "PARENT_SCOPE"])),
            6 => format!("list(APPEND {name} {})", self.words(2)),
            7 => format!("unset({name})"),
            8 => format!("math(EXPR {name} \"${{CMAKE_MINOR_VERSION}} * 0${{ARGC}} - 2\")"),
            9..14 if context.depth < 3 => self.block(context),
            14 if context.in_loop => self.pick(&["break()", "continue()"]).to_owned(),
            15 if context.in_definition && context.depth > 1 => {
                self.pick(&["return()", "return(PROPAGATE v w)"]).to_owned()
            }
            _ => format!("message(STATUS \"[\" {} \"|${{v}}|${{w}}|${{i}}]\")", self.words(3)),
        }
    }

    /// Writes the head and the body, and gives the end.
    fn block(&mut self, context: Context) -> String {
        let (kind, arguments) = match self.random.u8(..7) {
            0 => ("foreach", format!("i {}", self.words(2))),
            1 => ("foreach", format!("i RANGE {}", self.pick(&["1", "1 2", "2 0 -2"]))),
            2 => ("foreach", format!("{} IN LISTS ARGN ITEMS {}", self.pick(&["i", "v"]), self.words(1))),
            3 => ("foreach", "i a IN ZIP_LISTS v ARGV".to_owned()),
            4 => ("block", self.pick(&["", "PROPAGATE v", "SCOPE_FOR POLICIES"]).to_owned()),
            _ => {
                let conditions =
                    ["v", "DEFINED i", "ARGC GREATER 2", "\"${ARGC}\" GREATER 2", "NOT \"${a}\" STREQUAL b OR w"];
                ("if", self.pick(&conditions).to_owned())
            }
        };
        _ = writeln!(self.text, "{kind}({arguments})");
        self.statements(
            Context { depth: context.depth + 1, in_loop: context.in_loop || kind == "foreach", ..context },
            2,
        );
        format!("end{kind}()")
    }
}
