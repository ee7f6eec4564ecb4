//! A source file with its headers written in place of its `#include` lines.
//!
//! All else is copied as it is, skipped groups and comments too, so the compiler decides each conditional again and
//! warns of what it finds. Only what needs the files themselves is changed:
//!
//! | In the source | In the text |
//! |---|---|
//! | `#include "a.h"` | `# 1 "a.h" 1`, the header, and a marker to come back. A lone `#` if the header is not entered. |
//! | `#pragma once` | `#` |
//! | `#pragma GCC system_header` | A marker with the flag 3 |
//! | `#if __has_include(<a.h>) && A` | `#if 1` or `#if 0` |
//!
//! A lone `#` is the null directive. Like the directive that it stands for, it keeps a `(` on the next line from
//! making a call of a macro's name on the line before.

use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use cppx_driver::observer::{Notice, Observer, Presumed, View};
use cppx_host::path_to_bytes;
use cppx_token::{Dialect, Location, Token};
use cppx_toolchain::{Family, Toolchain};

use super::header_guard::HeaderGuard;
use super::mentions::{Reading, Unexpanded};
use super::pieces::Pieces;
use super::pragmas::{Pragmas, Role, Site};
use super::{Declined, decline, quote_name};

/// Each header that is entered defines a macro of this name and its number. See [`Inlined::headers`].
pub(super) const ENTERED: &str = "__cppx_entered_";

/// A macro with two parameters and no body. A call with too few arguments is an error wherever it is expanded.
pub(super) const FORBIDDEN: &str = "__cppx_forbidden";

/// What the [`Inliner`] gives.
#[derive(Default)]
pub(super) struct Inlined {
    pub(super) text: Pieces,
    /// The files in it, with their directives and the groups that cppx skipped.
    pub(super) files: Vec<Reading>,
    /// How many times a header was entered. If the compiler skips one, it has taken another path than cppx did.
    pub(super) headers: usize,
}

/// An observer that writes the text, and declines what the text cannot stand for. For clang it leaves out all but the
/// directives and skipped groups.
pub(super) struct Inliner {
    state: State,
    inlined: Inlined,
    declined: Option<Declined>,
}

struct State {
    family: Family,
    warns_of_header_guards: bool,
    pragmas: Pragmas,
    files: Vec<OpenFile>,
    directive: Option<Directive>,
    /// The length of the text after the `#` of the latest `#include`.
    after_include_hash: Option<usize>,
}

struct OpenFile {
    reading: Reading,
    start: Location,
    /// The offset up to which the file has been dealt with.
    done: usize,
    /// The name for line markers, in quotes.
    name: Vec<u8>,
    /// What `#line` has added to the numbers of its lines.
    line_shift: u32,
    is_system: bool,
    is_predefined: bool,
    directives: usize,
    guard: HeaderGuard,
}

/// The directive that is being run.
#[derive(Clone, Copy)]
struct Directive {
    name: Token,
    treatment: Treatment,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    Copy,
    /// It is copied, and changes the name or line that later markers give.
    Renumber,
    Include,
    /// It becomes the null directive.
    Drop,
    /// It is a condition that needs files, and becomes its value.
    Decide(bool),
}

impl Observer for Inliner {
    fn notice(&mut self, notice: Notice<'_>, view: View<'_>) {
        if self.declined.is_none()
            && let Err(reason) = self.state.follow(notice, view, &mut self.inlined)
        {
            self.declined = Some(reason);
        }
    }

    fn reads_definitions(&self) -> bool {
        false
    }
}

impl Inliner {
    pub(super) fn new(toolchain: &Toolchain, dialect: Dialect) -> Self {
        let family = toolchain.family();
        let state = State {
            family,
            warns_of_header_guards: family == Family::Clang || toolchain.edition().compiler_version >= 15,
            pragmas: Pragmas::new(family, dialect),
            files: Vec::new(),
            directive: None,
            after_include_hash: None,
        };
        Self { state, inlined: Inlined::default(), declined: None }
    }

    pub(super) fn finish(self) -> Result<Inlined, Declined> {
        self.declined.map_or(Ok(self.inlined), Err)
    }
}

