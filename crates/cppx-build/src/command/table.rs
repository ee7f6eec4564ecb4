//! Every flag: how it is spelt, what the help says of it, and what it does.

use super::actions::{self, bytes};
use super::flag::Action::{self, Check, Forward, Ignore, Refuse, Set, Take};
use super::flag::Value::{self, Bare, Either, Joined, Separate};
use super::flag::{Flag, Section, Subject};
use super::{Goal, RuleRequest, Selection, Step};
use crate::make_rule::Target;
use cppx_driver::options::Comments;
use cppx_driver::options::Predefinition::{Assert, Define, Undefine};
use cppx_toolchain::{Compiler, IncludeDirectory};

const fn flag(spellings: &'static [&'static str], value: Value, help: &'static str, action: Action) -> Flag {
    Flag { spellings, value, help, action }
}

const fn section(title: &'static str, subject: Subject, flags: &'static [Flag]) -> Section {
    Section { title, subject, flags }
}

pub(super) static SECTIONS: &[Section] = &[
    section("General", Subject::General, GENERAL),
    section("Macros", Subject::Macros, MACROS),
    section("Finding headers", Subject::Search, SEARCH),
    section("Output", Subject::Output, OUTPUT),
    section("Dependencies", Subject::Dependencies, DEPENDENCIES),
    section("Language and target", Subject::Language, LANGUAGE),
    section("Diagnostics", Subject::Diagnostics, DIAGNOSTICS),
    section("Accepted, with no effect", Subject::LaterSteps, IGNORED),
    section("Refused, because cppx cannot follow their effect", Subject::Refused, REFUSED),
];

#[rustfmt::skip]
const GENERAL: &[Flag] = &[
    flag(&["--cc"], Either("COMPILER"), "Match this gcc or clang (default: cc). With 'none', use no compiler.",
        Take(|c, name| c.settings.compiler = Compiler::named(name))),
    flag(&["-o", "--output"], Either("FILE"), "Write to FILE. It is replaced whole, and only on success.",
        Check(|c, file| c.output.replace(file.into()).map_or(Ok(()), |_| Err("there is already an output file")))),
    flag(&["-x", "--language"], Either("LANGUAGE"), "Read later files as c, c++, objective-c, assembler-with-cpp, ...",
        Check(actions::language)),
    flag(&["-E", "--preprocess"], Bare, "Preprocess. cppx always does.",
        Set(|c| c.last_step = Step::Preprocess)),
    flag(&["-Wp,"], Joined("FLAGS"), "Read FLAGS, split at commas, after all others. There -MD takes a file.",
        Take(actions::pass_on_list)),
    flag(&["-Xpreprocessor"], Separate("FLAG"), "As -Wp, for one word.",
        Take(|c, word| c.passed_on.push(word.into()))),
    flag(&["-v", "--verbose"], Bare, "Print the compiler and the search path to standard error.",
        Set(|c| c.verbose = true)),
    flag(&["--help", "-h"], Bare, "Print this help.",
        Set(|c| c.goal = Goal::Help)),
    flag(&["--version"], Bare, "Print the version.",
        Set(|c| c.goal = Goal::Version)),
];

#[rustfmt::skip]
const MACROS: &[Flag] = &[
    flag(&["-D", "--define-macro"], Either("NAME[=BODY]"), "Define a macro. The default body is 1.",
        Take(|c, text| c.settings.options.predefinitions.push(Define(bytes(text))))),
    flag(&["-U", "--undefine-macro"], Either("NAME"), "Undefine a macro.",
        Take(|c, name| c.settings.options.predefinitions.push(Undefine(bytes(name))))),
    flag(&["-A", "--assert"], Either("PREDICATE=ANSWER"), "Make an assertion, or cancel it with a '-' in front.",
        Take(|c, text| c.settings.options.predefinitions.push(Assert(bytes(text))))),
    flag(&["-include", "--include"], Either("FILE"), "Include FILE before the input.",
        Take(|c, file| c.settings.options.forced_includes.push(file.into()))),
    flag(&["-imacros", "--imacros"], Either("FILE"), "Take the macros of FILE, and drop its text.",
        Take(|c, file| c.settings.options.macro_files.push(file.into()))),
    flag(&["-undef"], Bare, "Predefine only the standard's macros.",
        Forward),
];

