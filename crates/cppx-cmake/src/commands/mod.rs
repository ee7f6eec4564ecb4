//! The built-in commands. Each is a function of the engine and its evaluated arguments.

pub(crate) mod cmake_path;
mod configure;
pub(crate) mod file;
mod filename;
mod find;
mod flow;
pub(crate) mod include;
pub(crate) mod keywords;
pub(crate) mod language;
mod list;
pub(crate) mod matches;
mod math;
pub(crate) mod message;
mod parse_arguments;
mod policy;
mod process;
pub(crate) mod property;
mod separate_arguments;
pub(crate) mod string;
mod system;
pub(crate) mod variable;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::definition::Body;
use crate::engine::{Binding, Engine};
use crate::names::Name;
use crate::stop::{Result, Stop};
use crate::{Value, expansion, regex, value};

pub(crate) type Builtin = fn(&mut Engine, &[Value]) -> Result;

/// A `match` and one string, since a table of pointers would have to be relocated each time the program starts.
macro_rules! builtins {
    ($($module:ident: $($name:ident)*;)*) => {
        pub(crate) fn builtin(name: &[u8]) -> Option<Builtin> {
            $($(if name == unraw(stringify!($name)).as_bytes() {
                return Some($module::$name);
            })*)*
            None
        }

        const IMPLEMENTED: &str = concat!($($(stringify!($name), " ",)*)*);
    };
}

builtins! {
    variable: set unset option mark_as_advanced;
    list: list remove;
    string: string;
    math: math;
    message: message;
    flow: r#return r#break r#continue;
    include: include include_guard;
    parse_arguments: cmake_parse_arguments;
    policy: cmake_minimum_required cmake_policy cmake_diagnostic;
    cmake_path: cmake_path;
    filename: get_filename_component;
    separate_arguments: separate_arguments;
    configure: configure_file;
    file: file make_directory write_file;
    find: find_file find_library find_path find_program;
    system: cmake_host_system_information site_name;
    process: execute_process;
    property: set_property get_property get_cmake_property get_directory_property set_directory_properties;
}

#[inline(always)]
fn unraw(identifier: &str) -> &str {
    identifier.strip_prefix("r#").unwrap_or(identifier)
}

/// The parser deals with these. They are here so that `if(COMMAND)` knows them.
const STRUCTURAL: &str = "block else elseif endblock endforeach endfunction endif endmacro endwhile foreach function if \
    macro while";

/// Commands that `cmake -P` has and this engine does not.
const UNIMPLEMENTED: &str = "build_name cmake_pkg_config exec_program find_package use_mangled_mesa variable_watch";

/// Commands that describe a build. `cmake -P` knows their names, and refuses them.
const FOR_PROJECTS: &str = "add_compile_options add_custom_command add_custom_target add_definitions add_dependencies \
    add_executable add_library add_subdirectory add_test aux_source_directory build_command cmake_file_api \
    create_test_sourcelist define_property enable_language enable_testing export export_library_dependencies \
    fltk_wrap_ui get_source_file_property get_target_property get_test_property include_directories \
    include_external_msproject include_regular_expression install link_directories link_libraries load_cache \
    load_command output_required_files project qt_wrap_cpp qt_wrap_ui remove_definitions set_source_files_properties \
    set_target_properties set_tests_properties source_group subdir_depends target_compile_definitions \
    target_compile_features target_compile_options target_include_directories target_link_libraries target_sources \
    try_compile try_run utility_source variable_requires";

/// The same, but `cmake -P` does not know even their names.
const ONLY_FOR_PROJECTS: &str = "add_compile_definitions add_custom_rule add_link_options cmake_instrumentation \
    discover_tests install_files install_programs install_targets subdirs target_link_directories target_link_options \
    target_precompile_headers";

/// Whether `word` is one of `words`, which have spaces between them.
#[inline]
pub(crate) fn is_among(word: &[u8], words: &str) -> bool {
    let (words, len) = (words.as_bytes(), word.len());
    let is_at = |at: usize| {
        (at == 0 || words[at - 1] == b' ')
            && words.get(at + len).is_none_or(|&next| next == b' ')
            && words[at..].starts_with(word)
    };
    word.first().is_some_and(|&first| memchr::memchr_iter(first, words).any(is_at)) && !word.contains(&b' ')
}

/// What a name in lower case means until a script defines it.
pub(crate) fn resolve(name: Name, spelling: &[u8], is_expanding: bool) -> Binding {
    match builtin(spelling) {
        Some(_) if is_expanding && expansion::intercepts(spelling) => Binding::Outside(name),
        Some(builtin) => Binding::Builtin(builtin),
        None if spelling == b"cmake_language" => Binding::Language,
        None if [STRUCTURAL, UNIMPLEMENTED, FOR_PROJECTS].iter().any(|words| is_among(spelling, words)) => {
            Binding::Outside(name)
        }
        None if is_expanding && is_among(spelling, ONLY_FOR_PROJECTS) => Binding::Outside(name),
        None => Binding::Unknown,
    }
}

/// The name of every command that a script starts with.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    let lists = [IMPLEMENTED, "cmake_language", STRUCTURAL, UNIMPLEMENTED, FOR_PROJECTS];
    lists.into_iter().flat_map(str::split_whitespace).map(unraw)
}

/// The error for running a command that is known and not carried out.
pub(crate) fn refusal(name: &Value) -> Stop {
    if is_among(name, UNIMPLEMENTED) {
        return Stop::unimplemented(format_args!("`{name}`"));
    }
    Stop::error(format!("`{name}` describes a build, and cannot be used in a script"))
}

/// What commands keep from one call to the next.
#[derive(Default)]
pub(crate) struct Stores {
    /// The script's changes to the environment. `None` hides a variable of the host.
    pub(crate) environment: FxHashMap<Vec<u8>, Option<Value>>,
    /// A depth of calls that is known to be allowed, unless a variable says otherwise.
    pub(crate) assured_depth: usize,
    pub(crate) regexes: regex::Cache,
    pub(crate) locks: Vec<file::HeldLock>,
    properties: property::Properties,
    /// The name in each definition of a macro, for the property `MACROS`.
    pub(crate) macros: Vec<Value>,
    /// The messages of the checks that have started and not ended.
    checks: Vec<Value>,
    /// Each included file, with the bytes that it was parsed from.
    files: FxHashMap<Vec<u8>, (Vec<u8>, Rc<Body>)>,
    /// The files that `include_guard` has seen, each with the directory that the guard holds for.
    guards: FxHashSet<(Vec<u8>, Vec<u8>)>,
    documents: string::Documents,
    random: Option<string::Random>,
}

impl Stores {
    pub(crate) fn footprint(&self) -> usize {
        let environment = self.environment.iter().map(|(name, value)| name.len() + value::footprint(value));
        let files = self.files.values().map(|(bytes, body)| bytes.len() + body.footprint());
        environment.chain(files).sum::<usize>()
            + self.properties.footprint()
            + value::footprint(self.checks.iter().chain(&self.macros))
    }
}
