//! Tokens to commands, and commands to blocks.

use std::path::PathBuf;
use std::rc::Rc;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place};
use cppx_token::encoding;

use super::lexer::{Kind, Lexer, Token};
use super::{ArgumentData, CommandData, Construct, Delimiter, Role, Script, Source, Span};

/// Offsets are 32 bits wide, and rewritten arguments need as much room again.
const MAX_SOURCE_SIZE: usize = 1 << 30;
const MAX_WARNINGS: usize = 100;

pub(super) fn parse(path: PathBuf, bytes: Vec<u8>) -> Result<Script, Diagnostic> {
    let at_line = |kind, line, message: &str| Diagnostic::of_kind(kind, message).at(Place::new(&path, line, 0));
    let mut text = encoding::decode(bytes)
        .map_err(|error| at_line(DiagnosticKind::InvalidEncoding, error.line, &error.to_string()))?;
    if text.len() > MAX_SOURCE_SIZE {
        return Err(at_line(DiagnosticKind::LimitExceeded, 0, "the file is past the limit of 1 GiB"));
    }
    drop_carriage_returns(&mut text);
    let source = Rc::new(Source::new(path, text));
    let mut parser =
        Parser { lexer: Lexer::new(&source.text), source: &source, script: Script::empty(Rc::clone(&source)) };
    parser.file()?;
    link_blocks(&mut parser.script)?;
    Ok(parser.script)
}

/// CR LF is a line end, even inside an argument. A lone CR is a blank, unless the file has no other line ends.
fn drop_carriage_returns(text: &mut Vec<u8>) {
    if memchr::memchr(b'\r', text).is_none() {
        return;
    }
    if memchr::memchr(b'\n', text).is_none() {
        encoding::unify_line_ends(text);
        return;
    }
    let mut kept = 0;
    for at in 0..text.len() {
        if !text[at..].starts_with(b"\r\n") {
            text[kept] = text[at];
            kept += 1;
        }
    }
    text.truncate(kept);
}

fn error(message: impl Into<String>, place: Place) -> Diagnostic {
    Diagnostic::of_kind(DiagnosticKind::CmakeSyntax, message).at(place)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    source: &'a Source,
    script: Script,
}

/// What it means if an argument follows the last token with nothing between.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Separation {
    /// `(a`
    Allowed,
    /// `"a"b`
    Warning,
    /// `[[a]]b`
    Error,
}

