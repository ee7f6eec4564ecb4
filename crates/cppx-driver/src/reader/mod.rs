//! Translation phase 4, apart from macro replacement: walks through the files, and runs the directives on the way.
//!
//! The [`Reader`] is the expander's [`Source`](cppx_macro::Source), and the expander also serves the reader's
//! directives. Neither owns the other: each call passes the other along.

mod aside;
mod builtin;
mod calendar;
mod diagnose;
mod directive;
mod frame;
mod hooked;
mod observed;
mod replay;
mod source;
mod startup;
mod traditional;

use std::collections::VecDeque;
use std::sync::Arc;

use cppx_macro::{Binding, Expander};
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Flags, Lexer, Location, Symbol, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use self::diagnose::Level;
use self::diagnose::Tally;
pub use self::diagnose::stray_comma;
pub use self::directive::Dependency;
use self::directive::{Conditional, DirectiveNames, Inclusions};
pub(crate) use self::frame::{Bookmark, Frame, Guard, Purpose};
pub(crate) use self::observed::Observed;
pub(crate) use self::replay::{Loan, Pass, Passages, Pool, Workspace};
use self::startup::Stage;
pub(crate) use self::traditional::TextMacros;
use crate::event::{Event, Move};
use crate::files::{FileId, Found, Loader, Search, Sources, System};
use crate::filter::NameFilter;
use crate::hooks::Hooks;
use crate::observer::{Notice, Observer};
use crate::options::{Comments, Options};
use crate::standard::Standard;

pub(crate) struct Reader {
    pub(crate) options: Options,
    pub(crate) standard: Standard,
    pub(crate) dialect: Dialect,
    pub(crate) vectors: Vectors,
    pub(crate) copies_plain_text: bool,
    pub(crate) loader: Loader,
    pub(crate) search: Search,
    pub(crate) sources: Sources,

    pub(crate) frame: Frame,
    includers: Vec<Frame>,
    /// What is left to be started before and with the main file, the last first.
    stages: Vec<Stage>,
    main_file: Option<FileId>,
    conditionals: Vec<Conditional>,
    pub(crate) inclusions: Inclusions,
    reading: Reading,
    /// The latest token that was lexed.
    last_token: Token,
    pub(crate) events: VecDeque<Event>,
    tally: Tally,
    pub(crate) observer: Option<Box<dyn Observer>>,
    pub(crate) hooks: Hooks,
    /// Set by whatever a replay could not repeat: all but text, conditionals and changes to macros.
    pub(crate) had_side_effect: bool,
    /// Set when an expansion asks for more than definitions, and so depends on where it stands.
    pub(crate) was_consulted: bool,
    /// Whether lines may now have other effects than in other runs, so that nothing is replayed or handed on.
    is_peculiar: bool,

    /// Every name that has been a macro, or is watched.
    pub(crate) names: NameFilter,
    /// Names that matter wherever they appear, though they are not macros.
    pub(crate) watched: FxHashMap<Symbol, Watch>,
    /// Names that no directive may define, and C++'s named operators with the punctuator that each stands for.
    pub(crate) named_operators: FxHashMap<Symbol, Symbol>,
    directives: DirectiveNames,
    /// The text that each `_Pragma` string gave, if that was all it did, in a system header and outside.
    passed_pragmas: FxHashMap<(Symbol, bool), Vec<u8>>,
    pushed_macros: FxHashMap<Symbol, Vec<Binding>>,
    assertions: FxHashMap<Symbol, Vec<Vec<u8>>>,
    /// `-dU`: what has been said of each name.
    reported_uses: FxHashSet<(Symbol, Location)>,
    builtins: builtin::State,
    scratch: Vec<Token>,
}