impl State {
    #[inline(always)]
    fn follow(&mut self, notice: Notice, view: View, out: &mut Inlined) -> Result<(), Declined> {
        match notice {
            Notice::Entered(start) => return self.enter(start, view, out),
            Notice::Left => return self.leave(view, out),
            _ => {}
        }
        let Some(file) = self.files.last_mut().filter(|file| !file.is_predefined) else { return Ok(()) };
        match notice {
            Notice::Directive(name) if !name.is_end() => self.start_directive(name, view, out)?,
            Notice::DirectiveEnded(end) => self.end_directive(end, view, out)?,
            Notice::Skipped(start, hash) => {
                file.note_unexpanded(start..hash, false);
                if self.family == Family::Clang {
                    out.text.own.extend(file.take(hash));
                }
            }
            Notice::Tested { name, defined: false } => file.guard.see_test(file.directives, name.symbol()),
            Notice::Defined(name) => file.guard.see_definition(file.directives, name.symbol()),
            Notice::Decided(outcome) => {
                if let Some(Directive { treatment: Treatment::Decide(value), .. }) = &mut self.directive {
                    *value = outcome;
                }
            }
            Notice::Pragma(_, text) => {
                let is_in_system_header = file.is_system;
                self.see_pragma(text, is_in_system_header, view)?;
            }
            Notice::Builtin(name) => self.see_builtin(name, view)?,
            _ => {}
        }
        Ok(())
    }

    #[inline(never)]
    fn see_pragma(&mut self, text: &[u8], is_in_system_header: bool, view: View) -> Result<(), Declined> {
        let is_in_pragma = |directive: &Directive| view.lexicon().spelling(directive.name.symbol()) == b"pragma";
        let directive = self.directive.as_mut().filter(|directive| is_in_pragma(directive));
        let site = Site { is_operator: directive.is_none(), is_in_system_header };
        let role = self.pragmas.classify(text, site, view)?;
        // clang has met the compiler's own pragmas in the finished text.
        let is_spent = role == Role::Inclusion || role == Role::Compiler && self.family == Family::Clang;
        if let Some(directive) = directive
            && is_spent
        {
            directive.treatment = Treatment::Drop;
        }
        Ok(())
    }

    #[inline(never)]
    fn see_builtin(&mut self, name: &str, view: View) -> Result<(), Declined> {
        let is_condition = |directive: &Directive| view.lexicon().spelling(directive.name.symbol()).ends_with(b"if");
        match (name, &mut self.directive) {
            ("__FILE__" | "__FILE_NAME__" | "__LINE__" | "_Pragma", _) | ("__COUNTER__", None) => {}
            ("__has_include" | "__has_include_next", Some(directive)) if is_condition(directive) => {
                directive.treatment = Treatment::Decide(false);
            }
            _ => return decline(format!("'{name}' needs the source itself")),
        }
        Ok(())
    }

    fn start_directive(&mut self, name: Token, view: View, out: &mut Inlined) -> Result<(), Declined> {
        let Some(file) = self.files.last_mut() else { return Ok(()) };
        let treatment = match view.lexicon().spelling(name.symbol()) {
            b"define" | b"undef" | b"if" | b"ifdef" | b"ifndef" | b"elif" | b"elifdef" | b"elifndef" | b"else"
            | b"endif" | b"pragma" | b"warning" => Treatment::Copy,
            b"ident" | b"sccs" if self.family == Family::Clang => Treatment::Drop,
            b"ident" | b"sccs" => Treatment::Copy,
            b"line" => Treatment::Renumber,
            b"include" => Treatment::Include,
            // clang warns if the file that holds it was not found along the search path.
            b"include_next" if file.is_system || self.family == Family::Gcc => Treatment::Include,
            _ => return decline(format!("'#{}' is not known to be safe", view.lexicon().display(name.symbol()))),
        };
        file.directives += 1;
        if self.family == Family::Clang {
            let before = file.take(name.location());
            let last_line = before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
            let text = &mut out.text.own;
            write_line_ends(before, text);
            text.push(b'#');
            text.resize(text.len() + last_line.len().saturating_sub(1), b' ');
        }
        self.directive = Some(Directive { name, treatment });
        Ok(())
    }

