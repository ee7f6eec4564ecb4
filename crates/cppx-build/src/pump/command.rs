//! Which commands mean the same in a mirror as they do here.

use std::ffi::OsString;
use std::path::Path;

use cppx_driver::options::{Language, Mode, OutputOptions};
use cppx_driver::warnings::Warnings;
use cppx_host::path_to_bytes;
use cppx_toolchain::{Compiler, Family, Toolchain, is_named_like_a_compiler};

use super::protocol::Request;
use crate::command::{Goal, Kind, RuleRequest, Step, Subject, WrittenFlag};
use crate::config::Config;
use crate::job::{CommandLine, Job};
use crate::launch::{Declined, check_one_rule_request, decline, is_known_feature};

/// The job of a request, set up to find its files.
pub(super) fn job(request: &Request, mut config: Config) -> Result<Job, Declined> {
    let Some((compiler, arguments)) = request.words.split_first() else { return decline("the command is empty") };
    let compiler = Path::new(compiler);
    if !compiler.file_name().is_some_and(is_named_like_a_compiler) {
        return decline(format!("'{}' is not named like gcc or clang", compiler.display()));
    }
    if let Some(word) = arguments.iter().find(|word| word.as_encoded_bytes().starts_with(b"@")) {
        return decline(format!("distccd cannot adapt the flags in '{}'", word.display()));
    }
    config.settings.options.directory = Some(request.directory.clone());
    let line = CommandLine::parse(config, arguments)?;
    let command = &line.command;
    let compiles = matches!(command.last_step, Step::Compile | Step::Assemble)
        && command.rule.request != Some(RuleRequest::Instead);
    let ([operand], true, Goal::Run) = (&command.operands[..], compiles, command.goal) else {
        return decline("the command does not compile exactly one file");
    };
    let operand = operand.clone();
    let mut job = line.into_job(operand);

    let settings = &mut job.config.settings;
    let is_on_path = compiler.components().count() == 1;
    settings.compiler = Compiler::Program(if is_on_path { compiler.into() } else { request.directory.join(compiler) });
    // Warnings are the farm's to give, and no text is wanted. Jobs that differ only in those can replay each other.
    settings.options.warnings = Warnings::default();
    settings.options.warnings.apply("-w");
    settings.options.output = OutputOptions::default();
    settings.debug_level = settings.debug_level.min(1);
    settings.selection = None;
    check(&job, &request.directory)
        .map_err(|Declined(reason)| Declined(format!("{}: {reason}", job.source().display())))?;
    Ok(job)
}

fn check(job: &Job, directory: &Path) -> Result<(), Declined> {
    let settings = &job.config.settings;
    let kind = settings.kind_of(job.source())?;
    if !matches!(kind, Kind::Source(language) if language != Language::Fortran) || settings.mode(kind) != Mode::Standard
    {
        return decline("it is not a source in standard C, C++ or Objective-C");
    }
    if let Some(flag) = settings.withheld_flags.first() {
        return decline(format!("'{}' may change the macros", flag.display()));
    }
    if settings.options.input_charset.as_ref().is_some_and(|name| !name.replace('-', "").eq_ignore_ascii_case("utf8")) {
        return decline("it is not in UTF-8");
    }
    if job.flags.iter().filter(|flag| matches!(flag.name, "-MT" | "-MQ")).count() > 1 {
        return decline("distcc would keep only one target of the rule");
    }
    check_one_rule_request(job)?;
    for flag in &job.flags {
        let written = || flag.words.join(" ".as_ref()).display().to_string();
        if !finds_the_same_files(flag) {
            return decline(format!("distccd cannot adapt '{}'", written()));
        }
        if job.source().is_absolute() && may_record_source_path(flag) {
            return decline(format!("'{}' may record the path that the source has on the farm", written()));
        }
        if settings.debug_level > 0 && maps_debugging_paths(flag, job, directory) {
            return decline(format!("'{}' would not match the paths on the farm", written()));
        }
    }
    Ok(())
}

