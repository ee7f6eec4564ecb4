//! Makes a small project: headers in several directories, and the entries that include them.

use std::path::PathBuf;

use cppx_driver::options::{Language, Options, Predefinition};

use crate::choices::Choices;

/// A header includes only those with higher numbers, so that every run ends.
const HEADERS: usize = 4;
const MAX_ENTRIES: usize = 24;
/// The working directories. The same relative path names another text in each.
const ROOTS: [&str; 2] = ["/one", "/two"];
const DIRECTORIES: [&str; 4] = [".", "a", "b", "a/../b"];
const NAMES: [&str; 6] = ["A0", "A1", "A2", "B", "C", "F"];

const PRELUDE: &str = "#define call(...) (__VA_ARGS__)\n#define text(x) #x\n#define join(a, b) a ## b\n\
                       #define paste(a, b) join(a, b)\n#define pragma(x) _Pragma(#x)\n";

/// In a line, `@` stands for a name, `$` for a header, `~` for a digit and `^` for a name that only later entries define.
const COMMON_LINES: &[&str] = &[
    "int @ = @ + plain;",
    "",
    "\n\n\n\n\n\n\n\n",
    "\t  @(@, ~)  /* gap */ -@",
    "/* two\n lines */ x@ ^",
    "call(@,\n     @) @\n(~)",
    "call(\n#undef @\n#define @ inside\n@)",
    "paste(@, ) paste(A, ~) paste(LATE, ~) text(@ @)",
    "a \\\n  @ +\\\n+ b",
    "#undef @",
    "#undef B\n#define B -~",
    "#ifndef A0\n#define A0 @+\n#endif",
    "#undef C\n#define C paste(x, @) ^",
    "#undef F\n#define F(...) [__VA_ARGS__|#__VA_ARGS__] @",
    "#ifdef @\nyes @\n#elif defined ^\n#include $\n#else\nno\n#endif",
    "#include $",
    "__LINE__ __FILE__",
    "\"%\"^ 'c'@",
];

const RARE_LINES: &[&str] = &[
    "__COUNTER__ paste(A, __COUNTER__)",
    "#if __COUNTER__ % 2\n#include $\n#endif",
    "__INCLUDE_LEVEL__ __BASE_FILE__ __FILE_NAME__ __DATE__",
    "x _Pragma(\"pack(1)\") @ pragma(message @) pragma(weak \"\"^)",
    "#pragma weak @",
    "#pragma message @ ^",
    "#ident \"~\"",
    "#pragma once",
    "#ifdef @\n#pragma once\n#endif",
    "pragma(once)",
    "#pragma GCC system_header",
    "#ifdef @\n#pragma GCC system_header\n#endif",
    "#ifdef @\nx pragma(GCC system_header) y\n#endif",
    "#pragma push_macro(\"@\")",
    "#pragma pop_macro(\"@\")",
    "pragma(pop_macro(\"@\")) @",
    "#ifdef B\n#pragma GCC poison LATE2\n#endif",
    "#pragma GCC warning \"careful\"",
    "#warning careful",
    "#define @ again",
    "#define TIGHT-1\nTIGHT",
    "#define FORMAT \"%\"^ \"%\"@",
    "FORMAT text(FORMAT) paste(, FORMAT)",
    "#define HERE __LINE__ call(__LINE__)",
    "HERE call(\nHERE\n)",
    "#define UNSET (UNKNOWN + defined @)",
    "#if UNSET\nset\n#endif extra",
    "#if ^ + 0 > ~\nlarge\n#endif",
    "#line 7~ \"other.h\"",
    "#ifdef @\n#line 2~\n#endif",
    "#ifdef @\n# 3~ \"marked.h\" 3\n#endif",
    "#ifdef @\n# 4~ \"marked.h\"\n#endif",
    "#if __has_include($)\nfound\n#endif",
    "#if __has_include_next($)\n#include_next $\n#endif",
    "#if __has_include(<only_in_a.h>)\n#include <only_in_a.h>\n#endif",
    "#import $",
    "#assert shape(round~)",
    "#unassert shape",
    "#if #shape(round~)\nround\n#endif",
    "call(import)\n#if (1 <2> 0)\n#endif",
    "import <@>;",
    "R\"(raw\n@)\" @ // comment",
    "text(\\u00e9) it's",
];

const FLAGS: [&str; 6] = ["-Wundef", "-w", "-pedantic", "-Wsystem-headers", "-Wall", "-Wextra"];

#[derive(Debug)]
pub(super) struct Project {
    /// Letters that choose the compiler and the edition, as the first line of other targets' inputs does.
    pub(super) letters: &'static str,
    pub(super) files: Vec<(String, String)>,
    pub(super) entries: Vec<Entry>,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) main_file: MainFile,
    pub(super) options: Options,
    pub(super) is_scan: bool,
    /// The text that a resolver gives for the last header.
    pub(super) resolved: Option<String>,
}

#[derive(Debug)]
pub(super) enum MainFile {
    Text(String),
    /// One that other entries include.
    Header(PathBuf),
}

pub(super) fn generate(input: &[u8]) -> Project {
    let mut generator = Generator { choices: Choices::new(input) };
    let letters = generator.choices.pick(&["", "k", "n5m", "k4m", "0s"]);
    let usual = generator.shared_options();
    let files = generator.files();
    let mut entries = Vec::new();
    while entries.len() < MAX_ENTRIES && !generator.choices.is_empty() {
        entries.push(generator.entry(&usual, entries.len()));
    }
    Project { letters, files, entries }
}

