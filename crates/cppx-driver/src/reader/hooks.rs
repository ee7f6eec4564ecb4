//! Where the reader consults its [`Hooks`](crate::hooks::Hooks).

use std::sync::atomic::Ordering;

use cppx_host::path_to_bytes;
use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;

use super::Reader;
use crate::files::{FileId, Found, LoadError, Name, Start, as_path};
use crate::hooks::MissingHeader;
use crate::input::Input;

impl Reader {
    #[inline(always)]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Ends the run with a fatal error if it has been cancelled, and says whether it has.
    #[inline]
    pub(crate) fn check_cancellation(&mut self, expander: &Expander) -> bool {
        let cancelled = self.is_cancelled();
        if cancelled {
            let at = expander.chain().last().unwrap_or(self.last_token).location();
            self.diagnose(DiagnosticKind::Cancelled, at, "the run was cancelled", expander);
        }
        cancelled
    }

    /// Finds a header by the resolver or else by the search. `#include_next` is a matter of the search alone.
    #[inline]
    pub(super) fn find_header(&mut self, name: &[u8], start: Start) -> Result<Option<Found>, LoadError> {
        if let Some(resolver) = &self.state.resolver
            && !matches!(start, Start::At(_))
            && let includer = as_path(&self.state.sources[self.frame.file].path)
            && let Some(input) = resolver(as_path(name), matches!(start, Start::Angle), includer)
        {
            return self.open_supplied(input);
        }
        let result = self.search_for_header(name, start);
        self.note_search(name, start, &result);
        result
    }

    pub(super) fn ask_about_missing_header(&self, name: &[u8], angled: bool) -> MissingHeader {
        let Some(handler) = &self.state.missing_header_handler else { return MissingHeader::Report };
        handler(as_path(name), angled, as_path(&self.state.sources[self.frame.file].path))
    }

    /// Opens a header that the caller has named. An `#include_next` in it searches all the directories.
    pub(super) fn open_supplied(&mut self, input: Input) -> Result<Option<Found>, LoadError> {
        Ok(self.open_resolved(input)?.map(|file| Found { next: Some(0), ..Found::alone(file) }))
    }

    fn open_resolved(&mut self, input: Input) -> Result<Option<FileId>, LoadError> {
        let state = &mut *self.state;
        let (name, bytes) = match input {
            Input::File(path) => return state.sources.open(path_to_bytes(&path), &state.loader),
            Input::Text { name, bytes } => (Name::from(path_to_bytes(&name)), bytes),
        };
        if let Some(&file) = state.resolved.get(&name) {
            return Ok(Some(file));
        }
        let file = state.sources.add_supplied(Name::clone(&name), state.loader.decode(bytes)?)?;
        state.resolved.insert(name, file);
        Ok(Some(file))
    }
}
