//! Every built-in command and subcommand, one to a row.
//!
//! A row gives the name, the handler and the usage. A command that looks or acts outside the script also has an effect,
//! which says what an expansion does with it, and outputs, which are the variables that it sets from what it finds
//! there. Positions count from the first argument after the row's name.

use super::row::Support::{ForProjects, Syntax, Unimplemented, UnknownToScripts};
use super::row::{Row, Table, refuse, reject, run, run_named, subcommands, table};
use crate::commands::*;
use crate::engine::Engine;
use crate::error::{Result, usage};
use crate::expansion::Base::{Binary, Source, Working};
use crate::expansion::Effect::{Custom, Inspects, Query, Reads, RunAndEmit, RunsProgram, Writes};
use crate::expansion::Operands::{After, At, From, Last};
use crate::expansion::{defer, project, script};
use crate::value::Value;

table! {
    // Blocks and flow.
    "if" | "elseif" | "else" | "endif" | "foreach" | "endforeach" | "while" | "endwhile" | "block" | "endblock"
    | "function" | "endfunction" | "macro" | "endmacro" => refuse(Syntax),
    "break" => run(flow::r#break, "break()"),
    "continue" => run(flow::r#continue, "continue()"),
    "return" => run(flow::r#return, "return([PROPAGATE <variable>...])"),

    // Variables.
    "set" => run(variable::set, "set(<variable> [<value>...] [PARENT_SCOPE])"),
    "unset" => run(variable::unset, "unset(<variable> [CACHE|PARENT_SCOPE])"),
    "option" => run(variable::option, "option(<variable> <help> [<value>])").effect(Custom(script::option)),
    "mark_as_advanced" => run(variable::mark_as_advanced, "mark_as_advanced([CLEAR|FORCE] <variable>...)")
        .effect(RunAndEmit),
    "cmake_parse_arguments" => run(
        parse_arguments::cmake_parse_arguments,
        "cmake_parse_arguments(<prefix> <options> <one-value> <multi-value> <argument>...)",
    ),

    // Values.
    "list" => subcommands!("list(<subcommand> <list> ...)", {
        "APPEND" => run(list::append, "list(APPEND <list> [<element>...])"),
        "LENGTH" => run(list::length, "list(LENGTH <list> <variable>)"),
        "GET" => run(list::get, "list(GET <list> <index>... <variable>)"),
        "JOIN" => run(list::join, "list(JOIN <list> <glue> <variable>)"),
        "SUBLIST" => run(list::sublist, "list(SUBLIST <list> <begin> <length> <variable>)"),
        "FIND" => run(list::find, "list(FIND <list> <value> <variable>)"),
        "FILTER" => run(
            list::transform::filter,
            "list(FILTER <list> INCLUDE|EXCLUDE REGEX <regex>|PREDICATE <function>)",
        ),
        "INSERT" => run(list::insert, "list(INSERT <list> <index> <element>...)"),
        "POP_BACK" => run(list::pop_back, "list(POP_BACK <list> [<variable>...])"),
        "POP_FRONT" => run(list::pop_front, "list(POP_FRONT <list> [<variable>...])"),
        "PREPEND" => run(list::prepend, "list(PREPEND <list> [<element>...])"),
        "REMOVE_ITEM" => run(list::remove_item, "list(REMOVE_ITEM <list> <value>...)"),
        "REMOVE_AT" => run(list::remove_at, "list(REMOVE_AT <list> <index>...)"),
        "REMOVE_DUPLICATES" => run(list::remove_duplicates, "list(REMOVE_DUPLICATES <list>)"),
        "TRANSFORM" => run(
            list::transform::transform,
            "list(TRANSFORM <list> <action> [<selector>] [OUTPUT_VARIABLE <variable>])",
        ),
        "REVERSE" => run(list::reverse, "list(REVERSE <list>)"),
        "SORT" => run(list::sort::sort, "list(SORT <list> [<option> <value>]...)"),
    }),
    "string" => subcommands!("string(<subcommand> ...)", {
        "APPEND" => run(string::append, "string(APPEND <variable> [<input>...])"),
        "PREPEND" => run(string::prepend, "string(PREPEND <variable> [<input>...])"),
        "CONCAT" => run(string::concat, "string(CONCAT <variable> [<input>...])"),
        "JOIN" => run(string::join, "string(JOIN <glue> <variable> [<input>...])"),
        "LENGTH" => run(string::length, "string(LENGTH <string> <variable>)"),
        "FIND" => run(string::find, "string(FIND <string> <substring> <variable> [REVERSE])"),
        "REPLACE" => run(string::replace, "string(REPLACE <match> <replacement> <variable> <input>...)"),
        "SUBSTRING" => run(string::substring, "string(SUBSTRING <string> <begin> <length> <variable>)"),
        "TOLOWER" => run(string::to_lower, "string(TOLOWER <string> <variable>)"),
        "TOUPPER" => run(string::to_upper, "string(TOUPPER <string> <variable>)"),
        "STRIP" => run(string::strip, "string(STRIP <string> <variable>)"),
        "GENEX_STRIP" => run(string::genex_strip, "string(GENEX_STRIP <string> <variable>)"),
        "REPEAT" => run(string::repeat, "string(REPEAT <string> <count> <variable>)"),
        "COMPARE" => run(string::compare, "string(COMPARE <operator> <string> <string> <variable>)"),
        "HEX" => run(string::hex, "string(HEX <string> <variable>)"),
        "MAKE_C_IDENTIFIER" => run(string::make_c_identifier, "string(MAKE_C_IDENTIFIER <string> <variable>)"),
        "ASCII" => run(string::generate::ascii, "string(ASCII <number>... <variable>)"),
        "RANDOM" => run(
            string::generate::random,
            "string(RANDOM [LENGTH <length>] [ALPHABET <alphabet>] [RANDOM_SEED <seed>] <variable>)",
        ),
        "UUID" => run(
            string::generate::uuid,
            "string(UUID <variable> NAMESPACE <namespace> NAME <name> TYPE MD5|SHA1 [UPPER])",
        ),
        "TIMESTAMP" => run(string::timestamp::timestamp, "string(TIMESTAMP <variable> [<format>] [UTC])"),
        "JSON" => run(string::json::json, "string(JSON <variable> [ERROR_VARIABLE <variable>] <mode> <json> ...)"),
        "CONFIGURE" => run(
            configure::configure_string,
            "string(CONFIGURE <string> <variable> [@ONLY] [ESCAPE_QUOTES])",
        ),
        "REGEX" => subcommands!("string(REGEX MATCH|MATCHALL|REPLACE|QUOTE ...)", {
            "MATCH" => run(string::regex::match_first, "string(REGEX MATCH <regex> <variable> <input>...)"),
            "MATCHALL" => run(string::regex::match_all, "string(REGEX MATCHALL <regex> <variable> <input>...)"),
            "REPLACE" => run(
                string::regex::replace,
                "string(REGEX REPLACE <regex> <replacement> <variable> <input>...)",
            ),
            "QUOTE" => run(string::regex::quote, "string(REGEX QUOTE <variable> <input>...)"),
        }),
        "MD5" | "SHA1" | "SHA224" | "SHA256" | "SHA384" | "SHA512" | "SHA3_224" | "SHA3_256" | "SHA3_384"
        | "SHA3_512" => run_named(string::hash, "string(<HASH> <variable> <input>)"),
    }),
    "math" => subcommands!("math(EXPR|INCREMENT|DECREMENT <variable> ...)", {
        "EXPR" => run(math::expr, "math(EXPR <variable> <expression> [OUTPUT_FORMAT <format>])"),
        "INCREMENT" => run(math::increment, "math(INCREMENT <variable>)"),
        "DECREMENT" => run(math::decrement, "math(DECREMENT <variable>)"),
    }),
    "cmake_path" => subcommands!("cmake_path(<subcommand> <path-variable> ...)", {
        "GET" => run(cmake_path::get, "cmake_path(GET <path-variable> <component> [LAST_ONLY] <variable>)"),
        "SET" => run(cmake_path::set, "cmake_path(SET <path-variable> [NORMALIZE] <input>)"),
        "APPEND" => run(
            cmake_path::append,
            "cmake_path(APPEND <path-variable> [<input>...] [OUTPUT_VARIABLE <variable>])",
        ),
        "APPEND_STRING" => run(
            cmake_path::append_string,
            "cmake_path(APPEND_STRING <path-variable> [<input>...] [OUTPUT_VARIABLE <variable>])",
        ),
        "REMOVE_FILENAME" => run(
            cmake_path::remove_filename,
            "cmake_path(REMOVE_FILENAME <path-variable> [OUTPUT_VARIABLE <variable>])",
        ),
        "REPLACE_FILENAME" => run(
            cmake_path::replace_filename,
            "cmake_path(REPLACE_FILENAME <path-variable> <input> [OUTPUT_VARIABLE <variable>])",
        ),
        "REMOVE_EXTENSION" => run(
            cmake_path::remove_extension,
            "cmake_path(REMOVE_EXTENSION <path-variable> [LAST_ONLY] [OUTPUT_VARIABLE <variable>])",
        ),
        "REPLACE_EXTENSION" => run(
            cmake_path::replace_extension,
            "cmake_path(REPLACE_EXTENSION <path-variable> [LAST_ONLY] <input> [OUTPUT_VARIABLE <variable>])",
        ),
        "NORMAL_PATH" => run(
            cmake_path::normal_path,
            "cmake_path(NORMAL_PATH <path-variable> [OUTPUT_VARIABLE <variable>])",
        ),
        "RELATIVE_PATH" => run(
            cmake_path::relative_path,
            "cmake_path(RELATIVE_PATH <path-variable> [BASE_DIRECTORY <path>] [OUTPUT_VARIABLE <variable>])",
        ),
        "ABSOLUTE_PATH" => run(
            cmake_path::absolute_path,
            "cmake_path(ABSOLUTE_PATH <path-variable> [BASE_DIRECTORY <path>] [NORMALIZE] [OUTPUT_VARIABLE <variable>])",
        ),
        "NATIVE_PATH" => run(cmake_path::native_path, "cmake_path(NATIVE_PATH <path-variable> [NORMALIZE] <variable>)"),
        "CONVERT" => run(
            cmake_path::convert,
            "cmake_path(CONVERT <input> TO_CMAKE_PATH_LIST|TO_NATIVE_PATH_LIST <variable> [NORMALIZE])",
        ),
        "COMPARE" => run(cmake_path::compare, "cmake_path(COMPARE <input> EQUAL|NOT_EQUAL <input> <variable>)"),
        "IS_ABSOLUTE" => run(cmake_path::is_absolute, "cmake_path(IS_ABSOLUTE <path-variable> <variable>)"),
        "IS_RELATIVE" => run(cmake_path::is_relative, "cmake_path(IS_RELATIVE <path-variable> <variable>)"),
        "IS_PREFIX" => run(
            cmake_path::is_prefix,
            "cmake_path(IS_PREFIX <path-variable> <input> [NORMALIZE] <variable>)",
        ),
        "HASH" => run(cmake_path::hash, "cmake_path(HASH <path-variable> <variable>)"),
        "HAS_ROOT_NAME" | "HAS_ROOT_DIRECTORY" | "HAS_ROOT_PATH" | "HAS_FILENAME" | "HAS_EXTENSION" | "HAS_STEM"
        | "HAS_RELATIVE_PART" | "HAS_PARENT_PATH"
            => run_named(cmake_path::has, "cmake_path(HAS_<component> <path-variable> <variable>)"),
    }),
    "get_filename_component" => run(
        filename::get_filename_component,
        "get_filename_component(<variable> <path> <component> [BASE_DIR <directory>] [CACHE])",
    ),
    "separate_arguments" => run(
        separate_arguments::separate_arguments,
        "separate_arguments(<variable> [UNIX_COMMAND|WINDOWS_COMMAND|NATIVE_COMMAND [PROGRAM [SEPARATE_ARGS]] <line>])",
    ),

    // Code.
    "include" => run(
        include::include,
        "include(<file|module> [OPTIONAL] [RESULT_VARIABLE <variable>] [NO_POLICY_SCOPE] [NO_DIAGNOSTIC_SCOPE])",
    ).effect(Custom(script::include)),
    "include_guard" => run(include::include_guard, "include_guard([DIRECTORY|GLOBAL])"),
    "cmake_language" => subcommands!("cmake_language(<operation> ...)", {
        // The engine's loop makes the call, since the arguments are passed on unevaluated.
        "CALL" => run(reject, "cmake_language(CALL <command> [<argument>...])"),
        "EVAL" => run(language::eval, "cmake_language(EVAL CODE <code>...)"),
        "EXIT" => run(language::exit, "cmake_language(EXIT <exit-code>)").effect(Custom(script::exit)),
        "GET_MESSAGE_LOG_LEVEL" => run(
            language::get_message_log_level,
            "cmake_language(GET_MESSAGE_LOG_LEVEL <variable>)",
        ),
        "PRINT_VARIABLES" => run(
            language::print_variables,
            "cmake_language(PRINT_VARIABLES [ALL [<filter>...] | NAMED <variable>...])",
        ).effect(Custom(script::print_variables)),
        "DEFER" => refuse(ForProjects).effect(Custom(defer::defer)),
        "SET_DEPENDENCY_PROVIDER" => refuse(ForProjects),
        "TRACE" | "PRINT_TARGETS" | "PRINT_PROPERTIES" => refuse(Unimplemented),
    }),

    // Policies and warnings.
    "cmake_minimum_required" => run(
        policy::cmake_minimum_required,
        "cmake_minimum_required(VERSION <min>[...<max>] [FATAL_ERROR])",
    ).effect(Custom(script::cmake_minimum_required)),
    "cmake_policy" => subcommands!("cmake_policy(<subcommand> ...)", {
        "VERSION" => run(policy::version, "cmake_policy(VERSION <min>[...<max>])"),
        "SET" => run(policy::set, "cmake_policy(SET <policy> OLD|NEW)"),
        "GET" => run(policy::get, "cmake_policy(GET <policy> <variable> [PARENT_SCOPE])"),
        "PUSH" => run(policy::push, "cmake_policy(PUSH)"),
        "POP" => run(policy::pop, "cmake_policy(POP)"),
        "ISSUE_WARNING" => run(
            policy::issue_warning,
            "cmake_policy(ISSUE_WARNING <policy> [PRE <text>] [POST <text>])",
        ),
        "GET_WARNING" => run(policy::get_warning, "cmake_policy(GET_WARNING <policy> <variable>)"),
    }),
    "cmake_diagnostic" => subcommands!("cmake_diagnostic(<subcommand> ...)", {
        "SET" | "PROMOTE" | "DEMOTE" => run_named(
            diagnostic::change,
            "cmake_diagnostic(SET|PROMOTE|DEMOTE <category> <action> [RECURSE|NO_RECURSE])",
        ),
        "GET" => run(diagnostic::get, "cmake_diagnostic(GET <category> <variable>)"),
        "PUSH" => run(diagnostic::push, "cmake_diagnostic(PUSH)"),
        "POP" => run(diagnostic::pop, "cmake_diagnostic(POP)"),
    }),

    // Properties.
    "set_property" => run(
        property::set_property,
        "set_property(<scope> [<name>...] [APPEND|APPEND_STRING] PROPERTY <property> [<value>...])",
    ).effect(Custom(project::set_property)),
    "get_property" => run(
        property::get_property,
        "get_property(<variable> <scope> [<name>] PROPERTY <property> [SET|DEFINED|BRIEF_DOCS|FULL_DOCS])",
    ).effect(Custom(project::get_property)).outputs(At(0)),
    "get_cmake_property" => run(property::get_cmake_property, "get_cmake_property(<variable> <property>)"),
    "get_directory_property" => run(
        property::get_directory_property,
        "get_directory_property(<variable> [DIRECTORY <directory>] <property>|DEFINITION <variable>)",
    ),
    "set_directory_properties" => run(
        property::set_directory_properties,
        "set_directory_properties(PROPERTIES [<property> <value>]...)",
    ).effect(RunAndEmit),

    // Files. The effect of `file` itself is for a subcommand that has no row.
    "file" => subcommands!("file(<subcommand> ...)", {
        "READ" => run(file::read::read, "file(READ <file> <variable> [OFFSET <offset>] [LIMIT <bytes>] [HEX])")
            .effect(Reads(At(0)))
            .outputs(At(1)),
        "STRINGS" => run(file::strings::strings, "file(STRINGS <file> <variable> [<option>...])")
            .effect(Reads(At(0)))
            .outputs(At(1)),
        "MD5" | "SHA1" | "SHA224" | "SHA256" | "SHA384" | "SHA512" | "SHA3_224" | "SHA3_256" | "SHA3_384"
        | "SHA3_512" => run_named(file::read::hash, "file(<HASH> <file> <variable>)")
            .effect(Reads(At(0)))
            .outputs(At(1)),
        "TIMESTAMP" => run(file::read::timestamp, "file(TIMESTAMP <file> <variable> [<format>] [UTC])")
            .effect(Reads(At(0)))
            .outputs(At(1)),
        "SIZE" => run(file::read::size, "file(SIZE <file> <variable>)").effect(Reads(At(0))).outputs(At(1)),
        "READ_SYMLINK" => run(file::read::symlink, "file(READ_SYMLINK <link> <variable> [RESULT <variable>])")
            .effect(Reads(At(0)))
            .outputs(At(1)),
        "DIFFERENT" => run(file::read::different, "file(DIFFERENT <variable> FILES <file> <file>)")
            .effect(Inspects(From(1)))
            .outputs(At(0)),
        "GLOB" | "GLOB_RECURSE" => run_named(
            file::glob::glob,
            "file(GLOB|GLOB_RECURSE <variable> [<option>...] <pattern>...)",
        ).effect(Inspects(From(1))).outputs(At(0)),
        "REAL_PATH" => run(
            file::paths::real_path,
            "file(REAL_PATH <path> <variable> [BASE_DIRECTORY <directory>] [EXPAND_TILDE])",
        ),
        "RELATIVE_PATH" => run(file::paths::relative_path, "file(RELATIVE_PATH <variable> <directory> <file>)"),
        "TO_CMAKE_PATH" | "TO_NATIVE_PATH" => run_named(
            file::paths::convert_path,
            "file(TO_CMAKE_PATH|TO_NATIVE_PATH <path> <variable>)",
        ),
        "WRITE" | "APPEND" => run_named(file::change::write, "file(WRITE|APPEND <file> <content>...)")
            .effect(Writes(At(0), Source)),
        "TOUCH" | "TOUCH_NOCREATE" => run_named(file::change::touch, "file(TOUCH|TOUCH_NOCREATE [<file>...])")
            .effect(Writes(From(0), Source)),
        "CONFIGURE" => run(
            configure::file_configure,
            "file(CONFIGURE OUTPUT <file> CONTENT <content> [ESCAPE_QUOTES] [@ONLY] [NEWLINE_STYLE <style>])",
        ).effect(Writes(After("OUTPUT"), Binary)),
        "MAKE_DIRECTORY" => run(
            file::change::make_directories,
            "file(MAKE_DIRECTORY <directory>... [RESULT <variable>])",
        ).effect(Writes(From(0), Source)).outputs(After("RESULT")),
        "REMOVE" | "REMOVE_RECURSE" => run_named(file::change::remove, "file(REMOVE|REMOVE_RECURSE [<file>...])")
            .effect(Writes(From(0), Source)),
        "RENAME" => run(file::change::rename, "file(RENAME <old> <new> [RESULT <variable>] [NO_REPLACE])")
            .effect(Writes(From(0), Source))
            .outputs(After("RESULT")),
        "COPY_FILE" => run(
            file::change::copy_file,
            "file(COPY_FILE <old> <new> [RESULT <variable>] [ONLY_IF_DIFFERENT])",
        ).effect(Writes(At(1), Source)).outputs(After("RESULT")),
        "COPY" | "INSTALL" => run_named(
            file::copy::copy,
            "file(COPY|INSTALL <file>... DESTINATION <directory> [<option>...])",
        ).effect(Writes(After("DESTINATION"), Binary)),
        "CREATE_LINK" => run(
            file::link::create_link,
            "file(CREATE_LINK <original> <link> [RESULT <variable>] [COPY_ON_ERROR] [SYMBOLIC])",
        ).effect(Writes(At(1), Source)).outputs(After("RESULT")),
        "CHMOD" | "CHMOD_RECURSE" => run_named(
            file::permissions::chmod,
            "file(CHMOD|CHMOD_RECURSE <path>... PERMISSIONS <permission>...)",
        ).effect(Writes(From(0), Source)),
        "LOCK" => run(
            file::lock::lock,
            "file(LOCK <path> [DIRECTORY] [RELEASE] [GUARD <scope>] [RESULT_VARIABLE <variable>] [TIMEOUT <seconds>])",
        ).effect(Writes(From(0), Source)).outputs(After("RESULT_VARIABLE")),
        "DOWNLOAD" => refuse(Unimplemented).effect(Writes(At(1), Source)).outputs(After("STATUS LOG")),
        "UPLOAD" => refuse(Unimplemented).outputs(After("STATUS LOG")),
        "GENERATE" | "ARCHIVE_CREATE" => refuse(Unimplemented).effect(Writes(After("OUTPUT"), Binary)),
        "ARCHIVE_EXTRACT" => refuse(Unimplemented).effect(Writes(After("DESTINATION"), Binary)),
        "RPATH_CHANGE" | "RPATH_CHECK" | "RPATH_REMOVE" | "RPATH_SET" => refuse(Unimplemented)
            .effect(Writes(From(0), Source)),
        "GET_RUNTIME_DEPENDENCIES" | "READ_ELF" | "READ_MACHO" => refuse(Unimplemented),
    }).effect(Writes(From(1), Source)),
    "configure_file" => run(configure::configure_file, "configure_file(<input> <output> [<option>...])")
        .effect(Writes(At(1), Binary)),

    // The machine, output and processes.
    "find_program" => run(find::find_program, "find_program(<variable> <name>|NAMES <name>... [<option>...])")
        .effect(Query)
        .outputs(At(0)),
    "find_library" => run(find::find_library, "find_library(<variable> <name>|NAMES <name>... [<option>...])")
        .effect(Query)
        .outputs(At(0)),
    "find_file" => run(find::find_file, "find_file(<variable> <name>|NAMES <name>... [<option>...])")
        .effect(Query)
        .outputs(At(0)),
    "find_path" => run(find::find_path, "find_path(<variable> <name>|NAMES <name>... [<option>...])")
        .effect(Query)
        .outputs(At(0)),
    "find_package" => refuse(Unimplemented).effect(Custom(project::find_package)),
    "site_name" => run(system::site_name, "site_name(<variable>)").effect(Query).outputs(At(0)),
    "cmake_host_system_information" => run(
        system::cmake_host_system_information,
        "cmake_host_system_information(RESULT <variable> QUERY <key>...)",
    ).effect(Query).outputs(After("RESULT")),
    "message" => run(message::message, "message([<mode>] <text>...)").effect(Custom(script::message)),
    "execute_process" => run(
        process::execute_process,
        "execute_process(COMMAND <program> [<argument>...] [<option>...])",
    ).effect(RunsProgram).outputs(After("RESULT_VARIABLE RESULTS_VARIABLE OUTPUT_VARIABLE ERROR_VARIABLE")),
    "cmake_pkg_config" | "variable_watch" => refuse(Unimplemented),

    // Deprecated.
    "make_directory" => run(file::change::make_directory, "make_directory(<directory>)").effect(Writes(At(0), Working)),
    "write_file" => run(file::change::write_file, "write_file(<file> <content>... [APPEND])")
        .effect(Writes(At(0), Working)),
    "remove" => run(list::remove, "remove(<list> <value>...)"),
    "exec_program" => refuse(Unimplemented).effect(RunsProgram).outputs(After("OUTPUT_VARIABLE RETURN_VALUE")),
    "build_name" | "use_mangled_mesa" => refuse(Unimplemented),

    // Describing a build.
    "project" => refuse(ForProjects).effect(Custom(project::project)),
    "enable_language" => refuse(ForProjects).effect(Custom(project::enable_language)),
    "add_subdirectory" => refuse(ForProjects).effect(Custom(project::add_subdirectory)),
    "add_executable" | "add_library" | "add_custom_target" => refuse(ForProjects).effect(Custom(project::add_target)),
    "add_test" => refuse(ForProjects).effect(Custom(project::add_test)),
    "define_property" => refuse(ForProjects).effect(Custom(project::define_property)),
    "build_command" | "get_source_file_property" | "get_target_property" | "try_compile" | "try_run"
        => refuse(ForProjects).effect(Query).outputs(At(0)),
    "aux_source_directory" | "get_test_property" => refuse(ForProjects).effect(Query).outputs(Last),
    "add_compile_options" | "add_custom_command" | "add_definitions" | "add_dependencies" | "cmake_file_api"
    | "create_test_sourcelist" | "enable_testing" | "export" | "export_library_dependencies" | "fltk_wrap_ui"
    | "include_directories" | "include_external_msproject" | "include_regular_expression" | "install"
    | "link_directories" | "link_libraries" | "load_cache" | "load_command" | "output_required_files" | "qt_wrap_cpp"
    | "qt_wrap_ui" | "remove_definitions" | "set_source_files_properties" | "set_target_properties"
    | "set_tests_properties" | "source_group" | "subdir_depends" | "target_compile_definitions"
    | "target_compile_features" | "target_compile_options" | "target_include_directories" | "target_link_libraries"
    | "target_sources" | "utility_source" | "variable_requires" => refuse(ForProjects),
    "add_compile_definitions" | "add_custom_rule" | "add_link_options" | "cmake_instrumentation" | "discover_tests"
    | "install_files" | "install_programs" | "install_targets" | "subdirs" | "target_link_directories"
    | "target_link_options" | "target_precompile_headers" => refuse(UnknownToScripts),
}