impl Parser<'_> {
    fn file(&mut self) -> Result<(), Diagnostic> {
        let mut at_line_start = true;
        loop {
            let token = self.lexer.next();
            match token.kind {
                Kind::End => return Ok(()),
                Kind::Space => {}
                Kind::Newline => at_line_start = true,
                Kind::BracketComment => at_line_start = false,
                _ if !self.is_identifier(&token) => return Err(self.unexpected(&token, "a command name")),
                _ if !at_line_start => return Err(self.unexpected(&token, "a new line")),
                _ => {
                    self.command(&token)?;
                    at_line_start = false;
                }
            }
        }
    }

    fn is_identifier(&self, token: &Token) -> bool {
        let text = &self.source.text[token.text.clone()];
        token.kind == Kind::Argument(Delimiter::Unquoted)
            && !text[0].is_ascii_digit()
            && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    fn command(&mut self, name: &Token) -> Result<(), Diagnostic> {
        let mut open = self.lexer.next();
        while open.kind == Kind::Space {
            open = self.lexer.next();
        }
        if open.kind != Kind::Open {
            return Err(self.unexpected(&open, "`(` after the command name"));
        }
        let first = self.script.arguments.len();
        let close = self.arguments(&open)?;
        self.script.commands.push(CommandData {
            name: Span::new(name.text.clone()),
            line: name.line,
            close: close.offset as u32,
            role: Role::of(&self.source.text[name.text.clone()]),
            arguments: Span::new(first..self.script.arguments.len()),
            partner: 0,
            end: 0,
        });
        Ok(())
    }

    /// Reads the arguments after `open`, and gives the `)` that ends them.
    fn arguments(&mut self, open: &Token) -> Result<Token, Diagnostic> {
        let mut depth = 0_usize;
        let mut separation = Separation::Allowed;
        loop {
            let token = self.lexer.next();
            separation = match token.kind {
                Kind::Space | Kind::Newline => Separation::Allowed,
                Kind::BracketComment => Separation::Error,
                Kind::Close if depth == 0 => return Ok(token),
                Kind::Open => {
                    depth += 1;
                    self.argument(&token, Delimiter::Unquoted);
                    Separation::Allowed
                }
                Kind::Close => {
                    depth -= 1;
                    self.argument(&token, Delimiter::Unquoted);
                    Separation::Warning
                }
                Kind::Argument(delimiter) => {
                    self.check_separation(&token, separation)?;
                    self.argument(&token, delimiter);
                    if delimiter == Delimiter::Bracket { Separation::Error } else { Separation::Warning }
                }
                Kind::End => return Err(error("this `(` is never closed", self.place(open))),
                Kind::Unterminated | Kind::BadCharacter => return Err(self.unexpected(&token, "an argument or `)`")),
            };
        }
    }

    fn check_separation(&mut self, token: &Token, separation: Separation) -> Result<(), Diagnostic> {
        const MESSAGE: &str = "no white space separates this argument from what comes before it";
        match separation {
            Separation::Allowed => {}
            Separation::Warning if token.kind != Kind::Argument(Delimiter::Bracket) => {
                if self.script.warnings.len() < MAX_WARNINGS {
                    let warning = Diagnostic::of_kind(DiagnosticKind::CmakeWarning, MESSAGE);
                    self.script.warnings.push(warning.at(self.place(token)));
                }
            }
            _ => return Err(error(MESSAGE, self.place(token))),
        }
        Ok(())
    }

    fn argument(&mut self, token: &Token, delimiter: Delimiter) {
        let mut text = Span::new(token.text.clone());
        if delimiter == Delimiter::Quoted
            && let Some(joined) = join_lines(&self.source.text[token.text.clone()])
        {
            text = self.script.keep(&joined);
        }
        self.script.arguments.push(ArgumentData { text, offset: token.offset as u32, line: token.line, delimiter });
    }

    fn place(&self, token: &Token) -> Place {
        self.source.place(token.line, token.offset, token.text.len().max(1))
    }

    fn unexpected(&mut self, token: &Token, expected: &str) -> Diagnostic {
        let first = self.source.text.get(token.offset);
        let message = match token.kind {
            Kind::Unterminated if first == Some(&b'"') => "this quote is never closed".to_owned(),
            Kind::Unterminated => "this bracket is never closed".to_owned(),
            Kind::End => format!("expected {expected}, found the end of the file"),
            Kind::Newline => format!("expected {expected}, found the end of the line"),
            Kind::BadCharacter if first == Some(&b'\\') => "this backslash escapes nothing".to_owned(),
            Kind::BadCharacter => "found a NUL byte; if the file is UTF-16, save it with a byte-order mark".to_owned(),
            _ => format!("expected {expected}"),
        };
        // CMake names the line where the token ends.
        match (error(message, self.place(token)), self.lexer.next().line) {
            (error, line) if line == token.line => error,
            (error, line) => error.with_note("reading stopped here", Place::new(&self.source.path, line, 0)),
        }
    }
}

/// A quoted argument without its line continuations, if it has any.
fn join_lines(text: &[u8]) -> Option<Vec<u8>> {
    text.windows(2).find(|pair| pair == b"\\\n")?;
    let mut joined = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = memchr::memchr(b'\\', rest) {
        let (before, after) = rest.split_at(at + 2);
        joined.extend_from_slice(before.strip_suffix(b"\\\n").unwrap_or(before));
        rest = after;
    }
    joined.extend_from_slice(rest);
    Some(joined)
}

/// A block whose end has not been seen.
struct Unclosed {
    construct: Construct,
    head: usize,
    last_clause: usize,
}

fn link_blocks(script: &mut Script) -> Result<(), Diagnostic> {
    let mut stack: Vec<Unclosed> = Vec::new();
    for index in 0..script.commands.len() {
        let role = script.commands[index].role;
        let construct = match role {
            Role::Plain => continue,
            Role::Open(construct) => {
                stack.push(Unclosed { construct, head: index, last_clause: index });
                continue;
            }
            Role::ElseIf | Role::Else => Construct::If,
            Role::End(construct) => construct,
        };
        let is_end = role == Role::End(construct);
        let fits = |block: &&mut Unclosed| {
            block.construct == construct && (is_end || script.commands[block.last_clause].role != Role::Else)
        };
        let Some(block) = stack.last_mut().filter(fits) else { return Err(misplaced(script, index, stack.last())) };
        script.commands[block.last_clause].partner = (index - block.last_clause) as u32;
        block.last_clause = index;
        if is_end {
            script.commands[index].partner = (index - block.head) as u32;
            let mut clause = block.head;
            while clause != index {
                script.commands[clause].end = (index - clause) as u32;
                clause += script.commands[clause].partner as usize;
            }
            stack.pop();
        }
    }
    let Some(block) = stack.last() else { return Ok(()) };
    let name = block.construct.name();
    let error = error(format!("this `{name}` has no `end{name}`"), script.command(block.head).place());
    if block.last_clause == block.head {
        return Err(error);
    }
    Err(error.with_note("its last clause is here", script.command(block.last_clause).place()))
}

