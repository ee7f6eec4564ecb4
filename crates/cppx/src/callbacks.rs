//! Hearing of what a run does between its tokens.

use std::ops::Range;
use std::path::Path;

use cppx_driver::stream::{Lookup, Note};
use cppx_host::bytes_to_path;

use crate::{Conditional, Expansion, Header, Location, Macro, Preprocessor};

/// Is told by [`Preprocessor::next_token_with`] what comes before each token, in order. Each method does nothing
/// unless it is overridden, and gets the run so that it can look up spellings and positions.
///
/// ```
/// use cppx::{Callbacks, Config, Macro, Preprocessor, Source};
///
/// struct Outline(Vec<String>);
///
/// impl Callbacks for Outline {
///     fn defined(&mut self, run: &Preprocessor, definition: &Macro) {
///         self.0.push(format!("{} is {}", definition.name(), run.join(definition.body())));
///     }
/// }
///
/// let config = Config::new().with_flags(["-nostdinc"])?;
/// let mut run = Preprocessor::new(Source::text("a.h", "#define SIZE (4 << 10)"), &config)?;
/// let mut outline = Outline(Vec::new());
/// while run.next_token_with(&mut outline).is_some() {}
/// assert_eq!(outline.0, ["SIZE is (4 << 10)"]);
/// # Ok::<(), cppx::Diagnostic>(())
/// ```
#[expect(unused_variables, reason = "the names are for those who implement the methods")]
pub trait Callbacks {
    /// A `#define` in a file has been run.
    fn defined(&mut self, run: &Preprocessor, definition: &Macro) {}

    /// An `#undef` has removed the macro whose name is at `at`.
    fn undefined(&mut self, run: &Preprocessor, name: &str, at: Location) {}

    /// Whether [`expanded`](Self::expanded) is to be called. By default it is not, since that takes time.
    fn wants_expansions(&self) -> bool {
        false
    }

    /// A macro is being replaced, in the text, in a directive or within another. **This needs
    /// [`wants_expansions`](Self::wants_expansions).** A call is told of before the macros in its arguments and its
    /// body.
    fn expanded(&mut self, run: &Preprocessor, expansion: Expansion<'_>) {}

    /// `defined`, `#ifdef` or one of their kin has asked about the name at `at`. If that is a macro, `defined_at` is
    /// where its definition names it. For `__LINE__` and its kin, that is in no file.
    fn tested(&mut self, run: &Preprocessor, name: &str, defined_at: Option<Location>, at: Location) {}

    /// A conditional directive has been run. The macros in its condition have been told of. One that lies wholly within
    /// skipped lines is not run.
    fn conditional(&mut self, run: &Preprocessor, conditional: Conditional<'_>) {}

    /// The `__has_include` or `__has_include_next` at `at` has looked for a header, and perhaps `found` it.
    fn has_include(&mut self, run: &Preprocessor, header: Header<'_>, found: Option<&Path>, at: Location) {}

    /// The `#include` at `at` has looked for a header, and perhaps `found` it. A guard may yet keep it from being
    /// entered. `at` is the word `include`, and not the `#` or the header's name.
    fn included(&mut self, run: &Preprocessor, header: Header<'_>, found: Option<&Path>, at: Location) {}

    /// The `#include` at `at` does not enter the `file` that it found, since its `guard` is defined. With no guard,
    /// `#pragma once` or `#import` is the reason.
    fn include_skipped(&mut self, run: &Preprocessor, file: &Path, guard: Option<&str>, at: Location) {}

    /// A file has been entered. The main file counts.
    fn entered(&mut self, run: &Preprocessor, file: &Path) {}

    /// The innermost file has been read to its end.
    fn left(&mut self, run: &Preprocessor) {}

    /// A `#pragma` or `_Pragma` has been met, perhaps one such as `once` that gives no token. `text` holds its words.
    fn pragma(&mut self, run: &Preprocessor, text: &[u8], at: Location) {}

    /// The lines between two conditional directives have been skipped. The range is empty if there are none.
    fn skipped(&mut self, run: &Preprocessor, lines: Range<Location>) {}

    /// A comment outside the skipped lines, as it is written. One in a directive comes after the directive's own call.
    fn comment(&mut self, run: &Preprocessor, text: &[u8], at: Location) {}
}

/// Does nothing.
impl Callbacks for () {}

impl Preprocessor {
    pub(crate) fn call_back(&self, note: Note, callbacks: &mut dyn Callbacks) {
        let view = self.run.engine.view();
        let path = |at| view.position(at).map(|position| position.path);
        match note {
            Note::Defined(name, binding) => {
                if let Some(definition) = self.describe(name.symbol(), binding) {
                    callbacks.defined(self, &definition);
                }
            }
            Note::Undefined(name) => callbacks.undefined(self, self.name(name.symbol()), Location(name.location())),
            Note::Called(call) => callbacks.expanded(self, Expansion { run: self, call: &call }),
            Note::Tested(name, binding) => {
                let defined_at = binding.map(|binding| Location(binding.location()));
                callbacks.tested(self, self.name(name.symbol()), defined_at, Location(name.location()));
            }
            Note::Conditional(branch) => callbacks.conditional(self, Conditional { run: self, branch }),
            Note::Included(ref lookup) | Note::HasInclude(ref lookup) => {
                let &Lookup { at, ref name, angled, file } = lookup;
                let header = Header { name: &bytes_to_path(name), angled, includer: path(at).unwrap_or("".as_ref()) };
                match note {
                    Note::Included(_) => callbacks.included(self, header, file.and_then(path), Location(at)),
                    _ => callbacks.has_include(self, header, file.and_then(path), Location(at)),
                }
            }
            Note::NotEntered { at, file, guard } => {
                if let Some(file) = path(file) {
                    callbacks.include_skipped(self, file, guard.map(|guard| self.name(guard)), Location(at));
                }
            }
            Note::Entered(start) => {
                if let Some(file) = path(start) {
                    callbacks.entered(self, file);
                }
            }
            Note::Left => callbacks.left(self),
            Note::Pragma(at, text) => callbacks.pragma(self, &text, Location(at)),
            Note::Skipped(lines) => callbacks.skipped(self, Location(lines.start)..Location(lines.end)),
            Note::Comment(range) => {
                let Some(start) = view.position(range.start) else { return };
                let text = &start.text[start.offset..][..(range.end.0 - range.start.0) as usize];
                callbacks.comment(self, text, Location(range.start));
            }
        }
    }
}