/// What the lexer is in the middle of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reading {
    Text,
    /// A directive, whose `#` is at this location. Its line is all there is.
    Directive(Location),
    /// The string of a `_Pragma` at this location.
    PragmaOperator(Location),
    /// Nothing: the input is over, or a fatal error has ended it.
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Watch {
    Poisoned,
    /// `__VA_ARGS__` or `__VA_OPT__`.
    Variadic,
    /// C++20's `import`, after which a header may be named.
    Import,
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
            return self.step_over_text(expander, |_| {});
        }
        let keeps_comments = self.options.output.comments != Comments::Drop;
        if self.frame.is_at_line_start() {
            let start = self.frame.lexer.offset();
            let white = self.frame.lexer.skip_white_space();
            let hash = self.frame.lexer.offset();
            let commented = keeps_comments && self.frame.lexer.text().bytes()[start..hash].contains(&b'/');
            if !commented && self.frame.lexer.take_hash() && self.directive(hash, expander) {
                return Step::Moved;
            }
            self.frame.lexer.seek(if commented { start } else { hash });
            self.frame.lead = self.frame.lead | Flags::SPACED.when(white && !commented);
        }
        let token = if keeps_comments { self.lex_or_comment(expander) } else { self.lex(expander) };
        if token.is_end() {
            return self.end_line();
        }
        self.frame.guard.see_content();
        Step::Token(token.with(std::mem::take(&mut self.frame.lead)))
    }

    #[inline(always)]
    fn end_line(&mut self) -> Step {
        if self.frame.lexer.next_line() {
            self.frame.lead = Flags::LINE_START;
            Step::Moved
        } else {
            Step::EndOfFile
        }
    }

    /// Runs the next directive. The text before it is not lexed, but handed to `take` as its range in the file.
    pub(crate) fn step_over_text(
        &mut self,
        expander: &mut Expander,
        take: impl FnOnce((&mut Frame, std::ops::Range<usize>)),
    ) -> Step {
        if self.reading == Reading::Stopped {
            return Step::End;
        }
        let mut at_line_start = self.frame.is_at_line_start();
        let Frame { lexer, guard, .. } = &mut self.frame;
        let start = lexer.offset();
        while (guard.is_watching() || at_line_start) && (lexer.skip_white_space(), lexer.peek_byte()).1 == b'\n' {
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
        take((&mut self.frame, start..end));
        self.judge_skipped_remarks(expander);
        match hash {
            Some(hash) if !self.directive(hash, expander) => self.frame.lead = Flags::NONE,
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
            self.frame.lead = Flags::LINE_START;
        }
        found
    }

    /// Moves past an identifier that is known to come next, unless it needs the lexer's checks.
    #[inline(always)]
    pub(crate) fn take_name(&mut self, name: Symbol, len: usize) -> Option<Token> {
        if self.builtins.watches_more || matches!(name, Symbol::VA_ARGS | Symbol::VA_OPT) {
            return None;
        }
        let frame = &mut self.frame;
        frame.guard.see_content();
        self.last_token = frame.lexer.take_name(name, len).with(std::mem::take(&mut frame.lead));
        Some(self.last_token)
    }

    /// Whether text may be copied without being lexed.
    #[inline(always)]
    pub(crate) fn is_in_plain_file(&self) -> bool {
        self.reading == Reading::Text && self.frame.purpose != Purpose::Macros && self.frame.lexer.is_regular()
    }

    pub(crate) fn is_in_main_file(&self) -> bool {
        self.includers.is_empty() && Some(self.frame.file) == self.main_file
    }

    fn push_frame(&mut self, found: Found, purpose: Purpose, expander: &mut Expander) {
        let frame = self.new_frame(found, purpose, expander);
        self.includers.push(std::mem::replace(&mut self.frame, frame));
    }

    fn new_frame(&mut self, Found { file, system, next }: Found, purpose: Purpose, expander: &mut Expander) -> Frame {
        self.notify(Notice::Entered(self.sources[file].base), expander);
        let source = &mut self.sources[file];
        // The tokens of a compiled body say whether they are from a system header.
        if (source.entered || source.is_familiar) && (source.system == System::No) != (system == System::No) {
            self.is_peculiar = true;
            if !source.entered {
                expander.table.forget_compiled(source.locations());
            }
        }
        (source.entered, source.system) = (true, system);
        source.renumberings.clear();
        let mut lexer = Lexer::new(Arc::clone(&source.text), source.base, self.dialect, self.vectors);
        lexer.set_system(system != System::No);
        Frame {
            lexer,
            lead: Flags::LINE_START,
            file,
            purpose,
            name: Arc::clone(&source.path),
            system,
            bookmark: source.numbered.then_some(Bookmark { offset: 0, line: 1 }),
            next_directory: next,
            outer_conditionals: self.conditionals.len(),
            marked_includers: Vec::new(),
            guard: Guard::Expected,
            is_familiar: source.is_familiar && purpose == Purpose::File,
        }
    }

    #[inline(never)]
    fn leave_file(&mut self, expander: &mut Expander) -> Step {
        if self.reading == Reading::Stopped {
            return Step::End;
        }
        self.had_side_effect = true;
        self.close_conditionals(expander);
        if let Guard::Closed(name) = self.frame.guard {
            self.sources[self.frame.file].guard = Some(name);
        }
        let Some(includer) = self.includers.pop() else { return self.next_stage(expander) };
        self.notify(Notice::Left, expander);
        if std::mem::replace(&mut self.frame, includer).purpose != Purpose::Embedded {
            let line = self.frame.following_line();
            self.announce(Move::Return, line);
        }
        Step::Moved
    }

    /// Tells that the text goes on at this line of the current file.
    fn announce(&mut self, how: Move, line: u32) {
        self.events.push_back(Event::Moved {
            how,
            name: Arc::clone(&self.frame.name),
            line,
            system: self.frame.system,
        });
    }

    /// The line that a location has, or that the reader is on if it has none.
    pub(crate) fn line_of(&mut self, location: Location) -> u32 {
        let renumbered = self.sources[self.frame.file].renumberings.last().map_or(0, |latest| latest.offset);
        match self.frame.lexer.offset_of(location).filter(|&offset| offset >= renumbered) {
            Some(offset) => self.frame.line_at(offset),
            None => match self.sources.locate(location) {
                Some((file, offset)) => file.presumed(offset).1,
                None => self.frame.line(),
            },
        }
    }
}
