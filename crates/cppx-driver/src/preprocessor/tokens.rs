//! Takes the result of a run a token at a time.

use cppx_token::Token;

use super::Preprocessor;
use crate::files::macro_map::{Link, MacroMap, Trace};
use crate::limits::Limit;
use crate::stream::{self, Item, Pulled};

impl Preprocessor {
    /// The next item, if it is a token that is quick to come by. Otherwise [`Self::pull`] has it.
    #[inline(always)]
    pub fn pull_token(&mut self) -> Option<Pulled> {
        let Self { stream, reader, expander, .. } = self;
        match stream.next_in_run(reader) {
            None if stream.make_run(reader, expander) => stream.next_in_run(reader),
            token => token,
        }
    }

    /// The next item. There are none once the run is over.
    pub fn pull(&mut self) -> Option<Item> {
        self.stream.pull(&mut self.reader, &mut self.expander)
    }

    /// Has [`Self::pull`] give notes from now on, but none of the predefined macros. Those of calls cost the most.
    #[inline]
    pub fn take_notes(&mut self, with_calls: bool) {
        if self.reader.observer.is_none() {
            self.predefine();
            self.stream.put_back(&mut self.reader, &mut self.expander);
            stream::record_notes(&mut self.reader);
        }
        self.stream.note_calls(with_calls, &mut self.reader);
    }

    /// The tokens after the name of the directive that an [`Item::Pragma`] or an [`Item::Ident`] spells.
    pub fn words_of(&mut self, line: Token) -> Vec<Token> {
        self.reader.words_of(line, &mut self.expander)
    }

    /// Keeps the way of each token through macros, for [`Self::links`], as gcc's `-ftrack-macro-expansion` does.
    pub fn track_macro_expansion(&mut self) {
        self.reader.state.sources.macro_map = MacroMap::new(self.reader.options.limits.get(Limit::Memory));
        self.stream.follows_expansions = true;
    }

    /// The macros and arguments behind a token, the latest first, if they are still known.
    pub fn links(&self, trace: Trace) -> Option<impl Iterator<Item = Link>> {
        self.reader.state.sources.macro_map.links(trace)
    }
}
