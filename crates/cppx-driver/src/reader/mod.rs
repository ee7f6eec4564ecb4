//! Translation phase 4, apart from macro replacement: walks through the files, and runs the directives on the way.
//!
//! The [`Reader`] is the expander's [`Source`](cppx_macro::Source), and the expander also serves the reader's
//! directives. Neither owns the other: each call passes the other along.
//!
//! Each module below adds the methods for one job to the reader.

mod builtin;
mod dependencies;
mod diagnose;
mod directive;
mod errors;
mod file_stack;
mod frame;
mod hooks;
mod inventory;
mod isolated;
mod lex;
mod lex_diagnostic;
mod lookup;
mod observed;
mod run;
mod snapshot;
mod source;
mod startup;
mod state;
mod time;
mod traditional;
mod watched;
mod whole_file;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cppx_macro::Expander;
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Flags, Lexer, Location, Symbol, Token};
use rustc_hash::FxHashMap;

pub use self::dependencies::{Dependency, without_leading_dot};
use self::directive::{Conditional, DirectiveNames};

pub(crate) use self::frame::{Frame, KnownLine, Purpose};
pub(crate) use self::isolated::{Budget, Expansion};
pub(crate) use self::observed::Observed;
pub(crate) use self::snapshot::Snapshot;
use self::state::Tracked;
pub(crate) use self::traditional::KeepingWhiteSpace;
use self::watched::Watched;
use crate::event::Event;
use crate::files::Sources;
use crate::name_filter::NameFilter;
use crate::observer::Observer;
use crate::options::{Comments, Options};
use crate::standard::Standard;
use crate::warnings::WarningMap;

/// The place in the input, and all that the directives so far have left, apart from the macros.
///
/// State that lasts from one line to another belongs in [`Self::state`]. [`Self::may_replay`] says for each of the
/// other fields why a replay may ignore it, and does not compile without that.
pub(crate) struct Reader {
    /// Without the [`RunInputs`](crate::options::RunInputs).
    pub(crate) options: Options,
    pub(crate) standard: Standard,
    pub(crate) dialect: Dialect,
    pub(crate) vectors: Vectors,
    pub(crate) copies_plain_text: bool,
    /// Whether the tokens become text, in which `#embed` may be written otherwise than as numbers.
    pub(crate) is_written_as_text: bool,
    /// C++'s named operators, such as `and`, with the punctuator that each stands for. No directive may define one.
    pub(crate) named_operators: FxHashMap<Symbol, Symbol>,
    directives: DirectiveNames,
    builtins: builtin::Builtins,
    /// The warnings of the command line. Ask [`Self::warns`], which knows of pragmas too.
    initial_warnings: WarningMap,

    pub(crate) state: Tracked,
    pub(crate) frame: Frame,
    conditionals: Vec<Conditional>,
    pub(crate) events: VecDeque<Event>,
    reading: Reading,
    /// Whether the line that is being started lies among the arguments of a macro.
    is_in_arguments: bool,
    /// A kept comment that has been found in place of a call's `(`, until it is lexed.
    comment_after_name: Option<Location>,
    pub(crate) watched: Watched,
    /// Whether a diagnostic pragma holds that has turned on a warning which the command line has off.
    pragma_adds_warnings: bool,
    pub(crate) observer: Option<Box<dyn Observer>>,
    /// Ends the run once it is set.
    pub(crate) cancelled: Option<Arc<AtomicBool>>,

    /// The latest token that was lexed.
    last_token: Token,
    /// Set when an expansion asks for more than definitions, and so depends on where it stands.
    pub(crate) was_read_by_expansion: bool,
    scratch: Vec<Token>,
    /// Every name that has been a macro, or is watched.
    pub(crate) names: NameFilter,
    /// The text that each `_Pragma` string gave, if that was all it did, in a system header and outside.
    passed_pragmas: FxHashMap<(Symbol, bool), Vec<u8>>,
}

