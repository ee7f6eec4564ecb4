//! What comes before and after the main file: predefined macros, the command line, and forced includes.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use cppx_host::path_to_bytes;
use cppx_macro::Expander;
use cppx_token::lanes::Vectors;
use cppx_token::{Kind, Lexer, Location, Symbol, Text};

use super::directive::DirectiveNames;
use super::{Frame, Guard, Purpose, Reader, Reading, Step, Watch};
use crate::Input;
use crate::event::Move;
use crate::files::{FileId, Found, LoadError, Loader, Name, Search, Sources, Start, System};
use crate::filter::NameFilter;
use crate::observer::Notice;
use crate::options::{Mode, Options, Predefinition};
use crate::standard::Standard;
use crate::warnings::Warning;

pub(super) enum Stage {
    Predefined,
    CommandLine,
    /// `-imacros` or `-include`.
    Forced(PathBuf, Purpose),
    /// The toolchain's own, which need not exist.
    Preinclude(PathBuf),
    Main(FileId),
}

const NAMED_OPERATORS: [(&str, Symbol); 11] = [
    ("and", Symbol::AND),
    ("and_eq", Symbol::AMPERSAND_ASSIGN),
    ("bitand", Symbol::AMPERSAND),
    ("bitor", Symbol::BAR),
    ("compl", Symbol::TILDE),
    ("not", Symbol::NOT),
    ("not_eq", Symbol::NOT_EQUAL),
    ("or", Symbol::OR),
    ("or_eq", Symbol::BAR_ASSIGN),
    ("xor", Symbol::CARET),
    ("xor_eq", Symbol::CARET_ASSIGN),
];

impl Reader {
    /// A reader at the end of an empty file, after which the stages follow.
    pub(crate) fn new(
        input: Input,
        options: Options,
        loader: Loader,
        (mut sources, names): (Sources, NameFilter),
        expander: &mut Expander,
    ) -> Self {
        let (standard, vectors) = (Standard::new(&options, &loader.toolchain), Vectors::best());
        let dialect = standard.dialect(&options);
        let (text, name) = (Arc::new(Text::new(Vec::new())), Name::from(&b""[..]));
        let file = sources.add(Arc::clone(&name), Arc::clone(&text), None).expect("there is room for the first file");
        let frame = Frame {
            lexer: Lexer::new(text, sources[file].base, dialect, vectors),
            lead: Default::default(),
            file,
            purpose: Purpose::File,
            name,
            system: System::No,
            bookmark: None,
            next_directory: None,
            outer_conditionals: 0,
            marked_includers: Vec::new(),
            guard: Guard::Absent,
            is_familiar: false,
        };
        let mut reader = Self {
            search: Search::new(&options.search, &loader),
            options,
            standard,
            dialect,
            vectors,
            copies_plain_text: true,
            loader,
            sources,
            frame,
            includers: Vec::new(),
            stages: Vec::new(),
            main_file: None,
            conditionals: Vec::new(),
            inclusions: Default::default(),
            reading: Reading::Text,
            last_token: cppx_token::Token::END,
            events: VecDeque::new(),
            tally: Default::default(),
            observer: None,
            hooks: Default::default(),
            had_side_effect: false,
            was_consulted: false,
            is_peculiar: false,
            directives: DirectiveNames::new(&mut expander.lexicon),
            passed_pragmas: Default::default(),
            names,
            watched: Default::default(),
            named_operators: Default::default(),
            pushed_macros: Default::default(),
            assertions: Default::default(),
            reported_uses: Default::default(),
            builtins: Default::default(),
            scratch: Vec::new(),
        };
        reader.reserve_names(expander);
        reader.plan(input, expander);
        reader
    }

    fn reserve_names(&mut self, expander: &mut Expander) {
        if self.options.mode == Mode::Preprocessed {
            return;
        }
        self.define_builtins(expander);
        self.watch(Symbol::VA_ARGS, Watch::Variadic, expander);
        if self.standard.edition.modules && self.standard.is_cxx() {
            self.watch(expander.lexicon.intern(b"import", Kind::Identifier), Watch::Import, expander);
        }
        if self.standard.is_cxx() && self.options.lexical.operator_names != Some(false) {
            let intern =
                |(name, operator): (&str, _)| (expander.lexicon.intern(name.as_bytes(), Kind::Identifier), operator);
            self.named_operators.extend(NAMED_OPERATORS.map(intern));
        }
    }

    pub(super) fn watch(&mut self, name: Symbol, watch: Watch, expander: &Expander) {
        self.names.insert(expander.lexicon.spelling(name));
        self.watched.insert(name, watch);
        self.builtins.watches_more |= watch != Watch::Variadic;
        self.is_peculiar |= watch == Watch::Poisoned;
    }

