//! Makes a program of definitions, calls and conditionals. Each byte is one choice, and a zero the plainest.

use std::fmt::Write;

use crate::choices::Choices;

/// Each name with its parameters. `@` stands for what keeps one program's names from another's.
const MACROS: [(&str, Option<&[&str]>); 8] = [
    ("@a", None),
    ("@b", None),
    ("@e", Some(&[])),
    ("@f", Some(&["x"])),
    ("@g", Some(&["x"])),
    ("@h", Some(&["x", "y"])),
    ("@v", Some(&["__VA_ARGS__"])),
    ("@w", Some(&["x", "__VA_ARGS__"])),
];

#[rustfmt::skip]
const ATOMS: &[&str] = &[
    "z", "1", "+", "-", "<", ">", "=", ".", ":", "&", "*", "%", "a", "f", "e", "L", "u8", "0x", "1e", "1.", "@", "<:",
    "\"s\"", r#""\n\"""#, "'\"'", r"'\\'", "L\"w\"", ",", "(", ")", "[", "__LINE__", "_Pragma(\"p q\")",
    "/", "|", "!", "->", "...", "$", "R", r#"[R"(\")"]"#, "u'c'", "\"s\"_u", "1'0'0", "0x1p", r"'\''", "\"/*\"", "??!", "__FILE__",
];

/// What the compilers substitute differently. `?` stands for a parameter.
#[rustfmt::skip]
const IDIOMS: &[&str] = &[
    "?", "?", "?", "@n", "@n", "@c", "@i(?)", "@i(@c)", "@i()", "\\? z", "? ## ?", "?##?##?", "L#?", "L ## #?", "(?)", ",?", "@h(z,##?)",
    "@h(z, ?)", "@i(z ? z)", "@x(?)", "@x(+?+)", "L ?",
];

/// The same for Microsoft's mode. A backquote stands for `@`.
const MICROSOFT_IDIOMS: &[&str] = &["?", "?", "[@k(z)]", "[@k(\\n)]", "L @k(1)", "@w(z)", "@v()"];

/// What only some compilers and editions take for one token, or take at all.
#[rustfmt::skip]
const DIALECT_ATOMS: &[&str] = &[
    "é", r"\u00e8", r" \u{ea}", r" \N{MICRO SIGN}", r" \N{digit one}", r"\u0024", r" \U{e9}", "×", "😀",
    "^", "^^", "[:", ":]", "]", "::", "<=>", "u8'a'", "1wb", "0xe+", "1p+", "__FILE_NAME__",
    "__identifier( z)", "__identifier(@f)", "_Pragma(\"omp parallel @a\")", "__pragma(p @a)",
];

#[rustfmt::skip]
const DIALECT_OPERANDS: &[&str] = &[
    r"'\x{41}'", r"'\o{101}'", r"'\u{41}'", r"'\u0041'", r"'\N{DIGIT ONE}'", r"U'\N{MICRO SIGN}'", r"U'\x100000000'",
    r"'\x{100000041}'", r"u8'\xff'", "'é'", "u'ab'", "0o17", "1wb", "1uwb", "1__wb", "1i64", "1ui8", "1uz", "false",
    "defined __has_embed", "defined __FILE_NAME__", "defined __has_include", "__has_include(\"none.h\")",
];

#[rustfmt::skip]
const DIALECT_LINES: &[&str] = &[
    "#pragma omp parallel @a @f(1)", "#pragma omp critical @a", "#pragma omp none @b", "#pragma pack(@a)",
    "#pragma message \"s\" \"t\"", "#pragma redefine_extname @a z", "#pragma region @a", "#pragma GCC unroll @a",
    "#pragma warning(disable: 1 2; once: 3)", "#pragma clang deprecated(@a)", "#ident \"s\"", "#warning w",
    "#define @q for @a\n#pragma omp @q @b", "#define @q none @a\n#pragma omp @q @b",
    "#if 0\n#elifdef @a\nz\n#elifndef @b\n1\n#endif",
];

/// `§` stands for the name of the resource. clang cannot read parentheses that are nested in a parameter.
#[rustfmt::skip]
const EMBED_LINES: &[&str] = &[
    "#embed § limit(3)", "#define @p z @p (1)\n#embed § limit(2) prefix(@p) suffix(, @f)",
    "#embed § __limit__(0) if_empty(@p @h)", "#embed § limit(70)", "#embed § limit(1) gnu::offset(2)",
    "#embed § limit(1) clang::offset(2)", "#if __has_embed(§ limit(0)) == 2\nz\n#endif",
];

/// The file that `#embed` reads. The compiler finds it on disk.
pub(super) const RESOURCE_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml");
pub(super) const RESOURCE: &[u8] = include_bytes!("../../Cargo.toml");

const GAPS: &[&str] = &[" ", "", " ", "", "  ", "/**/", "\\\n", " /*\n*/ "];

