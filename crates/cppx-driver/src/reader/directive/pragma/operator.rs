//! The operators `_Pragma` (C17 6.10.9) and `__pragma`.

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Kind, Lexer, Location, Symbol, Text, Token};

use super::{Effect, Macros};
use crate::event::{Event, FileChange};
use crate::files::System;
use crate::literal;
use crate::reader::frame::KnownLine;
use crate::reader::{Reader, Reading};
use crate::spelling::spell;

impl Reader {
    /// Runs `_Pragma("…")`. Macros repeat the same few strings, so one that did nothing but give text is remembered.
    pub(in crate::reader) fn pragma_operator(&mut self, operand: &[Token], at: Location, expander: &mut Expander) {
        let key = (operand.first().map_or(Symbol::END, |string| string.symbol()), self.frame.system == System::No);
        let may_repeat = self.reading == Reading::Text && self.observer.is_none() && !self.watched.has_non_variadic();
        if may_repeat && let Some(text) = self.passed_pragmas.get(&key) {
            return self.pass_on(at, text.clone());
        }
        let string = match operand {
            [string] if expander.lexicon.kind(string.symbol()) == Kind::String => {
                expander.lexicon.spelling(string.symbol())
            }
            _ => b"",
        };
        let Some(text) = literal::destringize(string) else {
            return self.diagnose(
                DiagnosticKind::InvalidPragma,
                at,
                "_Pragma takes a parenthesized string literal",
                expander,
            );
        };
        if self.reading != Reading::Text {
            return;
        }
        let events = self.events.len();
        let (effect, is_touched) = self.run_pragma_text(text, at, Macros::Expand, expander);
        if may_repeat
            && !is_touched
            && effect == Effect::FixedText
            && self.events.len() == events + 1
            && let Some(Event::Directive { text, .. }) = self.events.back()
        {
            self.passed_pragmas.insert(key, text.clone());
        }
    }

    /// Runs Microsoft's `__pragma(…)`, whose macros were replaced as it was read.
    pub(in crate::reader) fn microsoft_pragma_operator(
        &mut self,
        operand: &[Token],
        at: Location,
        expander: &mut Expander,
    ) {
        if self.reading == Reading::Text {
            self.refuse_nested_pragma(operand, at, expander);
            self.run_pragma_text(spell("", operand, &expander.lexicon), at, Macros::Keep, expander);
        }
    }

    /// Runs the pragma of an operator at `at`, and says whether that touched the run's state.
    fn run_pragma_text(
        &mut self,
        text: Vec<u8>,
        at: Location,
        macros: Macros,
        expander: &mut Expander,
    ) -> (Effect, bool) {
        let line = self.line_of(at);
        // The string's tokens have no locations of their own: whatever is wrong with them is reported at the operator.
        let lexer = Lexer::new(Arc::new(Text::new(text)), Location::NONE, self.dialect, self.vectors);
        let outer_lexer = std::mem::replace(&mut self.frame.lexer, lexer);
        let last_token = self.last_token;
        let known_line = self.frame.known_line.replace(KnownLine { offset: 0, line });
        self.reading = Reading::PragmaOperator(at);
        let (effect, is_touched) = self.tracking(|reader| reader.read_pragma(line, macros, expander));
        self.frame.lexer = outer_lexer;
        self.last_token = last_token;
        self.frame.known_line = known_line;
        self.end_directive();
        if effect == Effect::SystemHeader {
            self.frame.system = self.frame.system.max(System::Yes);
            self.frame.lexer.set_system(true);
            self.report_file_change(FileChange::Rename, line);
        }
        (effect, is_touched)
    }
}
