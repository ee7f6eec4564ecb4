//! Seeded random programs, compared with gcc, and with cppx's own slowest way.

use std::fmt::Write;

use cppx::{Config, DiagnosticKind, MemoryHost, Preprocessor, Source, Token};
use cppx_testkit::{Tool, seeds};
use fastrand::Rng;
use pretty_assertions::assert_eq;

use super::{run, run_reference, tidy};

/// Each name with its parameters. `P` keeps one program's names from another's.
const MACROS: [(&str, &[&str]); 8] = [
    ("Pa", &[]),
    ("Pb", &[]),
    ("Pc", &[]),
    ("Pf", &["x"]),
    ("Pg", &["x"]),
    ("Ph", &["x", "y"]),
    ("Pv", &["__VA_ARGS__"]),
    ("Pw", &["x", "__VA_ARGS__"]),
];

struct Generator(Rng);

impl Generator {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.0.usize(..choices.len())]
    }

    fn program(&mut self, prefix: &str) -> String {
        let mut text = String::new();
        for (name, parameters) in MACROS {
            let list = if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(",")) };
            writeln!(text, "#define {name}{} {}", list.replace("__VA_ARGS__", "..."), self.tokens(parameters, 2))
                .unwrap();
        }
        let call = self.tokens(&[], 3);
        writeln!(text, "{call};\nspell({call});").unwrap();
        text.replace('P', prefix)
    }

    fn tokens(&mut self, parameters: &[&str], depth: u32) -> String {
        (0..self.0.usize(..5)).map(|_| self.item(parameters, depth) + self.pick(&["", " ", " "])).fold(
            String::new(),
            |text, item| {
                let word = |c: char| c.is_alphanumeric() || c == '_';
                let apart = text.ends_with(word) && item.starts_with(word);
                text + if apart { " " } else { "" } + &item
            },
        )
    }

    fn item(&mut self, parameters: &[&str], depth: u32) -> String {
        let (name, wanted) = MACROS[self.0.usize(..MACROS.len())];
        let is_variadic = parameters.contains(&"__VA_ARGS__");
        match self.0.u8(..15) {
            0..4 if depth > 0 && !wanted.is_empty() => {
                let count = wanted.len() + if wanted.contains(&"__VA_ARGS__") { self.0.usize(..3) } else { 1 } - 1;
                let arguments: Vec<String> = (0..count).map(|_| self.tokens(parameters, depth - 1)).collect();
                format!("{name}{}({})", self.pick(&["", " "]), arguments.join(","))
            }
            4..7 if !parameters.is_empty() => self.pick(parameters).to_owned(),
            7 if !parameters.is_empty() => format!("#{}", self.pick(parameters)),
            8 if !parameters.is_empty() => {
                let left = if self.0.bool() { self.pick(parameters) } else { self.pick(&["P", "z"]) };
                format!("{left}{}{}", self.pick(&["##", " ## "]), self.pick(parameters))
            }
            9 if is_variadic && depth == 2 => format!("__VA_Q__({})", self.tokens(parameters, 1)),
            10 if is_variadic => {
                format!("({}{}, ##__VA_ARGS__)", self.pick(&["0", parameters[0]]), self.pick(&["", " "]))
            }
            11 if depth > 0 => format!("({})", self.tokens(parameters, depth - 1)),
            12 => self.pick(&["+", "-", "1", "a", "f", "\"s\"", "<", "="]).to_owned(),
            // A group that is long enough for a prescan to set it aside.
            13 if depth > 0 && self.0.u8(..3) == 0 => {
                format!("({} {}z)", self.tokens(parameters, depth - 1), "~".repeat(64))
            }
            _ => name.to_owned(),
        }
    }
}

#[test(needs(Gcc))]
fn random_macro_programs_give_gccs_text() {
    for seed in seeds(1) {
        compare(Generator(Rng::with_seed(seed)));
    }
}