    fn plan(&mut self, input: Input, expander: &Expander) {
        for directory in std::mem::take(&mut self.search.missing) {
            let message = format!("{}: No such file or directory", directory.display());
            self.diagnose(Warning::MissingIncludeDirs, Location::NONE, message, expander);
        }
        let (path, loaded) = match input {
            Input::File(path) => (Name::from(path_to_bytes(&path)), self.loader.file(path_to_bytes(&path))),
            Input::Text { name, bytes } => {
                (path_to_bytes(&name).into(), self.loader.decode(bytes).map(|text| (text, None)))
            }
        };
        let file = match loaded.and_then(|(text, metadata)| self.sources.add(Arc::clone(&path), text, metadata)) {
            Ok(file) => file,
            Err(error) => return self.cannot_load(&path, error, Location::NONE, expander),
        };
        self.sources.remember(file);
        self.main_file = Some(file);
        if self.sources[file].metadata.is_some() {
            self.inclusions.depend_on(&path, System::No);
        }
        if !matches!(self.options.mode, Mode::Preprocessed | Mode::MacrosOnly) {
            let forced =
                |paths: &[PathBuf], purpose| paths.iter().map(|path| Stage::Forced(path.clone(), purpose)).collect();
            let (macros, includes): (Vec<_>, Vec<_>) = (
                forced(&self.options.macro_files, Purpose::Macros),
                forced(&self.options.forced_includes, Purpose::File),
            );
            let preinclude = self.loader.toolchain.preinclude().map(|path| Stage::Preinclude(path.to_owned()));
            self.stages.extend([Stage::Predefined, Stage::CommandLine]);
            self.stages.extend(macros.into_iter().chain(preinclude).chain(includes));
            self.frame.name = path;
            self.announce(Move::Rename, u32::from(self.standard.is_clang()));
        }
        self.stages.push(Stage::Main(file));
        self.stages.reverse();
    }

    /// Goes on from the end of a text that nothing included.
    pub(super) fn next_stage(&mut self, expander: &mut Expander) -> Step {
        match self.stages.pop() {
            Some(Stage::Predefined) => {
                self.start_text("<built-in>", self.loader.toolchain.predefined().to_vec(), expander)
            }
            Some(Stage::CommandLine) => {
                self.start_text("<command-line>", directives(&self.options.predefinitions), expander);
            }
            Some(Stage::Forced(path, purpose)) => {
                self.include(path_to_bytes(&path), Start::Beside(b"./"), purpose, Location::NONE, expander);
            }
            Some(Stage::Preinclude(path)) => {
                let found = self.search.find(path_to_bytes(&path), Start::Angle, &mut self.sources, &self.loader);
                if let Ok(Some(found)) = found {
                    self.enter_header(found, Purpose::File, Location::NONE, expander);
                }
            }
            Some(Stage::Main(file)) => self.start(file, expander),
            None => {
                self.finish(expander);
                return Step::End;
            }
        }
        Step::Moved
    }

    fn start_text(&mut self, name: &str, text: Vec<u8>, expander: &mut Expander) {
        match self.sources.add_preamble(name.as_bytes().into(), Text::new(text)) {
            Ok(file) => self.start(file, expander),
            Err(error) => self.cannot_load(name.as_bytes(), error, Location::NONE, expander),
        }
    }

    /// Gives locations to text that is in no file.
    pub(super) fn add_text(&mut self, name: Name, text: Vec<u8>) -> Result<FileId, LoadError> {
        self.sources.add_unnumbered(name, Text::new(text))
    }

    fn start(&mut self, file: FileId, expander: &mut Expander) {
        if self.sources[self.frame.file].entered {
            self.notify(Notice::Left, expander);
        }
        self.frame = self.new_frame(Found { file, system: System::No, next: None }, Purpose::File, expander);
        // Text that has been preprocessed names itself.
        let is_marked = matches!(self.frame.lexer.text().bytes(), [b'#', b' ', b'0'..=b'9', ..]);
        if !(is_marked && matches!(self.options.mode, Mode::Preprocessed | Mode::MacrosOnly)) {
            self.announce(Move::Rename, self.frame.bookmark.map_or(0, |start| start.line));
        }
    }

    fn finish(&mut self, expander: &mut Expander) {
        if expander.lexicon.overflowed() {
            self.diagnose(
                super::Level::Fatal,
                Location::NONE,
                "past the limit of 16 million distinct tokens",
                expander,
            );
        }
        if self.options.warnings.is_on(Warning::UnusedMacros) {
            let mut names: Vec<Symbol> = expander.table.names().collect();
            names.sort_by_key(|&name| expander.table.get(name).location());
            names.into_iter().for_each(|name| self.check_used(name, expander));
        }
        self.notify(Notice::Left, expander);
        self.reading = Reading::Stopped;
    }
}

/// The command line as directives, one on each line.
pub(super) fn directives(predefinitions: &[Predefinition]) -> Vec<u8> {
    let mut text = Vec::new();
    for predefinition in predefinitions {
        let (Predefinition::Define(value) | Predefinition::Undefine(value) | Predefinition::Assert(value)) =
            predefinition;
        let value = value.split(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
        let (name, body) =
            memchr::memchr(b'=', value).map_or((value, None), |at| (&value[..at], Some(&value[at + 1..])));
        let line = match (predefinition, name, body) {
            (Predefinition::Define(_), ..) => [b"#define ", name, b" ", body.unwrap_or(b"1")].concat(),
            (Predefinition::Undefine(_), ..) => [b"#undef ", value].concat(),
            (_, [b'-', name @ ..], None) => [b"#unassert ", name].concat(),
            (_, [b'-', name @ ..], Some(answer)) => [b"#unassert ", name, b"(", answer, b")"].concat(),
            (_, _, None) => [b"#assert ", name].concat(),
            (_, _, Some(answer)) => [b"#assert ", name, b"(", answer, b")"].concat(),
        };
        text.extend(&line);
        // A last backslash must not splice the next line on.
        text.extend(if cppx_token::trim_white_end(&line).ends_with(b"\\") { &b"/**/\n"[..] } else { b"\n" });
    }
    text
}