#[rustfmt::skip]
const SEARCH: &[Flag] = &[
    flag(&["-iquote"], Either("DIR"), "Search DIR first, for #include \"...\" only.",
        Take(|c, directory| c.settings.options.search.quote.push(directory.into()))),
    flag(&["-I", "--include-directory"], Either("DIR"), "Search DIR next. '=' or $SYSROOT starts at the system root.",
        Take(actions::include_directory)),
    flag(&["-isystem"], Either("DIR"), "Search DIR next, as a system directory.",
        Take(|c, directory| c.settings.options.search.system.push(directory.into()))),
    flag(&["-idirafter", "--include-directory-after"], Either("DIR"), "Search DIR after the compiler's directories.",
        Take(|c, directory| c.settings.options.search.after.push(directory.into()))),
    flag(&["-F"], Either("DIR"), "As -I, for the frameworks in DIR: <Kit/a.h> is Kit.framework/Headers/a.h.",
        Take(|c, directory| c.settings.options.search.angle.push(IncludeDirectory::of_frameworks(directory)))),
    flag(&["-iframework"], Either("DIR"), "As -F, for a system directory.",
        Take(|c, directory| c.settings.system_frameworks.push(IncludeDirectory::of_frameworks(directory)))),
    flag(&["-I-", "--include-barrier"], Bare, "Make earlier -I flags -iquote, and never search beside the includer.",
        Set(|c| actions::include_directory(c, "-".as_ref()))),
    flag(&["-iprefix", "--include-prefix"], Either("PREFIX"), "Set the prefix for the next two flags.",
        Take(|c, prefix| c.settings.prefix = Some(prefix.into()))),
    flag(&["-iwithprefix", "--include-with-prefix"], Either("DIR"), "As -isystem, with the prefix before DIR.",
        Take(actions::with_prefix)),
    flag(&["-iwithprefixbefore", "--include-with-prefix-before"], Either("DIR"), "As -I, with the prefix before DIR.",
        Check(actions::with_prefix_before)),
    flag(&["--embed-dir"], Either("DIR"), "Search DIR for #embed.",
        Take(|c, directory| c.settings.options.search.embed.push(directory.into()))),
    flag(&["-nostdinc", "--no-standard-includes"], Bare, "Leave out the compiler's directories.",
        Forward),
    flag(&["-nostdinc++"], Bare, "Leave out the C++ library's directories.",
        Forward),
    flag(&["-nostdlibinc"], Bare, "Leave out the system's directories, and keep clang's own.",
        Forward),
    flag(&["-nobuiltininc"], Bare, "Leave out clang's own directory.",
        Forward),
    flag(&["-isysroot"], Either("DIR"), "Find system headers below DIR.",
        Forward),
];

#[rustfmt::skip]
const OUTPUT: &[Flag] = &[
    flag(&["-P", "--no-line-commands"], Bare, "Write no line markers.",
        Set(|c| c.settings.options.output.omit_line_markers = true)),
    flag(&["-C", "--comments"], Bare, "Keep comments, except those in directives.",
        Set(actions::keep_comments)),
    flag(&["-CC", "--comments-in-macros"], Bare, "Keep comments in the bodies of macros too.",
        Set(|c| c.settings.options.output.comments = Comments::KeepInMacros)),
    flag(&["-d", "--dump"], Joined("LETTERS"),
        "Write macros: M the final ones alone, D each definition, N names, U those used. I keeps #include lines.",
        Check(actions::dump)),
    flag(&["-H", "--trace-includes"], Bare, "Print each header to standard error, with dots for its depth.",
        Set(|c| c.settings.options.output.trace_headers = true)),
    flag(&["--main-file-only"], Bare, "Write only the input's own text, with its comments and #include lines.",
        Set(|c| _ = c.settings.selection.get_or_insert(Selection::MainFile))),
    flag(&["--expand-only"], Either("NAME,..."), "Expand only these macros, and leave every other byte as it is.",
        Check(actions::expand_only)),
    flag(&["--plain-c"], Bare, "Write C with no extensions, for a strict parser such as pycparser.",
        Set(|c| c.settings.plain_c = true)),
    flag(&["-fdirectives-only"], Bare, "Run directives, and expand no macro outside them.",
        Set(|c| c.settings.directives_only = true)),
    flag(&["-fno-directives-only"], Bare, "",
        Set(|c| c.settings.directives_only = false)),
    flag(&["-fpreprocessed"], Bare, "The input is already preprocessed, or half so with -fdirectives-only.",
        Set(|c| c.settings.preprocessed = true)),
    flag(&["-fno-preprocessed"], Bare, "",
        Set(|c| c.settings.preprocessed = false)),
    flag(&["-fworking-directory"], Bare, "Name the current directory in a line marker, as -g does with gcc.",
        Set(|c| c.settings.working_directory = Some(true))),
    flag(&["-fno-working-directory"], Bare, "",
        Set(|c| c.settings.working_directory = Some(false))),
];

