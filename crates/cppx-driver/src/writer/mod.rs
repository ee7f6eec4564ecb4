//! Writes the result as text, in gcc's form: tokens on the lines that they came from, with line markers.

mod buffer;
mod expansion_cache;
mod group_cache;
mod modes;
mod plain;
mod recorder;
mod white_space;

use std::io::{self, Write};

use cppx_host::path_to_bytes;
use cppx_macro::Expander;
use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Flags, Kind, Lexicon, Symbol, Token};
use cppx_toolchain::Behavior;

use self::buffer::{OutputBuffer, indentation};
use self::expansion_cache::ExpansionCache;
use self::group_cache::GroupCache;
use self::plain::CopyPlainText;
pub(crate) use self::recorder::{OutputMark, RecordedOutput};
use crate::event::{Event, FileChange};
use crate::files::System;
use crate::options::{Comments, MacroDump, Mode};
use crate::reader::{Reader, Step};
use crate::spelling::TokenConcatenation;

/// Takes over from the writer wherever [`Reader::may_replay`] holds at the start of a line.
pub(crate) trait Replayer {
    /// Gets past one or more lines, with [`Writer::write_line`] or [`Writer::write_recorded`]. `false` means that the
    /// run is over.
    fn write_lines(&mut self, writer: &mut Writer, reader: &mut Reader, expander: &mut Expander) -> bool;
}