fn compare(mut generator: Generator) {
    const PRELUDE: &str = "#define text(...) #__VA_ARGS__\n#define spell(...) text(__VA_ARGS__)\n";
    const SEPARATOR: &str = "next_program";
    let mut valid = Vec::new();
    let mut refused = Vec::new();
    for index in 0..3000 {
        let program = generator.program(&format!("m{index}")).replace("__VA_Q__", "__VA_OPT__");
        let flags = ["-P", "-fmax-expansion-output=20000"];
        let (text, diagnostics) = run(MemoryHost::default(), &flags, PRELUDE.to_owned() + &program);
        match diagnostics.first() {
            None => valid.push((program, tidy(&text))),
            Some(first) if first.kind() == DiagnosticKind::LimitExceeded => {}
            Some(_) => refused.push(program),
        }
    }
    assert!(valid.len() > 1000, "only {} programs are valid", valid.len());
    let source: String = valid.iter().map(|(program, _)| format!("{program}{SEPARATOR}\n")).collect();
    let gcc = run_reference(Tool::Gcc, &["-P"], &[("main.c", &(PRELUDE.to_owned() + &source))]);
    for ((program, ours), theirs) in valid.iter().zip(gcc.stdout.split(SEPARATOR)) {
        assert_eq!(*ours, tidy(theirs), "{program}");
    }
    assert_eq!(gcc.stderr, "");
    for program in refused.iter().take(10) {
        let gcc = run_reference(Tool::Gcc, &[], &[("main.c", &(PRELUDE.to_owned() + program))]);
        assert!(!gcc.stderr.is_empty(), "gcc finds no fault in {program}");
    }
}

/// With chains, tokens are made one at a time, and no group is set aside. Without, they are made in runs. A change to a
/// macro has to reach the rest of a run, and the inside of a group.
#[test]
fn runs_give_the_tokens_that_single_steps_do() {
    const TEXT: [&str; 8] =
        ["z a;", "\n", "/* \n */", " f(z) + 1.5", "\\\n", "\n#ifdef z\na z\n#endif\n", "::'c'", " __LINE__ "];
    let config = Config::new().with_host(MemoryHost::default());
    let configs = [config.clone(), config.with_chains(true)];
    for seed in seeds(300) {
        let mut generator = Generator(Rng::with_seed(seed));
        let mut source = generator.program("m").replace("__VA_Q__", "__VA_OPT__").replace("spell", "");
        for _ in 0..30 {
            source += generator.pick(&TEXT);
            source += &generator.tokens(&[], 1).replace('P', "m");
        }
        let [mut runs, mut steps] =
            configs.each_ref().map(|config| Preprocessor::new(Source::text("a.c", &*source), config).unwrap());
        let callbacks_start = generator.0.usize(..1000);
        for count in 0..3000 {
            let token = if count < callbacks_start { runs.next_token() } else { runs.next_token_with(&mut ()) };
            let expected = steps.next_token_with(&mut ());
            assert_eq!(describe(&mut runs, token), describe(&mut steps, expected), "token {count} of\n{source}");
            if token.is_none() {
                break;
            }
            let name = generator.pick(&["z", "a", "ma"]);
            match generator.0.u8(..16) {
                0 => assert_eq!(
                    runs.define(format!("{name}=[ new ]")).is_ok(),
                    steps.define(format!("{name}=[ new ]")).is_ok()
                ),
                1 => assert_eq!(runs.undefine(name).is_ok(), steps.undefine(name).is_ok()),
                _ => {}
            }
        }
    }
}

/// All that a caller can learn of a token, and of the diagnostics before it.
fn describe(run: &mut Preprocessor, token: Option<Token>) -> String {
    let diagnostics = run.take_diagnostics();
    let Some(token) = token else { return format!("{diagnostics:?}") };
    let [written, expanded] = [token.written_at(), token.expanded_at()].map(|at| run.position(at));
    let spacing = (token.has_space_before(), token.starts_line());
    format!("{diagnostics:?} {} {:?} {spacing:?} {written:?} {expanded:?}", run.text(token), token.kind())
}