struct Generator<'a> {
    choices: Choices<'a>,
}

impl Generator<'_> {
    /// The options that runs must agree in if they are to replay each other's headers.
    fn shared_options(&mut self) -> Options {
        let language = self.choices.pick(&[Language::C, Language::Cxx, Language::Cxx, Language::Assembler]);
        let mut options = Options { language, directory: Some(self.choices.pick(&ROOTS).into()), ..Options::default() };
        options.output.omit_line_markers = self.choices.one_in(4);
        options.output.trace_headers = self.choices.one_in(4);
        options.missing_headers_are_generated = !self.choices.one_in(4);
        if self.choices.one_in(2) {
            options.warnings.apply(self.choices.pick(&FLAGS));
        }
        options
    }

    fn files(&mut self) -> Vec<(String, String)> {
        let mut files = Vec::new();
        for (index, root) in ROOTS.into_iter().enumerate() {
            files.push((format!("{root}/prelude.h"), PRELUDE.to_owned()));
            files.push((format!("{root}/a/only_in_a.h"), format!("#undef C\n#define C root{index}\n")));
            files.push((format!("{root}/b/{HEADERS}.h"), String::new()));
            files.push((format!("{root}/{HEADERS}.h"), "last B\n".to_owned()));
        }
        for number in 0..HEADERS {
            for directory in [".", "a", "b"] {
                if directory == "." || self.choices.one_in(3) {
                    let text = self.header(number);
                    files.push((format!("{}/{directory}/{number}.h", ROOTS[0]), text.replace("plain", "other")));
                    files.push((format!("{}/{directory}/{number}.h", ROOTS[1]), text));
                }
            }
        }
        files
    }

    fn header(&mut self, number: usize) -> String {
        let count = self.choices.below(10);
        let body = self.lines(count, number + 1, true);
        match self.choices.below(4) {
            0 | 1 => body,
            2 => format!("#ifndef GUARD{number}\n#define GUARD{number}\n{body}#endif\n"),
            _ => format!("#if !defined {}\n{body}#endif\n", self.choices.pick(&NAMES)),
        }
    }

    fn lines(&mut self, count: usize, first_header: usize, has_late_names: bool) -> String {
        let mut text = String::new();
        for _ in 0..count {
            let lines = if self.choices.one_in(3) { RARE_LINES } else { COMMON_LINES };
            for character in self.choices.pick(lines).chars() {
                match character {
                    '^' if has_late_names => text += self.choices.pick(&["LATE0", "LATE1", "LATE2"]),
                    '@' | '^' => text += self.choices.pick(&NAMES),
                    '$' => text += &self.header_name(first_header),
                    '~' => text += self.choices.pick(&["0", "1", "2"]),
                    _ => text.push(character),
                }
            }
            text.push('\n');
        }
        text
    }

    fn header_name(&mut self, first: usize) -> String {
        let number = first + self.choices.below(HEADERS + 1 - first);
        match self.choices.below(5) {
            0 | 1 => format!("\"{number}.h\""),
            2 | 3 => format!("<{number}.h>"),
            _ => format!("\"../b/{number}.h\""),
        }
    }

    fn entry(&mut self, usual: &Options, index: usize) -> Entry {
        let mut options = if self.choices.one_in(10) { self.shared_options() } else { usual.clone() };
        options.search.after.push(".".into());
        options.search.angle.extend(self.choices.pick(&[Some("."), Some("."), None]).map(Into::into));
        for _ in 0..self.choices.below(4) {
            self.add_flag(&mut options, index);
        }
        let main_file = if self.choices.one_in(24) {
            MainFile::Header(format!("./{}.h", self.choices.below(HEADERS)).into())
        } else {
            let [before, after] = [(); 2].map(|()| {
                let count = self.choices.below(3);
                self.lines(count, 0, false)
            });
            let headers = format!("#include <0.h>\n#include {}\n", self.header_name(1));
            MainFile::Text(format!("#include \"prelude.h\"\n{before}{headers}{after}{}\n", NAMES.join(" ")))
        };
        let mut resolved = None;
        if self.choices.one_in(16) {
            // Without its `#`, an `#include` or `#import` is text, so the header cannot include itself.
            resolved = Some(self.lines(1, HEADERS, true).replace("#i", "i"));
        }
        Entry { main_file, options, is_scan: self.choices.one_in(4), resolved }
    }

    fn add_flag(&mut self, options: &mut Options, entry: usize) {
        let name = self.choices.pick(&NAMES);
        let digit = self.choices.below(3);
        let directory = self.choices.pick(&DIRECTORIES).into();
        match self.choices.below(10) {
            0 | 1 => options.predefinitions.push(Predefinition::Define(format!("{name}={digit}").into())),
            2 => options.predefinitions.push(Predefinition::Undefine(name.into())),
            3 => options.search.angle.insert(0, directory),
            4 => options.search.quote.push(directory),
            5 => options.search.system.push(directory),
            6 => options.forced_includes.push(format!("{}.h", digit + 1).into()),
            7 => options.macro_files.push(format!("{}.h", digit + 1).into()),
            // A header is read by one run and recorded by the next, before a third can replay it.
            _ if entry >= 2 => options.predefinitions.push(Predefinition::Define(format!("LATE{digit}=\"d\"").into())),
            _ => {}
        }
    }
}