fn misplaced(script: &Script, index: usize, innermost: Option<&Unclosed>) -> Diagnostic {
    let command = script.command(index);
    let name = String::from_utf8_lossy(command.name());
    match innermost.map(|block| script.command(block.last_clause)) {
        None => error(format!("`{name}` belongs to no block"), command.place()),
        Some(open) => {
            error(format!("`{name}` cannot follow `{}`", String::from_utf8_lossy(open.name())), command.place())
                .with_note("this is still open", open.place())
        }
    }
}

#[cfg(test)]
mod tests {
    use pretty_assertions::assert_eq;

    use super::super::Statements;
    use super::*;

    fn outline(statements: Statements) -> String {
        let show = |command: super::super::Command| {
            let arguments = command.arguments().map(|argument| format!("<{}>", argument.text().escape_ascii()));
            format!("{}{}", command.name().escape_ascii(), arguments.collect::<String>())
        };
        let parts = statements.map(|statement| match statement.end() {
            None => show(statement.head()),
            Some(_) => statement.clauses().map(|(head, body)| format!("{}{{{}}}", show(head), outline(body))).collect(),
        });
        parts.collect::<Vec<_>>().join(" ")
    }

    fn check(source: &str, expected: &str) {
        let parsed = Script::parse("f", source.into());
        assert_eq!(parsed.map_or_else(|error| error.to_string(), |script| outline(script.statements())), expected);
    }

    #[test]
    fn blocks_nest() {
        check("IF(a)\nwhile(b)\nc()\nendwhile()\nelse()\nd()\nEndIf()\ne()", "IF<a>{while<b>{c}}else{d} e");
    }

    #[test]
    fn arguments_end_where_the_grammar_says() {
        check("f(a(b) [=[\n]]]=] #[[x]] \"c\\\nd\" # e\n)", "f<a><(><b><)><]]><cd>");
        check("f(-Da=\"b c\" $(x) $(x y) [= a\\ b)", r#"f<-Da=\"b c\"><$(x)><$><(><x><y><)><[><=><a\\ b>"#);
    }

    #[test]
    fn line_ends_are_those_of_any_system() {
        check("f(\"a\r\nb\rc\")\r\n", r"f<a\nb\rc>");
        check("f() # one\rg()\r", "f g");
    }

    #[test]
    fn only_a_line_comment_may_hold_a_nul() {
        check("f() # \0 g()", "f");
        let message = "found a NUL byte; if the file is UTF-16, save it with a byte-order mark";
        for source in ["f([[\0]])", "f(#[[\0]])", "f(\"\0\")"] {
            check(source, &format!("f:1:3: fatal error: {message}"));
        }
    }

    #[test]
    fn a_column_is_right_far_along_a_line() {
        let blanks = " ".repeat(5000);
        check(&format!("f(){blanks}g()\n"), "f:1:5004: fatal error: expected a new line");
        check(&format!("\n\nf(){blanks}g()\n"), "f:3:5004: fatal error: expected a new line");
    }

    #[test]
    fn an_error_is_reported_where_it_is() {
        check("f(\n\"a", "f:2:1: fatal error: this quote is never closed");
        check("f(a\n", "f:1:2: fatal error: this `(` is never closed");
        check("f() g()", "f:1:5: fatal error: expected a new line");
        check("f([[a]]b)", "f:1:8: fatal error: no white space separates this argument from what comes before it");
        check("if(a)\nelse()\nelse()", "f:3:1: fatal error: `else` cannot follow `else`");
        check("endmacro()", "f:1:1: fatal error: `endmacro` belongs to no block");
        check("block()\nif(a)\nendif()", "f:1:1: fatal error: this `block` has no `endblock`");
    }
}