    fn end_directive(&mut self, end: Location, view: View, out: &mut Inlined) -> Result<(), Declined> {
        let (Some(file), Some(directive)) = (self.files.last_mut(), self.directive.take()) else { return Ok(()) };
        let is_definition = view.lexicon().spelling(directive.name.symbol()) == b"define";
        file.note_unexpanded(directive.name.location()..end, is_definition);
        // Most directives are just part of the piece that the next one which is changed will end.
        if self.family == Family::Gcc && directive.treatment == Treatment::Copy {
            return Ok(());
        }
        self.write_directive(directive, end, view, out)
    }

    #[inline(never)]
    fn write_directive(
        &mut self,
        directive: Directive,
        end: Location,
        view: View,
        out: &mut Inlined,
    ) -> Result<(), Declined> {
        let Some(file) = self.files.last_mut() else { return Ok(()) };
        if self.family == Family::Gcc {
            file.copy(file.offset(directive.name.location()), &mut out.text);
        }
        let is_system = file.is_system;
        let written = file.take(end);
        let text = &mut out.text.own;
        match directive.treatment {
            Treatment::Copy => text.extend(written),
            Treatment::Renumber => {
                text.extend(written);
                file.follow_renumbering(view);
            }
            _ if !is_system && may_draw_a_warning(written) => {
                return decline(format!("the compiler should see '#{}'", String::from_utf8_lossy(written)));
            }
            Treatment::Include => {
                self.after_include_hash = Some(text.len());
                write_line_ends(written, text);
            }
            Treatment::Drop => {
                write_line_ends(written, text);
                if !file.is_system && view.position(Location(end.0 + 1)).is_some_and(|next_line| next_line.is_system) {
                    file.is_system = true;
                    text.push(b'\n');
                    file.write_marker_for_next_line("", view, text);
                }
            }
            Treatment::Decide(value) => {
                text.extend(view.lexicon().spelling(directive.name.symbol()));
                text.extend(if value { b" 1" } else { b" 0" });
                write_line_ends(written, text);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn enter(&mut self, start: Location, view: View, out: &mut Inlined) -> Result<(), Declined> {
        let (Some(position), Some(text)) = (view.position(start), view.text(start)) else { return Ok(()) };
        self.pragmas.check_change_of_file()?;
        let file = OpenFile {
            reading: Reading { text: Arc::clone(text), unexpanded: Vec::new() },
            start,
            done: 0,
            name: quote_name(path_to_bytes(position.path)),
            line_shift: 0,
            is_system: position.is_system,
            is_predefined: position.is_predefined,
            directives: 0,
            guard: HeaderGuard::default(),
        };
        match self.files.last() {
            None if file.is_predefined => write_predefined(&file, position.text, self.family, &mut out.text.own),
            None => file.write_marker(1, "", &mut out.text.own),
            Some(includer) => {
                // The marker takes the place of the directive, so that the compiler knows which line it was on.
                match self.after_include_hash.take() {
                    Some(length) if !includer.is_predefined => out.text.own.truncate(length),
                    _ => {
                        includer.write_marker(0, "", &mut out.text.own);
                        out.text.own.extend(b"\n#");
                    }
                }
                file.write_marker_after_hash(1, " 1", &mut out.text.own);
            }
        }
        out.text.own.push(b'\n');
        self.files.push(file);
        Ok(())
    }

    #[inline(never)]
    fn leave(&mut self, view: View, out: &mut Inlined) -> Result<(), Declined> {
        let Some(mut file) = self.files.pop() else { return Ok(()) };
        if file.is_predefined {
            out.files.push(file.reading);
            return Ok(());
        }
        let name = String::from_utf8_lossy(&file.name);
        if !file.is_system {
            // The reader adds a line after a last one that ends in a backslash, so the two cases look alike.
            if file.reading.text.bytes().trim_ascii_end().ends_with(b"\\") {
                return decline(format!("{name} ends in a backslash"));
            }
            if self.warns_of_header_guards && file.guard.may_be_misspelt(view) {
                return decline(format!("the include guard of {name} may be misspelt"));
            }
        }
        match self.family {
            Family::Gcc => file.copy(file.reading.text.bytes().len(), &mut out.text),
            Family::Clang => out.text.own.push(b'\n'),
        }
        out.files.push(file.reading);
        let Some(includer) = self.files.last_mut() else { return Ok(()) };
        if self.family == Family::Gcc {
            // A call cannot run past the end of a file. One that does so in the text expands this name too late.
            out.headers += 1;
            let name = format!("{ENTERED}{}", out.headers);
            _ = writeln!(out.text.own, "#define {name}\n{name}\n#undef {name}\n#define {name} {FORBIDDEN}()");
        }
        if includer.is_predefined {
            includer.write_marker(0, " 2", &mut out.text.own);
            out.text.own.push(b'\n');
        } else {
            includer.write_marker_for_next_line(" 2", view, &mut out.text.own);
        }
        self.pragmas.check_change_of_file()
    }
}

impl OpenFile {
    fn offset(&self, location: Location) -> usize {
        (location.0 - self.start.0) as usize
    }

    /// The location up to which the file has been dealt with.
    fn here(&self) -> Location {
        Location(self.start.0 + self.done as u32)
    }

    /// The text from where the file has been dealt with to `end`, which is then how far it has been.
    fn take(&mut self, end: Location) -> &[u8] {
        let end = self.offset(end);
        &self.reading.text.bytes()[std::mem::replace(&mut self.done, end)..end]
    }

    /// Likewise deals with the text up to an offset, by appending it to `out`.
    fn copy(&mut self, end: usize, out: &mut Pieces) {
        out.push(&self.reading.text, std::mem::replace(&mut self.done, end)..end);
    }

    fn note_unexpanded(&mut self, part: Range<Location>, is_definition: bool) {
        let range = part.start.0 - self.start.0..part.end.0 - self.start.0;
        self.reading.unexpanded.push(Unexpanded { range, is_definition });
    }

    /// At the end of a `#line` directive, takes on the name and number that it gave.
    fn follow_renumbering(&mut self, view: View) {
        let next_line = Location(self.here().0 + 1);
        if let (Some(Presumed { name, line, .. }), Some(position)) =
            (view.presumed(next_line), view.position(next_line))
        {
            self.name = quote_name(path_to_bytes(name));
            self.line_shift = line.wrapping_sub(position.line);
        }
    }

    /// At the end of a directive's line, writes the marker for the next. The file's own line end will follow it.
    fn write_marker_for_next_line(&self, flag: &str, view: View, text: &mut Vec<u8>) {
        let line = view.position(self.here()).map_or(0, |position| position.line);
        self.write_marker(line.wrapping_add(1).wrapping_add(self.line_shift), flag, text);
    }

    fn write_marker(&self, line: u32, flag: &str, text: &mut Vec<u8>) {
        text.push(b'#');
        self.write_marker_after_hash(line, flag, text);
    }

    fn write_marker_after_hash(&self, line: u32, flag: &str, text: &mut Vec<u8>) {
        _ = write!(text, " {line} ");
        text.extend(&self.name);
        text.extend(flag.as_bytes());
        if self.is_system {
            text.extend(b" 3");
        }
    }
}

/// Writes `<built-in>` or `<command-line>`, each of whose lines counts as line 0.
fn write_predefined(file: &OpenFile, lines: &[u8], family: Family, text: &mut Vec<u8>) {
    for line in lines.split_inclusive(|&byte| byte == b'\n') {
        // As a system header's, gcc's own `#assert cpu(x86_64)` is not called deprecated, nor clang's macros redefined.
        let is_quiet = family == Family::Clang || line.starts_with(b"#assert");
        file.write_marker(0, if is_quiet { " 3" } else { "" }, text);
        text.push(b'\n');
        text.extend(line);
    }
}

fn write_line_ends(source: &[u8], text: &mut Vec<u8>) {
    text.resize(text.len() + memchr::memchr_iter(b'\n', source).count(), b'\n');
}

/// Whether a directive that is left out may hold a comment in a comment, a trigraph, a stray splice or an odd character.
fn may_draw_a_warning(directive: &[u8]) -> bool {
    let count = |pattern: &[u8]| directive.windows(2).filter(|&pair| pair == pattern).count();
    let is_spliced = directive.contains(&b'\\');
    let has_odd_splice = count(b"\\ ") + count(b"\\\t") > 0 || is_spliced && count(b"//") > 0;
    !directive.is_ascii() || directive.contains(&0) || count(b"/*") > 1 || count(b"??") > 0 || has_odd_splice
}
