//! Whether the text between a job's directives might matter, found without expanding it.
//!
//! A scan passes over that text. There, `_Pragma("once")` or `_Pragma("pop_macro(\"X\")")` could change which files are
//! read, and `__TIME__` could give something else on the farm. A job whose files might lead to one of these is expanded
//! in full. The search goes by tokens, so all that it misses is a name that `##` has put together from other pieces.

use std::sync::{Arc, LazyLock};

use cppx_token::lanes::{Vectors, is_word};
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use memchr::memmem::Finder;

/// What a file may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mention {
    /// A built-in macro whose value may differ on the farm.
    LocalMacro,
    /// A `_Pragma` that does not start with the name of a harmless pragma, as in `_Pragma(#x)`.
    OpenPragmaOperator,
    /// The name of a pragma that is not harmless, outside `#pragma`. It matters only if some file has an open operator.
    PragmaName,
    /// `namespace {`, or a `namespace` that ends its line.
    UnnamedNamespace,
    /// `omp target` or `omp declare target`.
    Offloading,
}

const LOCAL_MACROS: &str = "__DATE__ __TIME__ __TIMESTAMP__ __BASE_FILE__";
/// The pragmas that leave the preprocessor alone, by their first words.
const HARMLESS: &str = "STDC acc clang loop message nounroll omp pack unroll warning weak";
/// The same, after `GCC`.
const HARMLESS_AFTER_GCC: &str = "diagnostic error ivdep novector poison unroll visibility warning";

impl Mention {
    /// Whether the text holds one outside its comments.
    pub(super) fn is_in(self, text: &Arc<Text>, dialect: Dialect) -> bool {
        let mut offsets = self.candidates(text.bytes());
        offsets.sort_unstable();
        let mut lexer = Lexer::new(Arc::clone(text), Location::NONE, dialect, Vectors::best());
        let mut lexicon = None;
        for offset in offsets {
            if let Some(start) = skip_to_line_of(&mut lexer, offset) {
                lexer.seek(start);
                if self.is_in_line(&spellings(&mut lexer, lexicon.get_or_insert_with(Lexicon::default))) {
                    return true;
                }
                lexer.next_line();
            }
        }
        false
    }

    /// An offset in each line that may hold one.
    fn candidates(self, bytes: &[u8]) -> Vec<usize> {
        static LOCAL: LazyLock<[Finder; 3]> =
            LazyLock::new(|| ["__DATE__", "__TIME", "__BASE_FILE__"].map(Finder::new));
        static OPERATOR: LazyLock<[Finder; 1]> = LazyLock::new(|| ["_Pragma"].map(Finder::new));
        static NAMES: LazyLock<[Finder; 3]> = LazyLock::new(|| ["once", "_macro", "GCC"].map(Finder::new));
        static NAMESPACE: LazyLock<[Finder; 1]> = LazyLock::new(|| ["namespace"].map(Finder::new));
        static TARGET: LazyLock<[Finder; 1]> = LazyLock::new(|| ["target"].map(Finder::new));
        let finders: &[Finder] = match self {
            Self::UnnamedNamespace => &*NAMESPACE,
            Self::Offloading => &*TARGET,
            Self::LocalMacro => &*LOCAL,
            Self::OpenPragmaOperator => &*OPERATOR,
            Self::PragmaName => &*NAMES,
        };
        let mut offsets: Vec<usize> = finders.iter().flat_map(|finder| finder.find_iter(bytes)).collect();
        offsets.extend(memchr::memchr2_iter(b'\\', b'?', bytes).filter(|&at| is_splice_in_word(bytes, at)));
        offsets
    }

    fn is_in_line(self, line: &[String]) -> bool {
        // The scan has run every directive. Only the body of a macro can come up again.
        let is_directive = matches!(line, [hash, name, ..] if matches!(&**hash, "#" | "%:") && name != "define");
        if is_directive && self != Self::Offloading {
            return false;
        }
        line.iter().enumerate().any(|(index, token)| match self {
            Self::LocalMacro => is_among(token, LOCAL_MACROS),
            Self::OpenPragmaOperator => token == "_Pragma" && !is_harmless_operand(&line[index + 1..]),
            Self::UnnamedNamespace => token == "namespace" && line.get(index + 1).is_none_or(|next| next == "{"),
            Self::Offloading => {
                let words = words_of_string(token);
                let words = words.unwrap_or_else(|| line[index..].iter().take(3).map(String::as_str).collect());
                matches!(words[..], ["omp", "target", ..] | ["omp", "declare", "target"])
            }
            Self::PragmaName => match words_of_string(token) {
                Some(words) => names_pragma(&words),
                None => names_pragma(&[token, line.get(index + 1).map_or("", |next| next)]),
            },
        })
    }
}

