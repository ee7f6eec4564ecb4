//! clang's warnings about how statements are laid out, which it cannot give for its finished text.

use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Kind, Lexer, Lexicon, Location, Symbol, Text};

const TAB_STOP: usize = 8;

/// A token outside directives.
#[derive(Clone, Copy)]
struct Word {
    symbol: Symbol,
    /// That of its line, if it is the first there.
    indentation: Option<Indentation>,
    is_in_system_header: bool,
}

#[derive(Clone, Copy, Default)]
struct Indentation {
    bytes: usize,
    /// With tabs expanded.
    columns: usize,
}

impl Indentation {
    fn of(line: &[u8]) -> Self {
        Self::across(&line[..line.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()])
    }

    /// The width of the start of a line.
    fn across(text: &[u8]) -> Self {
        let mut indentation = Self::default();
        for &byte in text {
            indentation.bytes += 1;
            indentation.columns += if byte == b'\t' { TAB_STOP - indentation.columns % TAB_STOP } else { 1 };
        }
        indentation
    }
}

/// The tokens of a text, without its directives.
struct Words {
    lexer: Lexer,
    lexicon: Lexicon,
    /// Where the line starts, until a token has been taken from it.
    line_start: Option<usize>,
    /// Whether an `#else` or an `#elif` has been passed since this was last cleared.
    is_after_else: bool,
    is_in_system_header: bool,
}

impl Words {
    fn new(text: Arc<Text>, dialect: Dialect) -> Self {
        let lexer = Lexer::new(text, Location::NONE, dialect, Vectors::best());
        Self {
            lexer,
            lexicon: Lexicon::default(),
            line_start: Some(0),
            is_after_else: false,
            is_in_system_header: false,
        }
    }

    fn next(&mut self) -> Option<Word> {
        loop {
            let token = self.lexer.next(&mut self.lexicon);
            let line_start = self.line_start.take();
            if token.is_hash() && line_start.is_some() {
                self.read_directive();
            } else if !token.is_end() {
                let indentation = line_start.map(|start| Indentation::of(&self.lexer.text().bytes()[start..]));
                return Some(Word {
                    symbol: token.symbol(),
                    indentation,
                    is_in_system_header: self.is_in_system_header,
                });
            }
            if !self.lexer.next_line() {
                return None;
            }
            self.line_start = Some(self.lexer.offset());
        }
    }

    /// A line marker such as `# 1 "a.h" 1 3` has the flag 3 for a system header.
    fn read_directive(&mut self) {
        let mut symbols = Vec::new();
        while let token = self.lexer.next(&mut self.lexicon)
            && !token.is_end()
        {
            symbols.push(token.symbol());
        }
        self.is_after_else |= symbols.first().is_some_and(|&name| self.lexicon.spelling(name).starts_with(b"el"));
        if let [line, _, flags @ ..] = &symbols[..]
            && self.lexicon.spelling(*line).iter().all(u8::is_ascii_digit)
        {
            self.is_in_system_header = flags.iter().any(|&flag| self.lexicon.spelling(flag) == b"3");
        }
    }

    /// How far in the latest token is, given its length. `None` if no statement would be indented as far.
    fn column_of_latest(&self, length: usize) -> Option<Indentation> {
        const MAX_INDENTATION: usize = 256;
        let start = self.lexer.offset().saturating_sub(length);
        let before = &self.lexer.text().bytes()[start.saturating_sub(MAX_INDENTATION)..start];
        Some(Indentation::across(&before[memchr::memrchr(b'\n', before)? + 1..]))
    }

    fn spelling(&self, word: Word) -> &[u8] {
        self.lexicon.spelling(word.symbol)
    }
}

/// The statement that a `(` belongs to.
#[derive(Clone, Copy)]
enum Statement {
    If,
    Switch,
    /// `for` or `while`, on a line that is indented by so many bytes.
    Loop(usize),
    Other,
}