#[rustfmt::skip]
const DEPENDENCIES: &[Flag] = &[
    flag(&["-M", "--dependencies"], Bare, "Write a Make rule in place of the text. Implies -w.",
        Set(|c| c.rule.ask_for_all(RuleRequest::Instead))),
    flag(&["-MM", "--user-dependencies"], Bare, "As -M, without system headers.",
        Set(|c| c.rule.ask_for_own(RuleRequest::Instead))),
    flag(&["-MD", "--write-dependencies"], Bare, "Write the text, and the rule to a .d file named after the output.",
        Set(|c| c.rule.ask_for_all(RuleRequest::Beside))),
    flag(&["-MMD", "--write-user-dependencies"], Bare, "As -MD, without system headers.",
        Set(|c| c.rule.ask_for_own(RuleRequest::Beside))),
    flag(&["-MF"], Either("FILE"), "Write the rule to FILE.",
        Take(|c, file| c.rule.file = Some(file.into()))),
    flag(&["-MT"], Either("TARGET"), "Add a target to the rule, in Make syntax.",
        Take(|c, target| c.rule.targets.push(Target::Verbatim(bytes(target))))),
    flag(&["-MQ"], Either("TARGET"), "Add a target to the rule, and quote it for make.",
        Take(|c, target| c.rule.targets.push(Target::File(bytes(target))))),
    flag(&["-MP"], Bare, "Add an empty rule for each header.",
        Set(|c| c.rule.phony_headers = true)),
    flag(&["-MG", "--print-missing-file-dependencies"], Bare, "With -M or -MM, list missing headers too.",
        Set(|c| c.settings.options.missing_headers_are_generated = true)),
];

