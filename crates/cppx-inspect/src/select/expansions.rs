//! An edit for each expansion in the text of the main file.

use std::sync::Arc;

use cppx_driver::limits::Limit;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::Happening;
use cppx_token::diagnostic::{Diagnostic, Severity};
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Kind, Lexer, Lexicon, Location, Text, Token};
use rustc_hash::FxHashSet;

use super::edit::Edit;
use crate::reading::Reading;
use crate::text::is_spaced;

/// The macros to expand.
pub(super) enum Chosen {
    All,
    /// But not the names at these offsets.
    Named {
        names: Vec<Vec<u8>>,
        except: FxHashSet<usize>,
    },
}

pub(super) struct Expansions {
    chosen: Chosen,
    pub(super) reading: Reading,
    /// Each edit, and whether its range holds a directive.
    edits: Vec<(Edit, bool)>,
    current: Option<Expansion>,
    /// The latest token of the result, and the offset where it or the call that gave it ends.
    previous: Option<(Token, usize)>,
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
        if !self.reading.in_main_text() {
            return true;
        }
        let (spelling, offset) = (view.lexicon().spelling(name.symbol()), self.reading.main_offset(name.location()));
        let is_chosen = match &self.chosen {
            // It would become a directive, and that cannot stand within a line.
            _ if spelling == b"_Pragma" => false,
            Chosen::All => true,
            Chosen::Named { names, except } => {
                names.iter().any(|name| name == spelling) && offset.is_none_or(|offset| !except.contains(&offset))
            }
        };
        if is_chosen && self.current.is_none() {
            self.current = offset.map(|start| Expansion { start, ..Expansion::default() });
        }
        is_chosen
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        match (notice, &mut self.current) {
            (Notice::Directive(_), Some(current)) => current.holds_directive = true,
            _ if !self.reading.in_main_text() => {}
            (Notice::Macro(Happening::PrescanStarted(_)), Some(current)) => current.prescans += 1,
            (Notice::Macro(Happening::PrescanEnded(_)), Some(current)) => current.prescans -= 1,
            (Notice::Macro(Happening::Passed(tokens)), Some(current)) if current.prescans == 0 => {
                let size = |token: &Token| view.lexicon().spelling(token.symbol()).len() + 1;
                self.room = self.room.and_then(|room| room.checked_sub(tokens.iter().map(size).sum()));
                if self.room.is_some() {
                    current.write(tokens, self.previous, view);
                }
            }
            (Notice::Finished(end), _) => self.finish(end, view),
            (Notice::Token(token), _) => self.pass(token, view),
            _ => {}
        }
    }
}

impl Expansion {
    fn write(&mut self, tokens: &[Token], previous: Option<(Token, usize)>, view: View) {
        for &token in tokens {
            let needs_space = match (self.last.replace(token), previous) {
                (Some(last), _) => is_spaced(last, token, view),
                (None, Some((last, end))) => end == self.start && view.would_join(last, token),
                (None, None) => false,
            };
            self.text.extend(needs_space.then_some(b' '));
            self.text.extend_from_slice(view.lexicon().spelling(token.symbol()));
        }
    }
}

impl Expansions {
    pub(super) fn new(chosen: Chosen, most_bytes: usize) -> Self {
        Self {
            chosen,
            reading: Reading::default(),
            edits: Vec::new(),
            current: None,
            previous: None,
            room: Some(most_bytes),
        }
    }

    pub(super) fn is_expanding(&self) -> bool {
        self.current.is_some()
    }

    /// The edits. When only some macros are expanded, a call with a directive among its arguments has to stay, and
    /// its offset goes to `refused`.
    pub(super) fn into_edits(self, mut refused: impl FnMut(usize)) -> Result<Vec<Edit>, Diagnostic> {
        self.room.ok_or_else(too_large)?;
        let keeps_directives = matches!(self.chosen, Chosen::Named { .. });
        let is_possible = |(edit, holds_directive): &(Edit, bool)| {
            (keeps_directives && *holds_directive).then(|| refused(edit.range.start)).is_none()
        };
        Ok(self.edits.into_iter().filter(is_possible).map(|(edit, _)| edit).collect())
    }

    fn pass(&mut self, token: Token, view: View) {
        self.current = None;
        let Some(start) = self.reading.main_offset(token.location()) else { return };
        if let (Some((last, end)), Some((edit, _))) = (self.previous, self.edits.last_mut())
            && [end, edit.range.end] == [start; 2]
            && view.would_join(last, token)
        {
            edit.text.push(b' ');
        }
        self.previous = Some((token, start + view.lexicon().spelling(token.symbol()).len()));
    }

    fn finish(&mut self, end: Location, view: View) {
        let (Some(current), Some(end)) = (self.current.take(), self.reading.main_offset(end)) else { return };
        let Expansion { start, mut text, last, holds_directive, .. } = current;
        // Where a macro gives nothing, the token before it meets the one after.
        let before = self.previous.filter(|&(_, previous_end)| previous_end == start).map(|(token, _)| token);
        self.previous = last.or(before).map(|token| (token, end));
        let Some(call) = self.reading.main_text(view).get(start..end) else { return };
        append_comments(call, &mut text);
        self.edits.push((Edit { range: start..end, text }, holds_directive));
    }
}

fn too_large() -> Diagnostic {
    let message = format!("the text is past the limit on memory; raise it with {}=N", Limit::Memory.flag());
    Diagnostic::new(Severity::Error, message)
}

/// The comments among a call's arguments have no place in its expansion, so they follow it.
fn append_comments(call: &[u8], text: &mut Vec<u8>) {
    if !call.windows(2).any(|pair| matches!(pair, b"/*" | b"//")) {
        return;
    }
    let mut lexer = Lexer::new(Arc::new(Text::new(call.to_vec())), Location(1), Dialect::MODERN, Vectors::best());
    let mut lexicon = Lexicon::default();
    loop {
        let token = lexer.next_or_comment(&mut lexicon);
        if token.is_end() && !lexer.next_line() {
            return;
        }
        if lexicon.kind(token.symbol()) == Kind::Comment {
            let comment = lexicon.spelling(token.symbol());
            text.extend([b" ", comment].concat());
            text.extend(comment.starts_with(b"//").then_some(b'\n'));
        }
    }
}