/// What the lexer is in the middle of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reading {
    Text,
    /// A directive, whose `#` is at this location. Its line is all there is.
    Directive(Location),
    /// The string of a `_Pragma` at this location, or the text that the macros of a traditional directive have given.
    PragmaOperator(Location),
    /// Nothing: the input is over, or a fatal error has ended it.
    Stopped,
}

/// One step of the reader.
pub(crate) enum Step {
    Token(Token),
    /// It has passed a directive or the end of a line. There may be events.
    Moved,
    /// It is at the end of a file, which it has not left.
    EndOfFile,
    End,
}

impl Reader {
    /// Reads one token or directive, outside any directive.
    #[inline(always)]
    pub(crate) fn step(&mut self, expander: &mut Expander) -> Step {
        match self.step_within_file(expander) {
            Step::EndOfFile => self.leave_file(expander),
            step => step,
        }
    }

    #[inline(always)]
    fn step_within_file(&mut self, expander: &mut Expander) -> Step {
        if self.reading == Reading::Stopped {
            return Step::End;
        }
        if self.frame.purpose == Purpose::Macros {
            return self.step_over_text(expander, |_, _| {});
        }
        let keeps_comments = self.options.output.comments != Comments::Drop && self.is_past_first_directive();
        if self.frame.is_at_line_start() {
            let start = self.frame.lexer.offset();
            let white = self.frame.lexer.skip_white_space();
            let hash = self.frame.lexer.offset();
            // Under `-C`, `/* a */ #define X` is text, since the comment is a token.
            let commented = keeps_comments && self.frame.lexer.text().bytes()[start..hash].contains(&b'/');
            if !commented && self.frame.lexer.take_hash() && self.directive(hash, expander) {
                return Step::Moved;
            }
            self.frame.lexer.seek(if commented { start } else { hash });
            self.frame.pending_flags = self.frame.pending_flags | Flags::SPACED.when(white && !commented);
        }
        let token = if keeps_comments { self.lex_or_comment(expander) } else { self.lex(expander) };
        if token.is_end() {
            return self.end_line();
        }
        self.frame.guard.see_content();
        Step::Token(token.with(std::mem::take(&mut self.frame.pending_flags)))
    }

    /// Whether no directive is awaited. If one starts here, this holds from the next call on.
    #[inline(never)]
    fn is_past_first_directive(&mut self) -> bool {
        if !self.state.awaits_directive {
            return true;
        }
        if self.frame.is_at_line_start() {
            let mut lexer = self.frame.lexer.clone();
            lexer.skip_white_space();
            self.state.awaits_directive = !lexer.take_hash();
        }
        false
    }

    #[inline(always)]
    fn end_line(&mut self) -> Step {
        if self.frame.lexer.next_line() {
            self.frame.pending_flags = Flags::LINE_START;
            Step::Moved
        } else {
            Step::EndOfFile
        }
    }

    /// Runs the next directive. The text before it is not lexed, but handed to `take` as its range in the file.
    pub(crate) fn step_over_text(
        &mut self,
        expander: &mut Expander,
        take: impl FnOnce(&mut Frame, std::ops::Range<usize>),
    ) -> Step {
        if self.reading == Reading::Stopped {
            return Step::End;
        }
        let mut at_line_start = self.frame.is_at_line_start();
        let Frame { lexer, guard, .. } = &mut self.frame;
        let start = lexer.offset();
        // Blank lines and comments do not rule an include guard out.
        while guard.is_watching() || at_line_start {
            lexer.skip_white_space();
            if lexer.peek_byte() != b'\n' {
                break;
            }
            at_line_start = lexer.next_line();
            if !at_line_start {
                break;
            }
        }
        let first = lexer.offset();
        let hash = if at_line_start && lexer.take_hash() {
            Some(first)
        } else {
            if lexer.peek_byte() != b'\n' {
                guard.see_content();
            }
            lexer.skip_line();
            lexer.skip_to_directive()
        };
        let end = hash.unwrap_or(lexer.offset());
        take(&mut self.frame, start..end);
        self.diagnose_skipped_text(expander);
        match hash {
            Some(hash) if !self.directive(hash, expander) => self.frame.pending_flags = Flags::NONE,
            Some(_) => {}
            None => return self.leave_file(expander),
        }
        Step::Moved
    }