#[rustfmt::skip]
const LANGUAGE: &[Flag] = &[
    flag(&["-std=", "--std"], Joined("STANDARD"), "c89 to c23, c++98 to c++23, or a gnu variant.",
        Take(actions::standard)),
    flag(&["-ansi", "--ansi"], Bare, "As -std=c90 or -std=c++98.",
        Forward),
    flag(&["-traditional-cpp", "--traditional-cpp", "-traditional"], Bare, "Work on text, as Fortran and Haskell need.",
        Forward),
    flag(&["-trigraphs", "--trigraphs", "-ftrigraphs"], Bare, "Replace trigraphs.",
        Set(|c| c.settings.options.lexical.trigraphs = Some(true))),
    flag(&["-fno-trigraphs"], Bare, "",
        Set(|c| c.settings.options.lexical.trigraphs = Some(false))),
    flag(&["-fdollars-in-identifiers"], Bare, "Take $ for a letter.",
        Set(|c| c.settings.options.lexical.dollars = Some(true))),
    flag(&["-fno-dollars-in-identifiers"], Bare, "",
        Set(|c| c.settings.options.lexical.dollars = Some(false))),
    flag(&["-fextended-identifiers"], Bare, "Allow Unicode in identifiers.",
        Set(|c| c.settings.options.lexical.extended_identifiers = Some(true))),
    flag(&["-fno-extended-identifiers"], Bare, "",
        Set(|c| c.settings.options.lexical.extended_identifiers = Some(false))),
    flag(&["-foperator-names"], Bare, "Take 'and', 'or' and their kin for operators in C++.",
        Set(|c| c.settings.options.lexical.operator_names = Some(true))),
    flag(&["-fno-operator-names"], Bare, "",
        Set(|c| c.settings.options.lexical.operator_names = Some(false))),
    flag(&["-finput-charset="], Joined("CHARSET"), "Convert source files from CHARSET to UTF-8.",
        Take(|c, name| c.settings.options.input_charset = Some(name.to_string_lossy().into_owned()))),
    flag(&["-fexec-charset="], Joined("CHARSET"), "Name the program's character set, which must extend ASCII.",
        Check(actions::execution_charset)),
    flag(&["-fcanonical-system-headers"], Bare, "With gcc, name a system header by its real path, if that is shorter.",
        Set(|c| actions::keep_system_paths(c, false))),
    flag(&["-fno-canonical-system-headers"], Bare, "",
        Set(|c| actions::keep_system_paths(c, true))),
    flag(&["-fmacro-prefix-map="], Joined("OLD=NEW"), "Replace OLD at the start of __FILE__.",
        Check(|c, pair| actions::prefix_map(c, pair, false))),
    flag(&["-ffile-prefix-map="], Joined("OLD=NEW"), "The same. With gcc, it beats the flag above.",
        Check(|c, pair| actions::prefix_map(c, pair, true))),
    flag(&["-ffile-reproducible"], Bare, "With clang, drop ./ from __FILE__, as a prefix map does.",
        Set(|c| c.settings.options.has_reproducible_file_names = Some(true))),
    flag(&["-fno-file-reproducible"], Bare, "",
        Set(|c| c.settings.options.has_reproducible_file_names = Some(false))),
    flag(&["-ftrack-macro-expansion"], Joined("[=LEVEL]"), "With 0, gcc does not split a line around a system macro.",
        Take(|c, level| c.settings.options.omits_macro_locations = level == "=0")),
    flag(&["--sysroot"], Either("DIR"), "As -isysroot, which wins if both are given.",
        Forward),
    flag(&["--target", "-target"], Either("TRIPLE"), "Choose the target of clang or of --cc=none.",
        Forward),
    flag(&["-arch"], Separate("NAME"), "Choose the processor of an Apple target.",
        Take(|c, name| c.settings.forward(["-arch=".as_ref(), name].into_iter().collect()))),
    flag(&["-specs=", "--specs"], Joined("FILE"), "Have gcc read this file of specs.",
        Check(|c, file| actions::forward_if_own(c, "-specs=", file))),
    flag(&["-specs"], Separate("FILE"), "",
        Check(|c, file| actions::forward_if_own(c, "-specs=", file))),
    flag(&["-B"], Either("PREFIX"), "Have the compiler look there first for its programs and headers.",
        Check(|c, prefix| actions::forward_if_own(c, "-B", prefix))),
    flag(&["--gcc-toolchain"], Either("DIR"), "Tell clang where gcc's headers are.",
        Forward),
    flag(&["--gcc-install-dir"], Either("DIR"), "Tell clang which version of them to use.",
        Forward),
    flag(&["-stdlib=", "--stdlib"], Joined("LIBRARY"), "Choose clang's C++ library.",
        Forward),
    flag(&["-pthread"], Bare, "Define the macros for POSIX threads.",
        Forward),
    flag(&["-posix"], Bare, "Define _POSIX_SOURCE.",
        Forward),
    flag(&["-no-canonical-prefixes"], Bare, "Leave links in the compiler's own paths unresolved.",
        Forward),
    flag(&["--no-default-config"], Bare, "Have clang read no configuration file.",
        Forward),
    flag(&["--driver-mode"], Either("MODE"), "With g++, read .c and .h files as C++. With gcc, do not.",
        Check(actions::driver_mode)),
    flag(&["-static"], Bare, "",
        Forward),
    flag(&["-pg"], Bare, "",
        Forward),
    flag(&["-p"], Bare, "",
        Forward),
    flag(&["-O"], Joined("[LEVEL]"), "Define the macros that go with optimisation.",
        Forward),
    flag(&["-g"], Joined("[LEVEL]"), "With gcc, implies -fworking-directory, and -g3 implies -dD.",
        Take(actions::debug)),
    flag(&["-fprofile-generate", "-fprofile-instr-generate", "-fcs-profile-generate"], Joined("[=PATH]"),
        "Define clang's macro for instrumented builds.",
        Take(|c, _| c.settings.forward("-fprofile-generate".into()))),
    flag(&["-fno-profile-generate", "-fno-profile-instr-generate"], Bare, "",
        Set(|c| c.settings.compiler_flags.retain(|flag| flag != "-fprofile-generate"))),
    flag(&["-f"], Joined("FEATURE"), "Any other -f flag has the effect that it has on the compiler's macros.",
        Forward),
    flag(&["-m"], Joined("FEATURE"), "So has any -m flag.",
        Forward),
    flag(&["--param"], Either("NAME=VALUE"), "So has a parameter.",
        Forward),
];