/// Whether the source of this finished text might draw `-Wempty-body`, as `if (a);` does. clang gives that only if the
/// `;` is on the line of the `)`, and after a line marker it never finds that it is.
pub(super) fn may_have_empty_body(finished: Arc<Text>, dialect: Dialect) -> bool {
    let mut words = Words::new(finished, dialect);
    let mut line_indentation = 0;
    let mut brace_depth = 0_usize;
    // The depth of braces at each `do` whose `while` is still to come.
    let mut open_dos = Vec::new();
    let mut open_parens = Vec::new();
    let mut next_paren = Statement::Other;
    let mut follows_statement = false;
    let mut just_closed = Statement::Other;
    let mut just_emptied = Statement::Other;
    while let Some(word) = words.next() {
        let spelling = words.spelling(word);
        let may_warn = match std::mem::replace(&mut just_emptied, Statement::Other) {
            // glibc's `assert` is `if (a) ; else fail()`, which draws none.
            Statement::If => spelling != b"else",
            Statement::Switch => true,
            // `while (a--);` draws it only before a block, or before a statement that is further in.
            Statement::Loop(indentation) => {
                spelling == b"{" || spelling != b"}" && word.indentation.is_none_or(|next| next.bytes > indentation)
            }
            Statement::Other => false,
        };
        if may_warn {
            return true;
        }
        if let Some(indentation) = word.indentation {
            line_indentation = indentation.bytes;
        }
        let closed = std::mem::replace(&mut just_closed, Statement::Other);
        let opening = std::mem::replace(&mut next_paren, Statement::Other);
        match spelling {
            b"if" => next_paren = Statement::If,
            b"switch" => next_paren = Statement::Switch,
            b"constexpr" => next_paren = opening,
            b"do" => open_dos.push(brace_depth),
            b"while" if follows_statement && open_dos.last() == Some(&brace_depth) => _ = open_dos.pop(),
            b"for" | b"while" => next_paren = Statement::Loop(line_indentation),
            b"{" => brace_depth += 1,
            b"}" => brace_depth = brace_depth.saturating_sub(1),
            b"(" => open_parens.push(opening),
            b")" => just_closed = open_parens.pop().unwrap_or(Statement::Other),
            b";" if !word.is_in_system_header => just_emptied = closed,
            _ => {}
        }
        follows_statement = matches!(spelling, b"}" | b";");
    }
    false
}

/// The first of `names` that a finished text holds outside its system headers.
pub(super) fn users_text_holds<'a>(finished: Arc<Text>, dialect: Dialect, names: &[&'a str]) -> Option<&'a str> {
    let mut words = Words::new(finished, dialect);
    let symbols: Vec<Symbol> =
        names.iter().map(|name| words.lexicon.intern(name.as_bytes(), Kind::Identifier)).collect();
    while let Some(word) = words.next() {
        if !word.is_in_system_header
            && let Some(index) = symbols.iter().position(|&symbol| symbol == word.symbol)
        {
            return Some(names[index]);
        }
    }
    None
}

/// The body of an `if`, `else`, `for` or `while` that has no braces.
struct Body {
    /// How many brackets of any kind are open around it.
    depth: usize,
    /// The indentation of its keyword's line, and how far in its own first token is.
    keyword: Indentation,
    own: Indentation,
}

impl Body {
    /// Whether the next statement seems to be part of it, by columns or by bytes.
    fn lines_up_with(&self, next: Indentation) -> bool {
        self.own.columns > self.keyword.columns && self.own.columns == next.columns
            || self.own.bytes > self.keyword.bytes && self.own.bytes == next.bytes
    }
}