/// Whether a backslash or its trigraph at this offset may join two parts of a word.
fn is_splice_in_word(bytes: &[u8], at: usize) -> bool {
    if at == 0 || !is_word(bytes[at - 1]) {
        return false;
    }
    let ([b'\\', rest @ ..] | [b'?', b'?', b'/', rest @ ..]) = &bytes[at..] else { return false };
    let blanks = rest.iter().take_while(|&&byte| byte <= b' ' && byte != b'\n').count();
    matches!(rest[blanks..], [b'\n', next, ..] if is_word(next) || matches!(next, b'\\' | b'?'))
}

/// Moves past the logical line that holds `offset`, and gives its start. `None` if that line has been passed already.
fn skip_to_line_of(lexer: &mut Lexer, offset: usize) -> Option<usize> {
    while lexer.offset() <= offset {
        let start = lexer.offset();
        lexer.skip_line();
        if lexer.offset() > offset {
            return Some(start);
        }
        if !lexer.next_line() {
            break;
        }
    }
    None
}

/// The tokens of the rest of a line.
fn spellings(lexer: &mut Lexer, lexicon: &mut Lexicon) -> Vec<String> {
    let mut line = Vec::new();
    loop {
        let token = lexer.next(lexicon);
        if token.is_end() {
            return line;
        }
        line.push(String::from_utf8_lossy(lexicon.spelling(token.symbol())).into_owned());
    }
}

/// Whether the tokens after `_Pragma` are like `("omp for")`, or like `(STRINGIZE(GCC diagnostic x))`.
fn is_harmless_operand(tokens: &[String]) -> bool {
    let mut rest: &[&str] = &Vec::from_iter(tokens.iter().map(String::as_str));
    loop {
        rest = match rest {
            ["(", string, ")", ..] if let Some(words) = words_of_string(string) => return is_harmless(&words),
            ["(", _, "(", inner @ ..] if is_harmless(inner) => return true,
            ["(", _, call @ ..] if call.first() == Some(&"(") => call,
            _ => return false,
        };
    }
}

fn is_harmless(words: &[&str]) -> bool {
    match words {
        ["GCC", name, ..] => is_among(name, HARMLESS_AFTER_GCC),
        [name, ..] => is_among(name, HARMLESS),
        [] => false,
    }
}

/// `_macro` is for `push ## _macro`.
fn names_pragma(words: &[&str]) -> bool {
    match words {
        ["once" | "push_macro" | "pop_macro" | "_macro", ..] => true,
        ["GCC", ..] => !is_harmless(words),
        _ => false,
    }
}

/// The first two words of a token, if it is a string literal.
fn words_of_string(token: &str) -> Option<Vec<&str>> {
    let (_, inside) = token.strip_suffix('"')?.split_once('"')?;
    let words = inside.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    Some(words.filter(|word| !word.is_empty()).take(2).collect())
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(mention: Mention, with: &[&str], without: &[&str]) {
        let is_in = |text: &str| mention.is_in(&Arc::new(Text::new(text.into())), Dialect::default());
        assert_eq!(Vec::from_iter(with.iter().filter(|text| !is_in(text))), [""; 0].each_ref());
        assert_eq!(Vec::from_iter(without.iter().filter(|text| is_in(text))), [""; 0].each_ref());
    }

    #[test]
    fn a_local_macro_counts_in_text_and_in_definitions() {
        let with = ["/* __DATE__\n*/\na\n__DATE__", "#define NOW __TIME__", "__TIMES\\\nTAMP__"];
        check(Mention::LocalMacro, &with, &["/* a\n__DATE__ */", "\"__TIME__\" __TIMER", "#ifdef __BASE_FILE__"]);
    }

    #[test]
    fn an_operator_is_open_unless_its_pragma_is_known() {
        let with =
            ["_Pragma(\"once\")", "#define P(x) _Pragma(#x)", "_Pragma(S(x))", "_Pragma(S(GCC x))", "_Pragma\n("];
        let without = ["_Pragma(\"omp for\")", "#define D(s) _Pragma(S(T(GCC diagnostic s)))", "/* _Pragma */"];
        check(Mention::OpenPragmaOperator, &with, &without);
    }

    #[test]
    fn a_pragma_may_be_named_by_tokens_or_in_a_string() {
        let with = ["P(once)", "#define S L\" pop_macro(\\\"X\\\")\"", "P(op ## _macro(x))", "P(GCC target(\"avx\"))"];
        let without = ["#pragma once", "/* once */ pthread_once", "P(GCC warning x)", "#error GCC is too old"];
        check(Mention::PragmaName, &with, &without);
    }
}
