//! Diagnostics of the caller's own, at the tokens of a run.

use crate::{Diagnostic, Location, Place, Preprocessor, Token};

/// A longer chain of macros loses its middle.
const MAX_NOTES: usize = 12;

impl Preprocessor {
    /// Places a diagnostic where a token was written, as a compiler would. It gets the line of source, the includes
    /// that led there, and a note for each link of the token's [`chain`](Self::chain). If chains are not kept, one note
    /// shows the outermost macro.
    ///
    /// ```
    /// # use cppx::{Config, Diagnostic, Preprocessor, Severity, Source};
    /// let mut run = Preprocessor::new(Source::text("a.c", "#define SIZE lenght\nSIZE"), &Config::new())?;
    /// let name = run.next_token().unwrap();
    /// let error = run.locate(Diagnostic::new(Severity::Error, "not declared"), name);
    /// assert_eq!((error.place().unwrap().line(), error.notes()[0].place().unwrap().line()), (1, 2));
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn locate(&self, diagnostic: Diagnostic, token: Token) -> Diagnostic {
        let written = self.written_range(token);
        let length = written.end.to_bits().saturating_sub(written.start.to_bits()) as usize;
        let view = self.run.engine.view();
        // A token that came from no text, as from `expand`, is shown where it stands.
        let (at, place) = match view.place(written.start.0, length) {
            Some(place) => (written.start, Some(place)),
            None => (token.expanded_at(), self.place(token.expanded_at())),
        };
        let mut diagnostic = diagnostic.at(place).with_includes(self.includers(at));
        let mut notes = self.macro_notes(token);
        if notes.len() > MAX_NOTES {
            let omitted = MAX_NOTES / 2..notes.len() - MAX_NOTES / 2;
            let summary = format!("in {} more steps", omitted.len());
            notes.splice(omitted, [(summary, Location::from_bits(0))]);
        }
        for (message, at) in notes {
            diagnostic = diagnostic.with_note(message, self.place(at));
        }
        diagnostic
    }

    fn includers(&self, at: Location) -> Vec<Place> {
        let stack = self.include_stack(at).unwrap_or_default();
        let positions = stack.into_iter().filter_map(|directive| self.position(directive));
        positions.map(|position| Place::new(position.file(), position.line(), 0)).collect()
    }

    fn macro_notes(&self, token: Token) -> Vec<(String, Location)> {
        let mut notes = Vec::new();
        for link in self.chain(token).into_iter().flatten() {
            let message = match link.parameter() {
                Some(parameter) => format!("passed to macro \"{}\" as \"{parameter}\"", link.name()),
                None => format!("in expansion of macro \"{}\"", link.name()),
            };
            notes.push((message, link.called_at()));
        }
        let outermost = token.expanded_at();
        let is_elsewhere = self.position(outermost).map(|it| (it.file(), it.line()))
            != self.position(token.written_at()).map(|it| (it.file(), it.line()));
        if notes.is_empty() && is_elsewhere && self.position(outermost).is_some() {
            notes.push(("expanded from here".to_owned(), outermost));
        }
        notes
    }
}