/// Whether `-Wmisleading-indentation` might judge this source and its finished text differently. That text has a space
/// for each tab, so a line that starts with a tab no longer lines up with one that starts with eight spaces.
pub(super) fn mixes_indentation(source: Arc<Text>, dialect: Dialect) -> bool {
    if memchr::memchr(b'\t', source.bytes()).is_none() {
        return false;
    }
    let mut words = Words::new(source, dialect);
    let mut line = Indentation::default();
    // For each open bracket, the line of the keyword whose condition it starts, if it starts one.
    let mut brackets: Vec<Option<Indentation>> = Vec::new();
    let mut awaits_condition = None;
    let mut awaits_body = None;
    // Those whose next statement is still to come, the innermost last.
    let mut bodies: Vec<Body> = Vec::new();
    let mut follows_statement = false;
    while let Some(word) = words.next() {
        // A statement after `#else` takes the place of the one before, and does not follow it.
        follows_statement &= !std::mem::take(&mut words.is_after_else);
        let spelling = words.spelling(word);
        let depth = brackets.len();
        line = word.indentation.unwrap_or(line);
        if let Some(next) = word.indentation
            && follows_statement
            && !matches!(spelling, b"else" | b";" | b"}")
        {
            if bodies.iter().rev().take_while(|body| body.depth == depth).any(|body| body.lines_up_with(next)) {
                return true;
            }
            // These two may be part of the body.
            if !matches!(spelling, b"while" | b"catch") {
                while bodies.pop_if(|body| body.depth == depth).is_some() {}
            }
        }
        if let Some(keyword) = awaits_body.take()
            && spelling != b"{"
            && let Some(own) = words.column_of_latest(spelling.len())
        {
            bodies.push(Body { depth, keyword, own });
        }
        let keyword = awaits_condition.take();
        match spelling {
            b"if" | b"for" | b"while" => awaits_condition = Some(line),
            b"constexpr" => awaits_condition = keyword,
            b"else" => awaits_body = Some(line),
            b"(" | b"[" | b"{" => brackets.push(keyword),
            b")" | b"]" | b"}" => {
                awaits_body = brackets.pop().flatten();
                while bodies.pop_if(|body| body.depth > brackets.len()).is_some() {}
            }
            _ => {}
        }
        follows_statement = matches!(spelling, b";" | b"}");
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(test: fn(Arc<Text>, Dialect) -> bool, text: &str) -> bool {
        test(Arc::new(Text::new(text.into())), Dialect::default())
    }

    #[test]
    fn an_empty_body_is_found_where_clang_would_warn() {
        for text in
            ["if (f(a) &&\n b);\n}", "switch (a);}", " while (a--);\n  a++;", "for (;;);\n{ }", "do while (a); b;"]
        {
            assert!(holds(may_have_empty_body, text), "{text}");
        }
        let harmless = [
            "if (a) f();",
            "if (a); else f();",
            "do { } while (0); b;",
            "do a; while (0); b;",
            " while (a--);\n a++;",
            "# 1 \"a.h\" 1 3\nif (a);}",
        ];
        for text in harmless {
            assert!(!holds(may_have_empty_body, text), "{text}");
        }
    }

    #[test]
    fn only_what_follows_a_body_without_braces_counts_for_mixed_indentation() {
        let doubtful = [
            "{\n    if (a)\n        b;\n\tc;\n",
            "\tif (a)\n\t\tb;\n\telse\n\t\tf(g[1]);\n\t        c;\n",
            "{\n\tif (a) b;\n\t       c;\n",
            "{\n\tif (a) {\n\t} else\n\t\tb = (struct s){ 1 };\n\t\tc;\n",
            "    while (a)\n\tswitch (b) {\n\tcase 1: c;\n\t}\n\td;\n",
        ];
        for text in doubtful {
            assert!(holds(mixes_indentation, text), "{text}");
        }
        let harmless = [
            "{\n\tif (a &&\n        b)\n\t\tc;\n\t/*\n         */\n\td;\n",
            "{\n\tif (a)\n#if A\n\t\tb;\n#else\n\t\tc;\n#endif\n\td;\n",
            "struct s {\n\tint a;\n        int b;\n};\n",
            "\tif (a) {\n\t\tb;\n\t        c;\n\t}\n",
        ];
        for text in harmless {
            assert!(!holds(mixes_indentation, text), "{text}");
        }
    }
}
