//! The front end of a compiler for a tiny language, whose programs are lines such as `int area = SQUARE(side) + 1;`.
//! It reports each use of a name that is not declared, with the macros that led there.
//!
//! ```text
//! cargo run --example front_end -- FILE
//! ```

use std::collections::HashSet;
use std::process::ExitCode;

use cppx::{Config, Diagnostic, Preprocessor, Severity, Source, Style, Token, TokenKind};

struct FrontEnd {
    run: Preprocessor,
    next: Option<Token>,
    declared: HashSet<String>,
    diagnostics: Vec<Diagnostic>,
}

impl FrontEnd {
    fn advance(&mut self) -> Option<Token> {
        let next = std::iter::from_fn(|| self.run.next_token()).find(|token| token.kind() != TokenKind::Pragma);
        self.diagnostics.extend(self.run.take_diagnostics());
        std::mem::replace(&mut self.next, next)
    }

    fn take(&mut self, spelling: &str) -> bool {
        self.next.is_some_and(|next| self.run.text(next) == spelling) && self.advance().is_some()
    }

    fn expect(&mut self, spelling: &str) -> Result<(), Diagnostic> {
        if self.take(spelling) { Ok(()) } else { Err(self.error(self.next, format!("expected '{spelling}'"))) }
    }

    /// `int` name `=` expression `;`
    fn declaration(&mut self) -> Result<(), Diagnostic> {
        self.expect("int")?;
        let name = match self.advance() {
            Some(name) if name.kind() == TokenKind::Identifier => self.run.text(name).into_owned(),
            other => return Err(self.error(other, "expected a name".into())),
        };
        self.expect("=")?;
        self.expression()?;
        self.declared.insert(name);
        self.expect(";")
    }

    /// Operands with operators between them, and parentheses around any run of those.
    fn expression(&mut self) -> Result<(), Diagnostic> {
        let mut open = 0_usize;
        loop {
            while self.take("(") {
                open += 1;
            }
            self.operand()?;
            while open > 0 && self.take(")") {
                open -= 1;
            }
            if !["+", "-", "*", "/"].iter().any(|operator| self.take(operator)) {
                return if open == 0 { Ok(()) } else { self.expect(")") };
            }
        }
    }

    fn operand(&mut self) -> Result<(), Diagnostic> {
        match self.advance() {
            Some(number) if number.kind() == TokenKind::Number => {}
            Some(name) if name.kind() == TokenKind::Identifier => {
                let text = self.run.text(name);
                if !self.declared.contains(&*text) {
                    self.diagnostics.push(self.error(Some(name), format!("'{text}' is not declared")));
                }
            }
            other => return Err(self.error(other, "expected a number or a name".into())),
        }
        Ok(())
    }

    /// An error at the place where a token was written, with a note for each link of its chain.
    fn error(&self, token: Option<Token>, message: String) -> Diagnostic {
        let error = Diagnostic::new(Severity::Error, message);
        let Some(token) = token else { return error.with_note("at the end of the input", None) };
        let links = self.run.chain(token).into_iter().flatten();
        links.fold(error.at(self.run.place(token.written_at())), |error, link| {
            let note = match link.parameter() {
                Some(parameter) => format!("passed to '{}' as '{parameter}'", link.name()),
                None => format!("in the expansion of '{}'", link.name()),
            };
            error.with_note(note, self.run.place(link.called_at()))
        })
    }
}

fn check(source: Source) -> Result<Vec<Diagnostic>, Diagnostic> {
    let run = Preprocessor::new(source, &Config::new().with_chains(true))?;
    let mut front_end = FrontEnd { run, next: None, declared: HashSet::new(), diagnostics: Vec::new() };
    front_end.advance();
    while front_end.next.is_some() {
        if let Err(error) = front_end.declaration() {
            front_end.diagnostics.push(error);
            break;
        }
    }
    Ok(front_end.diagnostics)
}

fn main() -> ExitCode {
    let Some(file) = std::env::args_os().nth(1) else {
        eprintln!("usage: front_end FILE");
        return ExitCode::from(2);
    };
    let diagnostics = check(Source::file(file)).unwrap_or_else(|error| vec![error]);
    for diagnostic in &diagnostics {
        eprint!("{}", diagnostic.render(Style::Plain));
    }
    ExitCode::from(u8::from(diagnostics.iter().any(|diagnostic| diagnostic.severity().is_error())))
}

#[test]
fn an_error_is_shown_through_the_macros_that_led_to_it() {
    let program = "\
#define SIDE lenght
#define PLUS_ONE(x) ((x) + 1)
#define BORDERED PLUS_ONE(SIDE)
int length = 3;
int width = length * BORDERED;
";
    let expected = "\
box.c:1:14: error: 'lenght' is not declared
    1 | #define SIDE lenght
      |              ^~~~~~
box.c:3:27: note: in the expansion of 'SIDE'
    3 | #define BORDERED PLUS_ONE(SIDE)
      |                           ^~~~
box.c:3:18: note: passed to 'PLUS_ONE' as 'x'
    3 | #define BORDERED PLUS_ONE(SIDE)
      |                  ^~~~~~~~
box.c:5:22: note: in the expansion of 'BORDERED'
    5 | int width = length * BORDERED;
      |                      ^~~~~~~~
";
    let diagnostics = check(Source::text("box.c", program)).unwrap();
    let shown: String = diagnostics.iter().map(|diagnostic| diagnostic.render(Style::Plain)).collect();
    pretty_assertions::assert_eq!(shown, expected);
}
