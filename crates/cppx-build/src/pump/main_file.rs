//! The two warnings for which gcc tells the main file by its name.
//!
//! An absolute source has the mirror's path on the farm, and a `#line` or a line marker that gives back its own makes
//! it a header in gcc's eyes.
//!
//! | Warning | Given | So |
//! |---|---|---|
//! | `-Wsubobject-linkage` | Only in headers | The source turns it off, unless a header might draw it |
//! | `-Wunused-const-variable=1` | Only in the main file | A source that might draw it is declined |

use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use memchr::memmem;

use crate::job::Job;

/// What comes before the `#line` of a C++ source.
pub(super) const NO_LINKAGE_WARNING: &[u8] = b"#pragma GCC diagnostic ignored \"-Wsubobject-linkage\"\n";

/// Whether the flags leave on a warning that gcc gives by default.
pub(super) fn warns_of_linkage(job: &Job) -> bool {
    last_choice(job, &["subobject-linkage"]).unwrap_or(true)
}

/// Whether the flags ask for `-Wunused-const-variable=1` by name.
pub(super) fn names_constant_warning(job: &Job) -> bool {
    last_choice(job, &["unused-const-variable=1"]) == Some(true)
}

/// Whether they imply it for C. The most specific flag wins, and with no level it covers headers too.
pub(super) fn implies_constant_warning(job: &Job) -> bool {
    let levels = ["unused-const-variable", "unused-const-variable=0", "unused-const-variable=2"];
    last_choice(job, &levels).is_none()
        && ["unused-variable", "unused", "all"].iter().find_map(|name| last_choice(job, &[name])) == Some(true)
}

/// Whether the last flag for one of these warnings turns it on. `None` if there is no such flag.
fn last_choice(job: &Job, names: &[&str]) -> Option<bool> {
    let mut choice = None;
    for flag in &job.flags {
        if flag.name == "-w" {
            return Some(false);
        }
        let Some(warning) = flag.words[0].to_str().and_then(|word| word.strip_prefix("-W")) else { continue };
        if names.contains(&warning.strip_prefix("error=").unwrap_or(warning)) {
            choice = Some(true);
        } else if warning.strip_prefix("no-").is_some_and(|name| names.contains(&name)) {
            choice = Some(false);
        }
    }
    choice
}

/// How far a declaration at file scope has been read.
#[derive(Default)]
struct Declaration {
    is_static: bool,
    is_const: bool,
    is_in_initializer: bool,
}

/// The name of a `static const` variable of a C file that the file might not use. A use does not count in a directive,
/// or in a conditional group that the definition is outside of.
pub(super) fn unused_constant(text: &Arc<Text>, dialect: Dialect) -> Option<String> {
    memmem::find(text.bytes(), b"const")?;
    let mut lexer = Lexer::new(Arc::clone(text), Location::NONE, dialect, Vectors::best());
    let mut lexicon = Lexicon::default();
    // The open conditional groups, by the offsets of their directives.
    let mut groups = Vec::new();
    // Each name that has had no use yet, with the groups around its definition.
    let mut unused = Vec::new();
    let mut declaration = Declaration::default();
    let mut depth = 0_usize;
    let mut previous = None;
    loop {
        let mut token = lexer.next(&mut lexicon);
        if !token.is_end() && matches!(lexicon.spelling(token.symbol()), b"#" | b"%:") {
            token = lexer.next(&mut lexicon);
            if !token.is_end() {
                let directive = lexicon.spelling(token.symbol());
                if directive.starts_with(b"el") || directive == b"endif" {
                    groups.pop();
                }
                if directive.starts_with(b"el") || directive.starts_with(b"if") {
                    groups.push(lexer.offset());
                }
            }
            while !token.is_end() {
                token = lexer.next(&mut lexicon);
            }
        }
        while !token.is_end() {
            let symbol = token.symbol();
            let spelling = lexicon.spelling(symbol);
            if depth > 0 || declaration.is_in_initializer {
                unused.retain(|(name, around): &(_, Vec<usize>)| *name != symbol || !around.starts_with(&groups));
            } else if declaration.is_static && declaration.is_const && matches!(spelling, b"=" | b"[" | b";" | b",") {
                unused.extend(previous.map(|name| (name, groups.clone())));
            }
            let is_word = spelling.first().is_some_and(|&first| !first.is_ascii_punctuation() || first == b'_');
            match (spelling, depth) {
                // The body of a function, which follows a `)`, ends its declaration.
                (b"{", 0) if previous.is_none() && !declaration.is_in_initializer => {
                    declaration = Declaration::default();
                    depth += 1;
                }
                (b"{" | b"(" | b"[", _) => depth += 1,
                (b"}" | b")" | b"]", _) => depth = depth.saturating_sub(1),
                (b"static", 0) => declaration.is_static = true,
                (b"const", 0) => declaration.is_const = true,
                (b"=", 0) => declaration.is_in_initializer = true,
                (b",", 0) => declaration.is_in_initializer = false,
                (b";", 0) => declaration = Declaration::default(),
                _ => {}
            }
            previous = is_word.then_some(symbol);
            token = lexer.next(&mut lexicon);
        }
        if !lexer.next_line() {
            return unused.first().map(|&(name, _)| String::from_utf8_lossy(lexicon.spelling(name)).into_owned());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unused(text: &str) -> Option<String> {
        unused_constant(&Arc::new(Text::new(text.into())), Dialect::default())
    }

    #[test]
    fn a_constant_is_unused_unless_its_use_is_compiled_whenever_it_is() {
        for text in [
            "static const int c = 1;",
            "static const int a = 1, c = a;",
            "const static struct s { int a; } c[2] = {{1}, {2}};",
            "static const int c = 1;\n#define C c\n",
            "static const int c = 1;\n#if A\nint f() { return c; }\n#endif\n",
        ] {
            assert_eq!(unused(text).as_deref(), Some("c"), "{text}");
        }
        for text in [
            "static const int c = 1; int f() { return c; }",
            "#if A\nstatic const int c[] = {1};\nconst int *p = c;\n#endif\n",
            "static const char *f(int a, int b) { static const int c = 1; } int d;",
            "const int c = 1; static int d;",
        ] {
            assert_eq!(unused(text), None, "{text}");
        }
    }
}