/// distccd moves an absolute path into the mirror only after a few flags, and only in their usual spellings.
fn finds_the_same_files(flag: &WrittenFlag) -> bool {
    let value = flag.value.as_encoded_bytes();
    match (flag.name, value) {
        ("-I" | "-iquote" | "-isystem" | "-idirafter" | "-include" | "-imacros", [b'/', ..]) => {
            !flag.is_passed_on && flag.words[0].as_encoded_bytes().starts_with(flag.name.as_bytes())
        }
        ("-I" | "-iquote" | "-isystem" | "-idirafter" | "-include" | "-imacros" | "--embed-dir", _) => {
            !matches!(value, [b'/' | b'=', ..]) && !value.starts_with(b"$SYSROOT")
        }
        // What the compiler finds by itself is the farm's own, and is not in the mirror.
        ("-isysroot" | "--sysroot" | "--gcc-toolchain" | "-gcc-toolchain" | "--gcc-install-dir" | "-B", _) => {
            value.starts_with(b"/")
        }
        ("-I-" | "-nostdinc" | "-nostdinc++" | "-nostdlibinc" | "-nobuiltininc", _) => true,
        _ => flag.subject != Subject::Search,
    }
}

/// No `#line` changes the name of the module, which `-fsanitize=address` and clang's profiles put in the object.
fn may_record_source_path(flag: &WrittenFlag) -> bool {
    let word = flag.words[0].to_string_lossy();
    match word.strip_prefix("-f") {
        Some(feature) => {
            matches!(flag.name, "-f" | "-fprofile-generate")
                && !feature.starts_with("no-")
                && !is_known_feature(feature)
        }
        None => word == "-emit-llvm",
    }
}

/// Whether a flag keeps the working directory or an absolute source out of the debugging information, as
/// `-ffile-prefix-map=$PWD=.` does. On the farm, both start with the mirror's path.
fn maps_debugging_paths(flag: &WrittenFlag, job: &Job, directory: &Path) -> bool {
    let word = flag.words[0].as_encoded_bytes();
    let Some(map) = word.strip_prefix(b"-ffile-prefix-map=").or(word.strip_prefix(b"-fdebug-prefix-map=")) else {
        return false;
    };
    let old = map.split(|&byte| byte == b'=').next().unwrap_or_default();
    let is_mapped = |path: &Path| old.starts_with(b"/") && path_to_bytes(path).starts_with(old);
    let names_directory = job.flags.iter().any(|flag| flag.words[0].to_string_lossy().contains("-compilation-dir"));
    is_mapped(job.source()) || is_mapped(directory) && !names_directory
}

pub(super) fn check_toolchain(toolchain: &Toolchain, job: &Job) -> Result<(), Declined> {
    // gcc leaves the paths out of such a record. clang keeps them, and the flags that distccd adds.
    let records_command = |flag: &&WrittenFlag| {
        let word = flag.words[0].as_encoded_bytes();
        matches!(word.get(2..), Some(b"record-command-line" | b"record-gcc-switches"))
    };
    if toolchain.family() == Family::Clang
        && let Some(flag) = job.flags.iter().find(records_command)
    {
        return decline(format!("'{}' would record the farm's command", flag.words[0].display()));
    }
    let added = toolchain.implicit_flags();
    let names_files = |flag: &&OsString| matches!(flag.as_encoded_bytes(), [b'-', b'I' | b'F' | b'i', ..]);
    if let Some(flag) = added.before.iter().chain(&added.after).find(names_files) {
        return decline(format!("the compiler adds '{}', which distccd cannot adapt", flag.display()));
    }
    if let Some(directory) = toolchain.directories().iter().find(|directory| directory.path.is_relative()) {
        return decline(format!("the compiler's directory '{}' would not be on the farm", directory.path.display()));
    }
    if toolchain.edition().ms_extensions {
        return decline("Microsoft's rules for finding headers are not known to hold in a mirror");
    }
    Ok(())
}