#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "0", "1", "2", "63", "64", "1u", "0u", "017", "0b11", "3LL", "0x7fffffffffffffff", "0x8000000000000000",
    "18446744073709551615u", "'a'", r"'\377'", r"'\x7f'", "'ab'", r"L'\xffffffff'", r"'\0'", "true", "z", "@a",
    r"u'\u00e9'", r"'\e'", r"'\u00e9'", r"'\x100'", "'abcde'", "L'ab'", r"U'\U0001F600'", "u8'a'", "1lu", "1lL", "1z", "08", "0x",
    "1.0", "1e1", "1i", "1'0", "not 0", "99999999999999999999", "9223372036854775808", "defined @a", "defined(@f)", "@f(1)", "__LINE__",
];

const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "%", "<<", ">>", "<", ">", "<=", ">=", "==", "!=", "&", "|", "^", "&&", "||", ","];

/// What a program dwells on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Focus {
    /// Directives, among calls of macros that may or may not be defined.
    Directives,
    /// What `#` shows of calls, with every macro defined.
    Replacement,
}

/// What a program may hold.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) focus: Focus,
    /// Whether it uses what only some compilers and editions have.
    pub(super) uses_dialects: bool,
    /// Whether bodies may use Microsoft's operators.
    pub(super) is_microsoft: bool,
    pub(super) has_embed: bool,
}

impl Focus {
    /// How many choices make one program.
    pub(super) fn program_bytes(self) -> usize {
        if self == Self::Directives { 128 } else { 256 }
    }
}

/// The program that `choices` stand for. `index` keeps its macros' names apart from those of other programs.
pub(super) fn generate(choices: &[u8], index: usize, style: Style) -> String {
    let mut generator = Generator { choices: Choices::new(choices), text: String::new(), style };
    if style.focus == Focus::Replacement {
        generator.stringized_calls();
    }
    while !generator.choices.is_empty() {
        generator.statement(2);
    }
    let prefix = format!("m{index}_");
    let text = generator.text.replace('@', &prefix).replace('`', "@").replace('§', &format!("\"{RESOURCE_PATH}\""));
    format!("#line 1 \"{prefix}\"\n{text}")
}

/// The file that a program says it is.
pub(super) fn name(program: &str) -> &str {
    program.split('"').nth(1).unwrap_or_default()
}

struct Generator<'a> {
    choices: Choices<'a>,
    text: String,
    style: Style,
}

/// Where tokens are being written.
#[derive(Clone, Copy)]
enum Within {
    Text,
    /// The body of a macro with these parameters.
    Body(&'static [&'static str]),
}

