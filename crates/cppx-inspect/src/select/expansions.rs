//! An edit for each expansion in the text of the main file.

use std::ops::Range;
use std::sync::Arc;

use cppx_driver::limits::Limit;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::{Dialect, Flags, Kind, Lexicon, Location, Symbol, Token};
use rustc_hash::FxHashSet;

use super::edit::Edit;
use super::lines::lexer_for;
use super::names::Names;
use crate::reading::Reading;
use crate::text::is_spaced;

/// The bytes that an edit counts for, beside its text.
const EDIT_COST: usize = 16;

/// The macros to expand.
pub(super) enum Chosen {
    All,
    /// Those of these names, except where a name is at one of these offsets.
    Named {
        names: Arc<Names>,
        except: FxHashSet<usize>,
    },
}

pub(super) struct Expansions {
    chosen: Chosen,
    pub(super) reading: Reading,
    edits: Vec<Edit>,
    /// The calls that have to stay, because they have a directive among their arguments and directives are kept.
    refused: Vec<Range<usize>>,
    current: Option<Expansion>,
    /// The latest token of the result, unless white space has come since.
    previous: Option<Token>,
    /// Whether an edit has come since the latest token that was kept.
    follows_edit: bool,
    /// The bytes that edits may still take, unless they have taken too many.
    room: Option<usize>,
}

#[derive(Default)]
struct Expansion {
    start: usize,
    text: Vec<u8>,
    last: Option<Token>,
    prescans: usize,
    holds_directive: bool,
}

impl Observer for Expansions {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        if !self.reading.in_main_text() || view.expander.is_in_directive() {
            return true;
        }
        let offset = self.reading.main_offset(name.location());
        let is_chosen = match &self.chosen {
            Chosen::All => true,
            Chosen::Named { names, except } => {
                names.find(name, view).is_some() && offset.is_none_or(|offset| !except.contains(&offset))
            }
        };
        if is_chosen && self.current.is_none() {
            self.current = offset.map(|start| Expansion { start, ..Expansion::default() });
            if !touches_previous(name) {
                self.previous = None;
            }
        }
        is_chosen
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        match (notice, &mut self.current) {
            (Notice::Directive(_), Some(current)) => current.holds_directive = true,
            _ if !self.reading.in_main_text() || view.expander.is_in_directive() => {}
            (Notice::Macro(ExpansionEvent::PrescanStarted(_)), Some(current)) => current.prescans += 1,
            (Notice::Macro(ExpansionEvent::PrescanEnded(_)), Some(current)) => current.prescans -= 1,
            (Notice::Macro(ExpansionEvent::Passed(tokens)), Some(current)) if current.prescans == 0 => {
                self.write(tokens, view);
            }
            // `_Pragma("pop_macro(\"X\")")` has to be run, and so passes no tokens. It is written back as an operator,
            // since a directive cannot stand within a line.
            (Notice::Macro(ExpansionEvent::Called { name, arguments: [[string]] }), _)
                if view.lexicon().spelling(name.symbol()) == b"_Pragma" =>
            {
                let open = Token::new(Symbol::OPEN_PAREN, Flags::NONE, Location::NONE);
                let close = Token::new(Symbol::CLOSE_PAREN, Flags::NONE, Location::NONE);
                self.write(&[name.with(Flags::BOUNDARY), open, string.without(Flags::SPACE), close], view);
            }
            (Notice::Finished(end), _) => self.finish(end, view),
            (Notice::Token(token), _) => self.on_token(token, view),
            _ => {}
        }
    }
}

/// Whether nothing but splices lies between a token of the file and the one before it.
fn touches_previous(token: Token) -> bool {
    !token.has(Flags::WHITE | Flags::LINE_START)
}

impl Expansions {
    pub(super) fn new(chosen: Chosen, max_bytes: usize) -> Self {
        Self {
            chosen,
            reading: Reading::default(),
            edits: Vec::new(),
            refused: Vec::new(),
            current: None,
            previous: None,
            follows_edit: false,
            room: Some(max_bytes),
        }
    }