#[rustfmt::skip]
const DIAGNOSTICS: &[Flag] = &[
    flag(&["-w", "--no-warnings"], Bare, "Give no warnings.",
        Set(|c| c.settings.options.warnings.apply("-w"))),
    flag(&["-W"], Joined("WARNING"), "-Wall, -Wextra, -WNAME, -Wno-NAME, -Werror[=NAME] and the rest, as in gcc.",
        Take(actions::warning)),
    flag(&["-pedantic", "--pedantic"], Bare, "Warn of all that the standard forbids.",
        Set(|c| actions::warning(c, "pedantic".as_ref()))),
    flag(&["-pedantic-errors", "--pedantic-errors"], Bare, "Make those warnings errors.",
        Set(actions::pedantic_errors)),
    flag(&["-fdiagnostics-format="], Joined("FORMAT"), "Write diagnostics as text or json.",
        Check(actions::message_format)),
    flag(&["-fdiagnostics-column-unit="], Joined("UNIT"), "In JSON, count columns by display or by byte.",
        Check(actions::column_unit)),
    flag(&["-fdiagnostics-column-origin="], Joined("N"), "In JSON, call the first column N.",
        Check(actions::column_origin)),
    flag(&["-ftabstop="], Joined("N"), "In JSON, take a tab to reach the next multiple of N columns.",
        Check(actions::tab_stop)),
    flag(&["-fdiagnostics-color="], Joined("WHEN"), "Use colour always, never or auto (on a terminal).",
        Check(actions::color)),
    flag(&["-fdiagnostics-color", "-fcolor-diagnostics"], Bare, "Use colour always.",
        Set(|c| c.color = Some(true))),
    flag(&["-fno-diagnostics-color", "-fno-color-diagnostics"], Bare, "",
        Set(|c| c.color = Some(false))),
];

#[rustfmt::skip]
const IGNORED: &[Flag] = &[
    flag(&["-c", "--compile"], Bare, "", Set(|c| c.last_step = c.last_step.min(Step::Assemble))),
    flag(&["-S", "--assemble"], Bare, "", Set(|c| c.last_step = c.last_step.min(Step::Compile))),
    flag(&[
        "-cpp", "-pipe", "--coverage", "-coverage", "-save-temps", "-time", "-pass-exit-codes",
        "-Qunused-arguments", "-Qn", "-integrated-as", "-no-integrated-as", "-no-integrated-cpp", "-emit-llvm", "-r",
        "-s", "-shared", "-pie", "-no-pie", "-static-pie", "-rdynamic", "-nostdlib", "-nostdlib++",
        "-nostartfiles", "-nodefaultlibs", "-nolibc", "--start-no-unused-arguments", "--end-no-unused-arguments",
    ], Bare, "", Ignore),
    flag(&[
        "-Wa,", "-Wl,", "-static-lib", "-shared-lib", "-rtlib=", "-unwindlib=", "-save-temps=",
        "-Rpass", "--rtlib", "--unwindlib", "--ld-path",
    ], Joined("..."), "", Ignore),
    flag(&["-l", "-J", "-L", "-T", "-MJ"], Either("X"), "", Ignore),
    flag(&[
        "-Xassembler", "-Xlinker", "-e", "-u", "-z", "-mllvm", "-framework", "-aux-info", "-dumpbase", "-dumpbase-ext",
        "-dumpdir", "--serialize-diagnostics", "-gen-cdb-fragment-path", "-fdebug-compilation-dir",
    ], Separate("X"), "", Ignore),
];

#[rustfmt::skip]
const REFUSED: &[Flag] = &[
    flag(&[
        "-remap", "-fdebug-cpp", "-fmodules", "-fcxx-modules", "-frewrite-includes", "-frewrite-imports",
        "-fkeep-system-includes", "-fminimize-whitespace", "-fuse-line-directives", "-fdigraphs", "-fno-digraphs",
        "-fraw-string-literals", "-fno-raw-string-literals", "-dumpmachine", "-dumpversion", "-dumpfullversion",
        "-dumpspecs", "-nocpp", "-###",
    ], Bare, "", Refuse),
    flag(&[
        "-wrapper", "-Xarch_", "-Xclang", "-include-pch", "-iframeworkwithsysroot", "-imultilib", "-imultiarch",
        "-isystem-after", "-ivfsoverlay", "-iwithsysroot", "-resource-dir", "-fmodule-header", "-fdeps-", "-print-",
        "--config",
    ], Joined("..."), "", Refuse),
];