impl Generator<'_> {
    fn put_one_of(&mut self, choices: &[&str]) {
        let choice = self.choices.pick(choices);
        self.put(choice);
    }

    /// Adds a space where two words would otherwise join, as `z` and `1` would.
    fn put(&mut self, text: &str) {
        let is_word = |character: char| character.is_alphanumeric() || "_@".contains(character);
        if self.text.trim_end_matches("\\\n").ends_with(is_word) && text.starts_with(is_word) {
            self.text.push(' ');
        }
        self.text += text;
    }

    /// Whether the next choice is among what only some compilers have, as one in `count` may be.
    fn picks_dialect(&mut self, count: usize) -> bool {
        self.style.uses_dialects && self.choices.one_in(count)
    }

    fn statement(&mut self, depth: u32) {
        match self.choices.below(16) {
            _ if self.picks_dialect(5) => {
                let embeds = self.style.has_embed && self.choices.one_in(4);
                // clang writes embedded data on the line before, even if that is a directive's.
                self.put(if embeds { ";\n" } else { "" });
                self.put_one_of(if embeds { EMBED_LINES } else { DIALECT_LINES });
            }
            0..4 => {
                self.tokens(Within::Text, 3);
                self.put(";");
            }
            4..12 => self.definition(),
            12 | 13 if depth > 0 => self.conditional(depth - 1),
            14 => {
                let name = self.choices.pick(&MACROS).0;
                let directive = self.choices.pick(&["undef ?", "pragma push_macro(\"?\")", "pragma pop_macro(\"?\")"]);
                self.put(&format!("#{}", directive.replace('?', name)));
            }
            15 if self.choices.below(2) == 0 => self.directive_in_call(),
            _ => self.put_one_of(&["", "#", "#line 40", "#pragma p @a", "// c \\\nz", "\n\n\n\n\n\n\n\n"]),
        }
        self.put("\n");
    }

    fn definition(&mut self) {
        let (name, parameters) = self.choices.pick(&MACROS);
        self.define(name, parameters);
    }

    /// Defines every macro, and spends the other choices on calls.
    fn stringized_calls(&mut self) {
        self.put("#define @n\n#define @c ,\n#define @i(...) __VA_ARGS__\n");
        self.put("#define @s(...) #__VA_ARGS__\n#define @x(...) @s(__VA_ARGS__)\n");
        if self.style.is_microsoft {
            self.put("#define @k(x) #`x\n");
        }
        for (name, parameters) in MACROS {
            self.define(name, parameters);
            self.put("\n");
        }
        while !self.choices.is_empty() {
            self.put_one_of(&["@x(+", "@x(+", "@x(", "("]);
            self.call(Within::Text, 1);
            self.put("+);\n");
        }
    }

    fn idiom(&mut self, parameters: &[&str]) {
        let is_microsoft = self.style.is_microsoft && self.choices.one_in(4);
        let idiom = self.choices.pick(if is_microsoft { MICROSOFT_IDIOMS } else { IDIOMS });
        if parameters.is_empty() && idiom.contains('?') {
            return self.put_one_of(&["@n", "z", "1"]);
        }
        let mut text = String::new();
        for character in idiom.chars() {
            match character {
                '?' => text += self.choices.pick(parameters),
                _ => text.push(character),
            }
        }
        self.put(&text);
    }

    fn define(&mut self, name: &str, parameters: Option<&'static [&'static str]>) {
        let list = parameters.map_or(String::new(), |names| format!("({})", names.join(",")));
        _ = write!(self.text, "#undef {name}\n#define {name}{} ", list.replace("__VA_ARGS__", "..."));
        self.tokens(Within::Body(parameters.unwrap_or_default()), 2);
    }

    fn directive_in_call(&mut self) {
        self.put_one_of(&["@f(", "@v(", "@w(z,"]);
        self.tokens(Within::Text, 1);
        self.put("\n");
        if self.choices.below(2) == 0 {
            self.definition()
        } else {
            self.conditional(0)
        }
        self.put("\n");
        self.tokens(Within::Text, 1);
        self.put(");");
    }

    fn conditional(&mut self, depth: u32) {
        let groups = [&["#if ", "# if ", "%:if ", "#ifdef @a", "#ifndef @f"][..], &["#elif ", "#else", "/**/#elif "]];
        for spellings in groups.into_iter().take(1 + self.choices.below(2)) {
            self.put_one_of(spellings);
            if self.text.ends_with(' ') {
                self.expression(3);
            }
            self.put("\ntaken;\n");
            self.statement(depth);
        }
        self.put("#endif");
    }

    fn expression(&mut self, depth: u32) {
        let form =
            if depth == 0 { "o" } else { self.choices.pick(&["o", "e b e", "e b e", "(e)", "u e", "e ? e : e"]) };
        for part in form.chars() {
            match part {
                'o' if self.picks_dialect(2) => self.put_one_of(DIALECT_OPERANDS),
                'o' => self.put_one_of(OPERANDS),
                'b' => self.put_one_of(OPERATORS),
                'u' => self.put_one_of(&["-", "~", "!", "+"]),
                'e' => self.expression(depth - 1),
                _ => self.text.push(part),
            }
        }
    }

    fn tokens(&mut self, within: Within, depth: u32) {
        for _ in 0..self.choices.below(5) {
            self.item(within, depth);
            match (self.choices.below(GAPS.len() + 1), within) {
                (gap, _) if gap < GAPS.len() => self.put(GAPS[gap]),
                (_, Within::Text) => self.put("\n"),
                (_, Within::Body(_)) => {}
            }
        }
    }

    fn item(&mut self, within: Within, depth: u32) {
        let parameters = if let Within::Body(parameters) = within { parameters } else { &[] };
        let is_variadic = parameters.contains(&"__VA_ARGS__");
        if self.style.focus == Focus::Replacement && self.choices.one_in(2) {
            return self.idiom(parameters);
        }
        match self.choices.below(14) {
            1..5 if depth > 0 => self.call(within, depth - 1),
            5..8 if !parameters.is_empty() => self.put_one_of(parameters),
            8 if !parameters.is_empty() => {
                self.put_one_of(&["#", "# ", "%:"]);
                self.put_one_of(parameters);
            }
            9 if !parameters.is_empty() => {
                self.paste_operand(parameters);
                self.put_one_of(&["##", " ## "]);
                self.paste_operand(parameters);
            }
            10 if is_variadic && depth == 2 => {
                self.put_one_of(&["__VA_OPT__(", "#__VA_OPT__(", "z##__VA_OPT__("]);
                self.tokens(within, 1);
                self.put_one_of(&[")", ")", ")##z", ")##__VA_ARGS__"]);
            }
            11 if is_variadic => self.put(", ##__VA_ARGS__"),
            12 | 13 if self.picks_dialect(2) => self.put_one_of(DIALECT_ATOMS),
            12 | 13 => self.put_one_of(ATOMS),
            // No condition may see it, since its value depends on the programs before.
            _ if self.style.focus == Focus::Replacement && self.picks_dialect(3) => self.put("__COUNTER__"),
            _ => self.put_one_of(&MACROS.map(|(name, _)| name)),
        }
    }

    fn paste_operand(&mut self, parameters: &[&str]) {
        let choices = self.choices.pick(&[parameters, parameters, &["@", "z", "1"]]);
        self.put_one_of(choices);
    }

    fn call(&mut self, within: Within, depth: u32) {
        let (name, parameters) = self.choices.pick(&MACROS[2..]);
        let parameters = parameters.unwrap_or_default();
        let count = if parameters.contains(&"__VA_ARGS__") { 1 + self.choices.below(3) } else { parameters.len() };
        self.put(name);
        self.put_one_of(&["(", " ("]);
        for index in 0..count {
            self.put(if index > 0 { "," } else { "" });
            self.tokens(within, depth);
        }
        self.put(")");
    }
}
