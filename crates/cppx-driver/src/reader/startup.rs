//! What comes before and after the main file: predefined macros, the command line, and forced includes.

use std::collections::VecDeque;

use std::sync::Arc;

use cppx_host::path_to_bytes;
use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lanes::Vectors;
use cppx_token::{Kind, Lexer, Location, Symbol, Text};
use cppx_toolchain::{Behavior, Warning};

use super::directive::DirectiveNames;
use super::frame::{Frame, Guard, Purpose};
use super::state::{RunState, Stage, Tracked};
use super::watched::Watch;
use super::{Reader, Reading, Step};
use crate::event::FileChange;
use crate::files::{FileId, Found, LoadError, Loader, Name, Search, Sources, Start, System};
use crate::input::Input;
use crate::name_filter::NameFilter;
use crate::observer::Notice;
use crate::options::{Mode, Options, Predefinition, RunInputs};
use crate::standard::Standard;
use crate::warnings::WarningMap;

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
        inputs: RunInputs,
        loader: Loader,
        mut sources: Sources,
        names: NameFilter,
        expander: &mut Expander,
    ) -> Self {
        let standard = Standard::new(&options, &loader.toolchain);
        let vectors = Vectors::best();
        let dialect = standard.dialect(&options);
        let text = Arc::new(Text::new(Vec::new()));
        let name = Name::from(&b""[..]);
        let file = sources.add(Arc::clone(&name), Arc::clone(&text), None).expect("there is room for the first file");
        let frame = Frame {
            lexer: Lexer::new(text, sources[file].base, dialect, vectors),
            pending_flags: Default::default(),
            file,
            purpose: Purpose::File,
            name,
            system: System::No,
            known_line: None,
            renumbered_at: 0,
            header_follows: false,
            outer_conditionals: 0,
            guard: Guard::Absent,
            seen_in_earlier_run: false,
        };
        let search = Search::new(&inputs.search, &options, standard, &loader);
        let initial_warnings = WarningMap::new(&options.warnings, &loader.toolchain);
        let mut reader = Self {
            options,
            standard,
            dialect,
            vectors,
            copies_plain_text: true,
            is_written_as_text: false,
            is_in_arguments: false,
            comment_after_name: None,
            named_operators: Default::default(),
            directives: DirectiveNames::new(&mut expander.lexicon),
            builtins: Default::default(),
            initial_warnings,
            state: Tracked::new(RunState::new(inputs, loader, search, sources)),
            frame,
            conditionals: Vec::new(),
            events: VecDeque::new(),
            reading: Reading::Text,
            watched: Default::default(),
            pragma_adds_warnings: false,
            observer: None,
            cancelled: None,
            last_token: cppx_token::Token::END,
            was_read_by_expansion: false,
            scratch: Vec::new(),
            names,
            passed_pragmas: Default::default(),
        };
        reader.reserve_names(expander);
        reader.watched.mark_as_initial();
        reader.check_warning_flags(expander);
        reader.plan_stages(input, expander);
        reader
    }

    fn reserve_names(&mut self, expander: &mut Expander) {
        if self.standard.is_cxx() && self.options.lexical.operator_names != Some(false) {
            for (name, operator) in NAMED_OPERATORS {
                self.named_operators.insert(expander.lexicon.intern(name.as_bytes(), Kind::Identifier), operator);
            }
        }
        if self.options.mode == Mode::Preprocessed {
            return;
        }
        let lacks_builtins = self.standard.has_in_fortran(Behavior::UndefRemovesFortranBuiltins)
            && self.state.loader.toolchain.flag_value("-undef").is_some();
        if !lacks_builtins {
            self.define_builtins(expander);
        }
        self.watch(Symbol::VA_ARGS, Watch::Variadic, expander);
        self.watch(Symbol::VA_OPT, Watch::Variadic, expander);
        if self.standard.edition.modules && self.standard.is_cxx() {
            self.watch(expander.lexicon.intern(b"import", Kind::Identifier), Watch::Import, expander);
        }
    }

    fn check_warning_flags(&mut self, expander: &Expander) {
        if !self.warns(Warning::UnknownWarningFlag) {
            return;
        }
        let flags = std::mem::take(&mut self.state.inputs.warning_flags);
        let flags: Vec<&str> = flags.iter().map(String::as_str).collect();
        let Loader { toolchain, host, .. } = &self.state.loader;
        match toolchain.unknown_warning_flags(&**host, &flags) {
            Ok(unknown) => {
                for flag in unknown {
                    let message = format!("unknown warning option '{flag}'");
                    self.diagnose(Warning::UnknownWarningFlag, Location::NONE, message, expander);
                }
            }
            Err(failure) => self.diagnose(failure.kind(), Location::NONE, failure.message(), expander),
        }
    }

    fn drop_forced_includes(&mut self, expander: &Expander) {
        let RunInputs { macro_files, forced_includes, .. } = &mut self.state.inputs;
        for (flag, paths) in [("-imacros", std::mem::take(macro_files)), ("-include", std::mem::take(forced_includes))]
        {
            for path in paths {
                let message = format!("'{flag} {}' is valid for C but not for Fortran", path.display());
                self.diagnose(Warning::FlagNotForFortran, Location::NONE, message, expander);
            }
        }
    }

    /// Loads the main file, and lists all that is to be read before it.
    fn plan_stages(&mut self, input: Input, expander: &Expander) {
        for directory in std::mem::take(&mut self.state.search.missing) {
            let message = format!("{}: No such file or directory", directory.display());
            self.diagnose(DiagnosticKind::MissingIncludeDirs, Location::NONE, message, expander);
        }
        for file in std::mem::take(&mut self.state.search.header_maps) {
            let message = format!("{}: header maps are not supported", file.display());
            self.diagnose(DiagnosticKind::Unsupported, Location::NONE, message, expander);
        }
        if self.standard.has_in_fortran(Behavior::FortranHasNoForcedIncludes) {
            self.drop_forced_includes(expander);
        }
        let (path, loaded) = match input {
            Input::File(path) => (Name::from(path_to_bytes(&path)), self.state.loader.file(path_to_bytes(&path))),
            Input::Text { name, bytes } => {
                (path_to_bytes(&name).into(), self.state.loader.decode(bytes).map(|text| (text, None)))
            }
        };
        let file = match loaded.and_then(|(text, metadata)| self.state.sources.add(Arc::clone(&path), text, metadata)) {
            Ok(file) => file,
            Err(error) => return self.cannot_load(&path, error, Location::NONE, expander),
        };
        self.state.sources.remember(file);
        self.state.main_file = Some(file);
        let RunState { search, sources, loader, .. } = &mut *self.state;
        search.note_main_file(&path, sources, loader);
        if self.state.sources[file].metadata.is_some() {
            self.state.dependencies.add(&path, System::No);
        }
        if !matches!(self.options.mode, Mode::Preprocessed | Mode::MacrosOnly) {
            let RunState { stages, inputs, loader, .. } = &mut *self.state;
            stages.extend([Stage::Predefined, Stage::CommandLine]);
            for path in &inputs.macro_files {
                stages.push(Stage::Forced(path.clone(), Purpose::Macros));
            }
            if let Some(path) = loader.toolchain.preinclude() {
                stages.push(Stage::Preinclude(path.to_owned()));
            }
            for path in &inputs.forced_includes {
                stages.push(Stage::Forced(path.clone(), Purpose::File));
            }
            self.frame.name = path;
            let line = if self.standard.has(Behavior::FirstMarkerIsLineOne) { 1 } else { 0 };
            self.report_file_change(FileChange::Rename, line);
        } else {
            self.state.awaits_directive = self.standard.has(Behavior::KeepsCommentsOnlyAfterDirective);
        }
        self.state.stages.push(Stage::Main(file));
        self.state.stages.reverse();
    }

    /// Goes on from the end of a text that nothing included.
    pub(super) fn next_stage(&mut self, expander: &mut Expander) -> Step {
        match self.state.stages.pop() {
            Some(Stage::Predefined) => {
                self.start_text("<built-in>", self.state.loader.toolchain.predefined().to_vec(), expander)
            }
            Some(Stage::CommandLine) => {
                self.start_text("<command-line>", directives(&self.state.inputs.predefinitions), expander);
            }
            Some(Stage::Forced(path, purpose)) => {
                self.include(path_to_bytes(&path), Start::Beside(b"./"), purpose, Location::NONE, expander);
            }
            Some(Stage::Preinclude(path)) => {
                let RunState { search, sources, loader, .. } = &mut *self.state;
                let found = search.find(path_to_bytes(&path), Start::Angle, System::No, sources, loader);
                self.note_search(path_to_bytes(&path), Start::Angle, &found);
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
        match self.state.sources.add_supplied(name.as_bytes().into(), Arc::new(Text::new(text))) {
            Ok(file) => {
                self.state.sources[file].numbered = false;
                self.start(file, expander);
            }
            Err(error) => self.cannot_load(name.as_bytes(), error, Location::NONE, expander),
        }
    }

    /// Gives locations to text that is in no file.
    pub(super) fn add_text(&mut self, name: Name, text: Vec<u8>) -> Result<FileId, LoadError> {
        self.state.sources.add_unnumbered(name, Text::new(text))
    }

    fn start(&mut self, file: FileId, expander: &mut Expander) {
        if self.state.sources[self.frame.file].entered {
            self.notify(Notice::Left, expander);
        }
        self.frame.system = System::No;
        self.replace_frame(Found::alone(file), Purpose::File, Location::NONE, expander);
        // Text that has been preprocessed starts with its own marker, such as `# 0 "a.c"`.
        let is_marked = matches!(self.frame.lexer.text().bytes(), [b'#', b' ', b'0'..=b'9', ..]);
        if !(is_marked && matches!(self.options.mode, Mode::Preprocessed | Mode::MacrosOnly)) {
            self.report_file_change(FileChange::Rename, self.frame.known_line.map_or(0, |start| start.line));
        }
    }

    fn finish(&mut self, expander: &mut Expander) {
        if expander.lexicon.overflowed() {
            self.diagnose(
                DiagnosticKind::LimitExceeded,
                Location::NONE,
                "past the limit of 16 million distinct tokens",
                expander,
            );
        }
        if self.warns(Warning::UnusedMacros) {
            let mut names: Vec<Symbol> = expander.table.names().collect();
            names.sort_by_key(|&name| expander.table.get(name).location());
            for name in names {
                self.check_used(name, expander);
            }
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
        let (name, body) = match memchr::memchr(b'=', value) {
            Some(at) => (&value[..at], Some(&value[at + 1..])),
            None => (value, None),
        };
        let line = match (predefinition, name, body) {
            (Predefinition::Define(_), ..) => [b"#define ", name, b" ", body.unwrap_or(b"1")].concat(),
            (Predefinition::Undefine(_), ..) => [b"#undef ", value].concat(),
            (_, [b'-', name @ ..], None) => [b"#unassert ", name].concat(),
            (_, [b'-', name @ ..], Some(answer)) => [b"#unassert ", name, b"(", answer, b")"].concat(),
            (_, _, None) => [b"#assert ", name].concat(),
            (_, _, Some(answer)) => [b"#assert ", name, b"(", answer, b")"].concat(),
        };
        text.extend(&line);
        // The backslash of `-D'X=\'` must not splice the next line on.
        text.extend(if cppx_token::trim_white_end(&line).ends_with(b"\\") { &b"/**/\n"[..] } else { b"\n" });
    }
    text
}