pub(crate) struct Writer<'a> {
    out: OutputBuffer<'a>,
    report: &'a mut dyn FnMut(Diagnostic),
    concatenation: TokenConcatenation,
    /// The last token written. `None` if it was copied as text.
    previous: Option<Symbol>,
    /// The line of the token or top-level call that is being written.
    line: u32,
    /// Whether a token from a system header's macro is marked as such in a user's file.
    marks_system_tokens: bool,
    /// Whether a token leaves the line of the output only if it is the first there, as in clang.
    keeps_logical_lines: bool,
    /// `-fworking-directory`: the directory, until it has been named.
    directory: Option<Vec<u8>>,
    /// `-dU`: the lines that wait for the end of the current one.
    deferred: Vec<Vec<u8>>,
    expansions: ExpansionCache,
    groups: GroupCache,
    /// Whether every event since the recording started has been a line of text, which a replay can give again.
    gave_only_text: bool,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(sink: &'a mut dyn Write, report: &'a mut dyn FnMut(Diagnostic), reader: &Reader) -> Self {
        let output = reader.options.output;
        let has_markers = !output.omit_line_markers;
        let mut directory = None;
        if output.name_directory && has_markers {
            directory = reader.options.directory.clone().or_else(|| reader.state.loader.host.current_dir().ok());
        }
        let keeps_logical_lines = has_markers && reader.standard.has(Behavior::KeepsLogicalLines);
        let follows_splices = has_markers && !keeps_logical_lines && !reader.standard.is_assembler();
        Self {
            out: OutputBuffer::new(sink, has_markers, follows_splices),
            keeps_logical_lines,
            report,
            concatenation: TokenConcatenation::new(reader.standard, reader.dialect),
            previous: None,
            line: 0,
            marks_system_tokens: has_markers
                && reader.standard.has(Behavior::MarksSystemMacroTokens)
                && !reader.options.omits_macro_locations
                && !reader.standard.is_assembler(),
            directory: directory.map(|directory| [path_to_bytes(&directory), b"//"].concat()),
            deferred: Vec::new(),
            expansions: ExpansionCache::default(),
            groups: GroupCache::default(),
            gave_only_text: true,
        }
    }

    pub(crate) fn write(
        mut self,
        reader: &mut Reader,
        expander: &mut Expander,
        replayer: Option<&mut impl Replayer>,
    ) -> io::Result<()> {
        match reader.options.mode {
            Mode::DirectivesOnly => self.write_text_unchanged(reader, expander),
            Mode::Traditional if reader.standard.works_on_text(&reader.options) => {
                self.write_traditionally(reader, expander)
            }
            Mode::Traditional => self.write_keeping_white_space(reader, expander),
            _ => self.write_tokens(reader, expander, replayer),
        }
        self.drain(reader);
        self.write_deferred();
        self.out.finish()
    }

    fn write_tokens(&mut self, reader: &mut Reader, expander: &mut Expander, mut replayer: Option<&mut impl Replayer>) {
        let output = reader.options.output;
        reader.is_written_as_text = true;
        let may_copy =
            output.comments == Comments::Drop && output.macros != MacroDump::Used && reader.copies_plain_text;
        while self.out.error.is_none() {
            self.drain(reader);
            if reader.may_replay()
                && let Some(replayer) = &mut replayer
            {
                let goes_on = if reader.frame.is_at_line_start() {
                    replayer.write_lines(self, reader, expander)
                } else {
                    self.write_line(reader, expander)
                };
                if goes_on {
                    continue;
                }
                return;
            }
            let mut name = None;
            if reader.skip_to_adjacent_directive() {
                expander.forget_boundary();
            } else if may_copy && reader.is_in_plain_file() && self.close_boundary(reader, expander) {
                name = self.copy_plain_text(reader, expander).and_then(|(name, len)| reader.take_name(name, len));
            }
            let step = match name {
                Some(name) => Step::Token(name),
                None => reader.step(expander),
            };
            match step {
                Step::Token(token) => {
                    self.place(token, reader, expander);
                    if may_copy && self.may_cache_expansion(token, reader, expander) {
                        self.write_and_cache_expansion(token, reader, expander);
                    } else {
                        self.write_from(token, reader, expander);
                    }
                }
                Step::Moved | Step::EndOfFile => expander.forget_boundary(),
                Step::End => return,
            }
        }
    }

    /// Writes up to the start of the next line, a token at a time. `false` means that the run is over.
    #[inline(never)]
    pub(crate) fn write_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool {
        loop {
            match reader.step(expander) {
                Step::Token(token) => {
                    if self.out.recorder.is_waiting() {
                        self.out.begin_recording_at(reader.line_of(token.location()), reader.frame.system);
                    }
                    self.place(token, reader, expander);
                    self.write_from(token, reader, expander);
                }
                Step::Moved | Step::EndOfFile => expander.forget_boundary(),
                Step::End => return false,
            }
            self.drain(reader);
            if reader.frame.is_at_line_start() || self.out.error.is_some() {
                return self.out.error.is_none();
            }
        }
    }

    /// Starts to keep a copy of the text.
    pub(crate) fn start_recording(&mut self) {
        self.out.start_recording();
        self.gave_only_text = true;
    }

    /// How far the recording has got. `None` if there has been too much to keep, or anything but text.
    pub(crate) fn mark(&self) -> Option<OutputMark> {
        if self.gave_only_text { self.out.mark() } else { None }
    }

    /// Stops recording, and gives the text up to a mark, if there is any.
    pub(crate) fn stop_recording(&mut self, end: OutputMark) -> Option<RecordedOutput> {
        self.out.stop_recording(end)
    }

    /// Writes recorded text again.
    pub(crate) fn write_recorded(&mut self, recorded: &RecordedOutput, system: System) {
        self.out.write_recorded(recorded, system);
    }

    /// Turns the boundary after an expansion into plain white space, so that the text after it can be copied. `false`
    /// means that the next token could join the last, as in `NEG-1`, or has to move to another line.
    #[inline(always)]
    fn close_boundary(&self, reader: &mut Reader, expander: &mut Expander) -> bool {
        if expander.is_at_boundary() {
            let frame = &mut reader.frame;
            match frame.lexer.peek_byte() {
                b'\n' => {}
                b' ' | b'\t' | b'(' | b')' | b'[' | b']' | b',' | b';'
                    if self.out.is_on(frame.line(), frame.system) => {}
                _ => return false,
            }
            frame.pending_flags = frame.pending_flags | Flags::SPACED.when(expander.boundary_has_space());
            expander.forget_boundary();
        }
        true
    }

    #[inline(always)]
    fn copy_plain_text(&mut self, reader: &mut Reader, expander: &Expander) -> Option<(Symbol, usize)> {
        let copied =
            reader.vectors.run(CopyPlainText { reader, expander, out: &mut self.out, expansions: &self.expansions });
        if copied.wrote {
            reader.frame.guard.see_content();
            self.previous = None;
        }
        reader.check_cancellation(expander);
        copied.name
    }

    /// Writes a token that has been placed or, if it is a macro's name, the whole expansion.
    #[inline(never)]
    fn write_from(&mut self, token: Token, reader: &mut Reader, expander: &mut Expander) {
        if let Some(token) = expander.offer(token, reader) {
            self.drain(reader);
            self.write_run(&[token], reader.frame.system, &expander.lexicon);
            if let Some(header) = reader.imported_header(expander) {
                self.write_run(&[header], reader.frame.system, &expander.lexicon);
            }
            return;
        }
        // An expansion starts with a boundary, so it moves to its own line even right after a splice.
        if self.line != self.out.line && self.out.follows_splices {
            self.out.end_line();
        }
        self.groups.clear();
        while self.out.error.is_none() {
            let (run, lexicon) = expander.next_run(usize::MAX >> 1, reader);
            if run.is_empty() {
                return;
            }
            self.drain(reader);
            self.write_run(run, reader.frame.system, lexicon);
            if expander.next_group().is_some() {
                self.write_next_group(reader.frame.system, expander);
            }
        }
    }

    /// Starts a new line if the token is on one.
    #[inline(always)]
    fn place(&mut self, token: Token, reader: &mut Reader, expander: &Expander) {
        let frame = &mut reader.frame;
        let offset = frame.lexer.offset_of(token.location()).unwrap_or(frame.lexer.offset());
        self.line = frame.line_at(offset);
        let mut may_move = self.out.follows_splices && (token.has(Flags::WHITE) || expander.is_at_boundary());
        if self.keeps_logical_lines {
            // A macro that gives nothing leaves the line blank, and a token starts at any splices before it.
            may_move = matches!(self.out.ending(), [_, b' ' | b'\n']);
            self.line = frame.line_at(frame.lexer.text().before_splices(offset));
        }
        if token.has(Flags::LINE_START) || may_move && self.line != self.out.line {
            if !self.deferred.is_empty() {
                self.write_deferred();
            }
            let bytes = frame.lexer.text().bytes();
            self.out.go_to(self.line, frame.system);
            self.out.indent(indentation(bytes, offset).saturating_sub(token.has(Flags::WHITE).into()));
            self.previous = Some(Symbol::END);
            if bytes[offset] >= 0xa0 && token.has(Flags::LINE_START) {
                reader.check_line_start(token, expander);
            }
        }
    }

    /// Writes tokens that all count as being on the current line, in a file of the status `file`.
    #[inline(never)]
    fn write_run(&mut self, mut run: &[Token], file: System, lexicon: &Lexicon) {
        if !self.out.in_line {
            self.out.go_to(self.line, file);
            self.out.indent(0);
            self.previous = Some(Symbol::END);
        }
        let mut previous = match self.previous {
            Some(previous) => previous,
            None if run[0].has(Flags::SPACE) => Symbol::SEMICOLON,
            None => self.last_punctuator(lexicon),
        };
        let mask = Flags::SYSTEM.when(self.marks_system_tokens && file == System::No);
        loop {
            if !lexicon.has_multiline_spellings() {
                let expected = mask.when(self.out.system != System::No);
                let count = self.out.put_tokens(run, previous, mask, expected, lexicon.interner());
                let (written, rest) = run.split_at(count);
                if let Some(last) = written.last() {
                    previous = last.symbol();
                }
                run = rest;
            }
            let Some((&token, rest)) = run.split_first() else { break };
            previous = self.write_token(token, previous, mask, lexicon);
            run = rest;
        }
        self.previous = Some(previous);
    }

    /// Writes any token, after `previous`, which is the end symbol at the start of a line.
    #[inline(never)]
    fn write_token(&mut self, token: Token, mut previous: Symbol, mask: Flags, lexicon: &Lexicon) -> Symbol {
        if mask != Flags::NONE && token.has(mask) != (self.out.system != System::No) {
            self.out.go_to(self.line, if token.has(mask) { System::ExternC } else { System::No });
            self.out.indent(0);
            previous = Symbol::END;
        }
        // At the start of a line, a `#` would be taken for a directive when the text is read again.
        let would_paste = match previous {
            Symbol::END => token.is_hash() && token.has(Flags::BOUNDARY),
            _ => token.has(Flags::BOUNDARY) && self.concatenation.joins(previous, token.symbol(), lexicon),
        };
        self.out.make_room();
        self.out.put(b" ", if token.has(Flags::SPACE) || would_paste { 1 } else { 0 });
        let spelling = lexicon.spelling(token.symbol());
        if lexicon.has_multiline_spellings() && spelling.ends_with(b"\n") {
            // What follows a line break among the arguments of a call is still on the line of the call.
            self.out.write_lines(spelling);
            self.out.go_to(self.line, self.out.system);
            self.out.indent(0);
        } else if lexicon.has_multiline_spellings() {
            let line = self.out.line;
            self.out.write_lines(spelling);
            self.line = self.line.wrapping_add(self.out.line.wrapping_sub(line));
        } else {
            self.out.write(spelling);
        }
        token.symbol()
    }

    /// The token that copied text ends in, when a macro follows it with no space, as the `-` of `-NEG` does. `;` stands
    /// for any token that joins nothing.
    #[inline]
    fn last_punctuator(&self, lexicon: &Lexicon) -> Symbol {
        let written = self.out.ending();
        if !matches!(
            written.last(),
            Some(b'!' | b'#'..=b'&' | b'*' | b'+' | b'-'..=b'/' | b':' | b'<'..=b'>' | b'^' | b'|' | b'\\')
        ) {
            return Symbol::SEMICOLON;
        }
        let ending = |len: usize| lexicon.interner().get(&written[written.len() - len..]);
        let pair = ending(2).filter(|&pair| matches!(pair, Symbol::ARROW | Symbol::LESS_EQUAL | Symbol::DIGRAPH_HASH));
        pair.or(ending(1)).filter(|&symbol| lexicon.kind(symbol) != Kind::Identifier).unwrap_or(Symbol::SEMICOLON)
    }

    #[inline(always)]
    fn drain(&mut self, reader: &mut Reader) {
        while let Some(event) = reader.events.pop_front() {
            self.handle(event, reader.frame.system);
        }
    }

    #[inline(never)]
    fn handle(&mut self, event: Event, system: System) {
        self.gave_only_text &= matches!(event, Event::Directive { .. });
        match event {
            Event::FileChanged { change, name, line, system } => {
                self.out.change_file(name.clone(), line, system, change);
                if let Some(directory) = self.directory.take() {
                    self.out.change_file(directory.into(), 1, system, FileChange::Rename);
                }
            }
            Event::Including { line: 0 } => {}
            Event::Including { line } => self.out.go_to(line, self.out.system),
            Event::Directive { line, text, .. } => {
                self.out.begin_recording_at(line, system);
                self.out.go_to(line, system);
                self.out.write_lines(&text);
                self.out.end_line();
            }
            Event::Deferred(text) => self.deferred.push(text),
            Event::DeferredAreDue => self.write_deferred(),
            Event::Diagnostic(diagnostic) => (self.report)(diagnostic),
        }
    }

    /// `-dU`: gcc writes the latest use first, and all definitions before the names that have none.
    fn write_deferred(&mut self) {
        self.deferred.sort_by_key(|text| text.starts_with(b"#define"));
        while let Some(text) = self.deferred.pop() {
            self.out.end_line();
            self.out.write_lines(&text);
        }
    }
}
