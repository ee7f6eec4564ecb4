//! Which macros are assertions that some build leaves out, and with them any side effect of their argument.
//!
//! A name is not enough: a test framework's `ASSERT_TRUE` is never left out, and `VERIFY` may be `assert` in one build
//! and still evaluate its argument in the other. What tells is the macro's definition for the other build, which is in
//! a skipped group of the same file or of the caller's, and so is read here as text.

use cppx_driver::observer::View;
use cppx_token::{Location, Token};
use memchr::memmem;
use rustc_hash::FxHashMap;

use super::candidate::Callee;

/// The assertions of system headers that are left out by other means than a definition that drops the argument.
const KNOWN: [&[u8]; 4] = [b"assert", b"Q_ASSERT", b"DCHECK", b"SDL_assert"];

/// What a macro's other definitions do with one of its arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum OtherBuilds {
    /// There are none, or they hand it to an assertion.
    Alike,
    /// They evaluate it.
    Evaluate,
    /// One of them does not.
    Drop,
}

#[derive(Default)]
pub(super) struct Assertions {
    /// How many conditional groups are open.
    depth: usize,
    /// The depth of the outermost one whose condition is about debugging, such as `#ifndef NDEBUG`.
    debug_depth: Option<usize>,
    /// Whether there has been an `#undef NDEBUG`, which is how a test keeps its assertions.
    pub(super) stay_on: bool,
    /// By a macro's definition, the index of its parameter, and the start of the file that calls it.
    known: FxHashMap<(Location, usize, Location), OtherBuilds>,
}

impl Assertions {
    /// Takes note of the directive with this name.
    pub(super) fn follow_directive(&mut self, name: Token, view: View) {
        let line = || logical_line(view.text_from(name.location()));
        let directive = view.lexicon().spelling(name.symbol());
        if directive.starts_with(b"if") {
            self.depth += 1;
        }
        if directive.starts_with(b"if") || directive.starts_with(b"elif") {
            if self.debug_depth.is_none() && (holds(line(), "DEBUG") || holds(line(), "ASSERT")) {
                self.debug_depth = Some(self.depth);
            }
        } else if directive == b"endif" {
            self.debug_depth = self.debug_depth.filter(|&depth| depth < self.depth);
            self.depth = self.depth.saturating_sub(1);
        } else if directive == b"undef" && words_of(line()).nth(1) == Some(b"NDEBUG") {
            self.stay_on = true;
        }
    }

    /// Whether the code that is being read is itself left out with the assertions.
    pub(super) fn is_in_debug_code(&self) -> bool {
        self.debug_depth.is_some()
    }

    /// What becomes of a call's argument at `index` in other builds.
    pub(super) fn other_builds(&mut self, callee: Callee, index: usize, view: View) -> OtherBuilds {
        let (Some(defined), Some(called)) = (view.position(callee.defined), view.position(callee.name.location()))
        else {
            return OtherBuilds::Alike;
        };
        let name = view.lexicon().spelling(callee.name.symbol());
        let calling_file = Location(callee.name.location().0 - called.offset as u32);
        *self.known.entry((callee.defined, index, calling_file)).or_insert_with(|| {
            // A test may keep its assertions' effects with `#ifdef NDEBUG` and a `#define assert(e) (void)(e)`.
            if called.path != defined.path
                && let Some(own) = read_definitions(called.text, name, index, None)
            {
                return own;
            }
            if defined.is_system && KNOWN.contains(&name) {
                return OtherBuilds::Drop;
            }
            read_definitions(defined.text, name, index, Some(defined.offset)).unwrap_or(OtherBuilds::Alike)
        })
    }
}

/// Whether a macro is named like `assert`, `g_assert` or `DCHECK_EQ`, and not like `static_assert`.
pub(super) fn is_assertion_name(name: &[u8]) -> bool {
    let name = name.to_ascii_lowercase();
    (holds(&name, "assert") || holds(&name, "dcheck")) && !["static", "compile"].iter().any(|word| holds(&name, word))
}

/// What the definitions of `name` in a file do with their argument at `index`, but for the one at the offset `current`.
fn read_definitions(text: &[u8], name: &[u8], index: usize, current: Option<usize>) -> Option<OtherBuilds> {
    memmem::find_iter(text, name)
        .filter(|&offset| Some(offset) != current && text[..offset].trim_ascii_end().ends_with(b"define"))
        .filter_map(|offset| read_definition(&text[offset + name.len()..], index))
        .max()
}

/// What a definition does with its argument at `index`. `text` starts after the macro's name.
fn read_definition(text: &[u8], index: usize) -> Option<OtherBuilds> {
    let line = logical_line(text.strip_prefix(b"(")?);
    let (parameters, body) = line.split_at(memchr::memchr(b')', line)?);
    let parameter = parameters.split(|&byte| byte == b',').take(index + 1).last()?;
    let parameter = words_of(parameter).next().unwrap_or(b"__VA_ARGS__");
    let code: Vec<_> = words_of(without_comment(body)).collect();
    let mentions = code.iter().filter(|&&word| word == parameter).count();
    // `(void)sizeof(x)`, `0 && (x)` and `while (false) f(x)` name the argument only to keep the compiler quiet.
    let is_unevaluated = |pair: &[&[u8]]| pair[1] == parameter && matches!(pair[0], b"sizeof" | b"0" | b"false");
    Some(if mentions == code.windows(2).filter(|pair| is_unevaluated(pair)).count() {
        OtherBuilds::Drop
    } else if code.iter().any(|word| is_assertion_name(word)) {
        OtherBuilds::Alike
    } else {
        OtherBuilds::Evaluate
    })
}

/// The text as far as the first line end that no backslash escapes.
fn logical_line(text: &[u8]) -> &[u8] {
    let end = memchr::memchr_iter(b'\n', text).find(|&end| !text[..end].ends_with(b"\\"));
    &text[..end.unwrap_or(text.len())]
}

/// The line without a comment at its end.
fn without_comment(line: &[u8]) -> &[u8] {
    let block = memmem::rfind(line, b"/*").filter(|_| line.trim_ascii_end().ends_with(b"*/"));
    &line[..block.or_else(|| memmem::find(line, b"// ")).unwrap_or(line.len())]
}

/// The names and numbers in some text.
fn words_of(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').filter(|word| !word.is_empty())
}

fn holds(text: &[u8], part: &str) -> bool {
    memmem::find(text, part.as_bytes()).is_some()
}