    /// From the end of a line, moves to the next if that starts with `#`, and says whether it did.
    #[inline(always)]
    pub(crate) fn skip_to_adjacent_directive(&mut self) -> bool {
        let lexer = &mut self.frame.lexer;
        let found = matches!(lexer.text().padded()[lexer.offset()..], [b'\n', b'#', ..]);
        if found {
            lexer.next_line();
            self.frame.pending_flags = Flags::LINE_START;
        }
        found
    }

    /// Moves past an identifier that is known to come next, unless it needs the lexer's checks.
    #[inline(always)]
    pub(crate) fn take_name(&mut self, name: Symbol, len: usize) -> Option<Token> {
        if self.watched.has_non_variadic() || matches!(name, Symbol::VA_ARGS | Symbol::VA_OPT) {
            return None;
        }
        let frame = &mut self.frame;
        frame.guard.see_content();
        self.last_token = frame.lexer.take_name(name, len).with(std::mem::take(&mut frame.pending_flags));
        Some(self.last_token)
    }

    /// Whether text may be copied without being lexed.
    #[inline(always)]
    pub(crate) fn is_in_plain_file(&self) -> bool {
        // The names of macros in embedded text are watched, and must not be replaced.
        let purpose = self.frame.purpose;
        let is_plain = purpose == Purpose::File || purpose == Purpose::Embedded && !self.watched.has_non_variadic();
        self.reading == Reading::Text && is_plain && self.frame.lexer.is_regular()
    }

    /// The location of the next byte to be read.
    #[inline(always)]
    pub(crate) fn here(&self) -> Location {
        self.frame.lexer.locate(self.frame.lexer.offset())
    }

    /// A lexer that reads again what is written from a location on.
    pub(crate) fn lexer_at(&self, location: Location) -> Option<Lexer> {
        let (file, offset) = self.state.sources.locate(location)?;
        let mut lexer = Lexer::new(Arc::clone(&file.text), file.base, self.dialect, self.vectors);
        lexer.set_system(file.is_system(offset));
        // Under Microsoft's rules, the lexer's text ends at a Ctrl-Z.
        lexer.seek(lexer.offset_of(lexer.locate(offset))?);
        Some(lexer)
    }

    /// Whether the whole input has been read, with no error.
    pub(crate) fn has_succeeded(&self) -> bool {
        self.reading == Reading::Stopped && !self.failed()
    }

    /// Takes the files of a run that is over, apart from its main file, for another run.
    pub(crate) fn take_headers(&mut self) -> Sources {
        let main_file = self.state.main_file;
        self.state.sources.take_headers(main_file)
    }

    pub(crate) fn is_in_main_file(&self) -> bool {
        self.state.includers.is_empty() && Some(self.frame.file) == self.state.main_file
    }

    /// Where the directive or `_Pragma` that is being run starts.
    fn directive_start(&self) -> Location {
        match self.reading {
            Reading::Directive(at) | Reading::PragmaOperator(at) => at,
            _ => Location::NONE,
        }
    }

    /// The line that a location has, or that the reader is on if it has none.
    pub(crate) fn line_of(&mut self, location: Location) -> u32 {
        match self.frame.lexer.offset_of(location).filter(|&offset| offset >= self.frame.renumbered_at) {
            Some(offset) => self.frame.line_at(offset),
            None => match self.state.sources.locate(location) {
                Some((file, offset)) => file.presumed(offset).1,
                None => self.frame.line(),
            },
        }
    }
}
