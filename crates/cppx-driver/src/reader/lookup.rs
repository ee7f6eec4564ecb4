//! The parts of the search for a header that depend on the chain of includes.

use std::iter;
use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::Location;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_toolchain::{Behavior, Warning};

use super::Reader;
use crate::files::{Found, LoadError, Start, as_path, directory_of, find_in_subframework};

impl Reader {
    pub(super) fn search_for_header(&mut self, name: &[u8], start: Start) -> Result<Option<Found>, LoadError> {
        let found = self.search_from_this_file(name, start)?;
        if self.standard.has(Behavior::LooksBesideEveryIncluder)
            && matches!(start, Start::Beside(_))
            && !as_path(name).is_absolute()
            && !found.is_some_and(Found::is_beside_includer)
            && let Some(outer) = self.search_beside_outer_includers(name)?
        {
            // clang consults the search path only to see whether it must warn. If that has the same file, it is taken
            // from there.
            let warns = self.warns(Warning::MicrosoftInclude);
            let identity = |found: Found| self.state.sources[found.file].metadata.and_then(|file| file.identity);
            let is_same = found.is_some_and(|found| identity(found).is_some() && identity(found) == identity(outer));
            return Ok(if warns && is_same { found } else { Some(outer) });
        }
        if found.is_none() && self.standard.has(Behavior::Frameworks) {
            return self.search_subframeworks(name);
        }
        Ok(found)
    }

    fn search_from_this_file(&mut self, name: &[u8], start: Start) -> Result<Option<Found>, LoadError> {
        let state = &mut *self.state;
        if !self.standard.has(Behavior::NeighborInheritsSearchPosition) {
            return state.search.find(name, start, self.frame.system, &mut state.sources, &state.loader);
        }
        let mut found = state.search.find(name, start, state.origin.system, &mut state.sources, &state.loader)?;
        if let Some(found) = &mut found
            && found.is_beside_includer()
        {
            found.next = state.origin.next_directory;
        }
        Ok(found)
    }

    fn search_beside_outer_includers(&mut self, name: &[u8]) -> Result<Option<Found>, LoadError> {
        let state = &mut *self.state;
        for (_, origin) in state.includers.iter().rev() {
            let path: &[u8] = if directory_of(&origin.path).is_empty() { b"./" } else { &origin.path };
            if let Some(found) =
                state.search.find_beside(name, path, origin.system, &mut state.sources, &state.loader)?
            {
                return Ok(Some(Found { next: state.origin.next_directory, ..found.beside_outer_includer() }));
            }
        }
        Ok(None)
    }

    fn search_subframeworks(&mut self, name: &[u8]) -> Result<Option<Found>, LoadError> {
        let state = &mut *self.state;
        for origin in iter::once(&state.origin).chain(state.includers.iter().rev().map(|(_, origin)| origin)) {
            let found = find_in_subframework(name, &origin.path, origin.system, &mut state.sources, &state.loader)?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Warns of a header that only Microsoft's rule finds.
    pub(super) fn check_portable(&mut self, found: Found, at: Location, expander: &Expander) {
        if found.is_beside_outer_includer() {
            let path = Arc::clone(&self.state.sources[found.file].path);
            let message = format!("only Microsoft's search rules find {}", String::from_utf8_lossy(&path));
            self.diagnose(DiagnosticKind::MicrosoftInclude, at, message, expander);
        }
    }
}