    pub(super) fn is_expanding(&self) -> bool {
        self.current.is_some()
    }

    /// The edits, and the calls that have none because a directive lies among their arguments.
    pub(super) fn into_edits(self) -> Result<(Vec<Edit>, Vec<Range<usize>>), Diagnostic> {
        if self.room.is_none() {
            return Err(too_large());
        }
        Ok((self.edits, self.refused))
    }

    fn write(&mut self, tokens: &[Token], view: View) {
        let size = |token: &Token| view.lexicon().spelling(token.symbol()).len() + 1;
        self.room = self.room.and_then(|room| room.checked_sub(tokens.iter().map(size).sum()));
        if self.room.is_none() {
            return;
        }
        let Some(current) = &mut self.current else { return };
        for &token in tokens {
            let needs_space = match current.last.replace(token) {
                Some(last) => is_spaced(last, token, view),
                None => self.previous.is_some_and(|previous| view.would_join(previous, token)),
            };
            if needs_space {
                current.text.push(b' ');
            }
            current.text.extend_from_slice(view.lexicon().spelling(token.symbol()));
        }
    }

    /// Takes note of a token that stays. With `#define PLUS() +`, `PLUS()+` needs a space before it.
    fn on_token(&mut self, token: Token, view: View) {
        self.current = None;
        if std::mem::take(&mut self.follows_edit)
            && touches_previous(token)
            && self.previous.is_some_and(|previous| view.would_join(previous, token))
            && let Some(edit) = self.edits.last_mut()
        {
            edit.text.push(b' ');
        }
        self.previous = Some(token);
    }

    fn finish(&mut self, end: Location, view: View) {
        let Some(current) = self.current.take() else { return };
        let Some(end) = self.reading.main_offset(end) else { return };
        let Expansion { start, mut text, last, holds_directive, .. } = current;
        let file = self.reading.main_text(view);
        let Some(call) = file.get(start..end) else { return };
        self.follows_edit = !holds_directive || matches!(self.chosen, Chosen::All);
        if !self.follows_edit {
            self.previous = None;
            self.refused.push(start..end);
            return;
        }
        // Where a macro gives nothing, the token before it meets the one after.
        self.previous = last.or(self.previous);
        if append_comments(call, view.expander.dialect(), &mut text) {
            self.previous = None;
        }
        // With `#define DIV /`, `DIV/* c */` must not become `//* c */`. A splice may come between, as `\` or `??/`.
        if matches!(file.get(end), Some(b'/' | b'\\' | b'?'))
            && self.previous.take_if(|token| token.is(Symbol::SLASH)).is_some()
        {
            text.push(b' ');
        }
        self.room = self.room.and_then(|room| room.checked_sub(EDIT_COST));
        if self.room.is_some() {
            self.edits.push(Edit { range: start..end, text });
        }
    }
}

fn too_large() -> Diagnostic {
    let message = format!("the text is past the limit on memory; raise it with {}=N", Limit::Memory.flag());
    Diagnostic::of_kind(DiagnosticKind::LimitExceeded, message).with_severity(Severity::Error)
}

/// The comments among a call's arguments have no place in its expansion, so they follow it. Says if there were any.
fn append_comments(call: &[u8], dialect: Dialect, text: &mut Vec<u8>) -> bool {
    if !call.windows(2).any(|pair| matches!(pair, b"/*" | b"//")) {
        return false;
    }
    let mut lexer = lexer_for(call, dialect);
    let mut lexicon = Lexicon::default();
    let length = text.len();
    loop {
        let token = lexer.next_or_comment(&mut lexicon);
        if token.is_end() && !lexer.next_line() {
            return text.len() > length;
        }
        if lexicon.kind(token.symbol()) == Kind::Comment
            && let Some(start) = lexer.offset_of(token.location())
        {
            text.push(b' ');
            text.extend_from_slice(&lexer.text().bytes()[start..lexer.offset()]);
            if lexicon.spelling(token.symbol()).starts_with(b"//") {
                text.push(b'\n');
            }
        }
    }
}
