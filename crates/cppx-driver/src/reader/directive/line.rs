//! Line control (C17 6.10.4), and GNU line markers.

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Kind, Lexer, Token};
use cppx_toolchain::{Behavior, Warning};

use super::Directive;
use crate::event::{Event, FileChange};
use crate::files::{LineEntry, Name, System};
use crate::literal;
use crate::options::Mode;
use crate::reader::Reader;
use crate::reader::frame::KnownLine;

impl Reader {
    pub(super) fn line_directive(&mut self, expander: &mut Expander) {
        let tokens = self.expanded_operands(expander);
        let Some((line, name, rest)) = self.line_and_name(&tokens, "#line", expander) else { return };
        if line == 0 || line > i32::MAX as u32 {
            let warning = if line == 0 { Warning::LineZero } else { Warning::Pedantic };
            self.diagnose(warning, tokens[0].location(), "line number out of range", expander);
        }
        self.expect_nothing(
            *rest.first().unwrap_or(&Token::END),
            Directive::Line,
            DiagnosticKind::ExtraTokens,
            expander,
        );
        self.renumber(FileChange::Rename, line, name, self.frame.system);
    }

    /// `# 12 "name" flags`.
    pub(super) fn line_marker(&mut self, number: Token, expander: &mut Expander) {
        if !matches!(self.options.mode, Mode::Preprocessed | Mode::MacrosOnly) {
            self.diagnose(
                Warning::LineMarker,
                number.location(),
                "style of line directive is a GCC extension",
                expander,
            );
        }
        let tokens = [vec![number], self.expanded_rest(expander)].concat();
        let Some((line, mut name, flags)) = self.line_and_name(&tokens, "#", expander) else { return };
        let mut change = FileChange::Rename;
        let mut previous = b'0';
        let mut system = if tokens.len() > 1 { System::No } else { self.frame.system };
        // The flags come in order: 1 or 2, then 3, and 4 only after 3.
        for flag in flags {
            match (previous, expander.lexicon.spelling(flag.symbol())) {
                (b'0', b"1") => change = FileChange::Enter,
                (b'0', b"2") => change = FileChange::Return,
                (..=b'2', b"3") => system = System::Yes,
                (b'3', b"4") => system = System::ExternC,
                _ => {
                    let message =
                        format!("invalid flag \"{}\" in line directive", expander.lexicon.display(flag.symbol()));
                    return self.diagnose(DiagnosticKind::InvalidDirective, flag.location(), message, expander);
                }
            }
            previous = expander.lexicon.spelling(flag.symbol())[0];
        }
        if change == FileChange::Return {
            let must_match = self.standard.has(Behavior::ReturnMarkerMustNameIncluder);
            match self.marked_includer() {
                Some(includer) if name.is_empty() => name = includer,
                Some(includer) if includer == name || !must_match => {}
                _ => {
                    let kind = if self.standard.has(Behavior::StrayReturnMarkerIsError) {
                        DiagnosticKind::InvalidDirective
                    } else {
                        DiagnosticKind::Suspicious
                    };
                    let message =
                        format!("line marker ignored: \"{}\" is not the includer", String::from_utf8_lossy(&name));
                    return self.diagnose(kind, number.location(), message, expander);
                }
            }
            self.state.origin.marked_includers.pop();
        }
        if change == FileChange::Enter {
            self.state.origin.marked_includers.push(Arc::clone(&self.frame.name));
            let line = self.frame.line();
            self.events.push_back(Event::Including { line });
        }
        self.renumber(change, line, name, system);
    }

    /// The file that a marker with the flag 2 returns to.
    fn marked_includer(&self) -> Option<Name> {
        if let Some(marked) = self.state.origin.marked_includers.last() {
            return Some(Arc::clone(marked));
        }
        if !self.standard.has(Behavior::ReturnMarkerMayLeaveRealHeader) {
            return None;
        }
        self.state.includers.last().map(|(includer, _)| Arc::clone(&includer.name))
    }

    fn line_and_name<'t>(
        &mut self,
        tokens: &'t [Token],
        after: &str,
        expander: &Expander,
    ) -> Option<(u32, Name, &'t [Token])> {
        let lexicon = &expander.lexicon;
        let number = *tokens.first().unwrap_or(&self.last_token);
        let digits = lexicon.spelling(number.symbol());
        if lexicon.kind(number.symbol()) != Kind::Number
            || !digits.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'\''))
        {
            let message = format!("\"{}\" after {after} is not a positive integer", lexicon.display(number.symbol()));
            self.diagnose(DiagnosticKind::InvalidDirective, number.location(), message, expander);
            return None;
        }
        let digits = digits.iter().filter_map(|&digit| char::from(digit).to_digit(10));
        let mut line = 0_u32;
        for digit in digits {
            line = line.wrapping_mul(10).wrapping_add(digit);
        }
        if line != 0 && lexicon.spelling(number.symbol()).starts_with(b"0") {
            self.diagnose(Warning::LineLooksOctal, number.location(), "a line number is decimal, not octal", expander);
        }
        let [_, string, rest @ ..] = tokens else { return Some((line, Arc::clone(&self.frame.name), &[])) };
        let Some(name) = literal::string_value(lexicon.spelling(string.symbol())) else {
            let message = format!("\"{}\" is not a valid filename", lexicon.display(string.symbol()));
            self.diagnose(DiagnosticKind::InvalidDirective, string.location(), message, expander);
            return None;
        };
        Some((line, name.into(), rest))
    }

    /// Gives the next line a number, a file's name and a kind of file.
    pub(super) fn renumber(&mut self, change: FileChange, line: u32, name: Name, system: System) {
        self.frame.lexer.skip_line();
        let offset = self.frame.lexer.offset();
        let file = &mut self.state.sources[self.frame.file];
        let (physical_line, _) = file.physical(offset);
        file.line_entries.push(LineEntry { offset, physical_line, line, name: Arc::clone(&name), system });
        if self.frame.system != System::No && system == System::No {
            // A lexer that has been in a system header takes `//` for a comment from then on, even in C89.
            let text = Arc::clone(self.frame.lexer.text());
            let base = self.frame.lexer.locate(0);
            self.frame.lexer = Lexer::new(text, base, self.dialect, self.vectors);
            self.frame.lexer.seek(offset);
        }
        self.frame.lexer.set_system(system != System::No);
        self.frame.renumbered_at = offset;
        self.frame.known_line = Some(KnownLine { offset, line: line.wrapping_sub(1) });
        self.frame.name = name;
        self.frame.system = system;
        self.report_file_change(change, line);
    }
}
