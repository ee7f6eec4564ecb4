//! The flags that are known to do the same for preprocessed text as for its source.

use std::ffi::OsString;

use crate::command::{Kind, Subject, WrittenFlag};
use cppx_driver::options::Language;
use cppx_toolchain::Family;

use super::warnings::{Survival, survival, turned_on};
use super::{Declined, Job, decline};

/// How the safe `-f` flags start, after `-f` or `-fno-`: those that change the language.
const LANGUAGE_FEATURES: &str = "abi- access-control aligned- asm blocks bracket-depth builtin char8_t check-new \
    clang-abi-compat common concepts constexpr- coroutines cxx-exceptions dollars-in-identifiers elide-constructors \
    enforce-eh-specs exceptions exec-charset ext-numeric-literals extern-tls-init freestanding gnu-keywords gnu-tm \
    gnu-unique gnu89-inline gnuc-version hosted implicit- lax-vector-conversions new- non-call-exceptions \
    operator-names openacc openmp pack-struct permissive plan9-extensions rtti short- signed- sized-deallocation \
    strict- strong-eval-order template- threadsafe-statics trigraphs unsigned- use-cxa-atexit visibility \
    wide-exec-charset";

/// The same, for those that change the code that is made.
const CODE_FEATURES: &str = "PIC PIE addrsig aggressive-loop- align- allow-store-data-races associative-math \
    asynchronous-unwind-tables auto-inc-dec branch-count-reg call-saved- call-used- caller-saves cf-protection \
    code-hoisting combine-stack- conserve-stack cprop- crossjumping cse- cx- data-sections dce defer-pop \
    delete-dead-exceptions delete-null-pointer-checks devirtualize direct-access-external-data dse dwarf2-cfi-asm \
    early-inlining eliminate-unused-debug-types emit-class-debug-always emulated-tls excess-precision expensive- \
    fast-math fat-lto-objects finite- fixed- float-store forward-propagate fp- function- gcse graphite guess-branch- \
    harden- ident if-conversion inline instrument-functions integrated-as ipa- ira- isolate- ivopts jump-tables keep- \
    lifetime-dse live-range- loop- math-errno merge- min-function-alignment modulo-sched move-loop- omit-frame-pointer \
    optimize- partial-inlining patchable-function-entry pcc-struct-return peel-loops peephole pic pie plt predictive- \
    prefetch-loop-arrays random-seed reciprocal-math reg-struct-return rename-registers reorder- rerun- rounding-math \
    sched section-anchors semantic-interposition shrink-wrap signaling-nans single-precision-constant slp-vectorize \
    split-loops split-paths split-stack split-wide-types stack-check stack-clash-protection stack-protector \
    stack-reuse store-merging thread-jumps tls-model toplevel-reorder tracer trapping-math trapv tree- \
    trivial-auto-var-init unique-section-names unit-at-a-time unroll- unsafe-math- unswitch-loops unwind-tables \
    use-init-array use-ld var-tracking vect web wrapv zero-";

/// The same, for those that change how messages look or how paths are spelt.
const OTHER_FEATURES: &str = "ansi-escape-codes canonical-system-headers caret-diagnostics color-diagnostics \
    debug-prefix-map diagnostics-color diagnostics-show- diagnostics-urls error-limit file-prefix-map \
    macro-prefix-map max-errors message-length show-column";

/// How the `-g` flags start that only shape debugging information, after `-g` or `-gno-`.
const DEBUG_FORMATS: &str = "column-info dwarf gdb gnu-pubnames pubnames record-gcc-switches strict-dwarf z";

/// The safe flags of other kinds, by their first spellings in the table of flags.
const SAFE_NAMES: &str = "-O -m -std= -ansi -trigraphs -pthread -posix -static -pg -p -w --param --sysroot --target \
    --gcc-toolchain --gcc-install-dir --driver-mode --no-default-config -stdlib= -no-canonical-prefixes -c";

/// How the safe flags for the later steps start.
const SAFE_LATER: &str = "-pipe -Qunused-arguments -Wa, -Wl, -Xassembler -Xlinker -L -l -integrated-as -no-pie \
    -nodefaultlibs -nostartfiles -nostdlib -pie -rdynamic -shared -static";

/// How those of the safe flags start that clang's driver warns of as unused when it only compiles.
const UNUSED_BY_CLANG: &str =
    "-Wl, -Xlinker -L -l -no-pie -nostartfiles -pie -rdynamic -shared -static- --param -fmax-errors";

/// The flags with which the compiler is to be given the text of `job`.
pub(super) fn for_text(job: &Job, family: Family) -> Result<Vec<OsString>, Declined> {
    let mut kept = Vec::new();
    for flag in &job.flags {
        match (flag.subject, flag.name) {
            (Subject::Macros, "-imacros") => return needs_source(flag),
            // These two also reach the compiler proper. The rest have done their work.
            (_, "-undef" | "-isysroot") if !flag.is_passed_on => kept.extend_from_slice(&flag.words),
            (Subject::Macros | Subject::Search | Subject::Dependencies, _) => {}
            (Subject::General, "-o" | "-x" | "-Wp," | "-Xpreprocessor") => {}
            _ if !flag.is_passed_on && is_safe(flag, family) => kept.extend_from_slice(&flag.words),
            _ => return needs_source(flag),
        }
    }
    check_debugging(job, family)?;
    if family == Family::Clang {
        check_unused_flags(job)?;
    }
    kept.push(match family {
        Family::Gcc => "-fdirectives-only".into(),
        Family::Clang => "-Qunused-arguments".into(),
    });
    Ok(kept)
}

fn needs_source<T>(flag: &WrittenFlag) -> Result<T, Declined> {
    decline(format!("'{}' is not known to be safe without the source", flag.words.join(" ".as_ref()).display()))
}

/// Whether the flag that has this after `-f` or `-fno-` is on one of the lists.
pub(crate) fn is_known_feature(feature: &str) -> bool {
    let mut starts = [LANGUAGE_FEATURES, CODE_FEATURES, OTHER_FEATURES].into_iter().flat_map(|list| list.split(' '));
    starts.any(|start| feature.starts_with(start))
}

fn is_safe(flag: &WrittenFlag, family: Family) -> bool {
    let starts_as = |text: &str, starts: &str| starts.split(' ').any(|start| text.starts_with(start));
    let word = flag.words[0].to_string_lossy();
    if flag.subject == Subject::LaterSteps {
        return flag.name == "-c" || starts_as(&word, SAFE_LATER);
    }
    if let Some(feature) = word.strip_prefix("-f") {
        let is_off = feature.starts_with("no-");
        let feature = feature.strip_prefix("no-").unwrap_or(feature);
        return match feature {
            // clang's checks record columns, and those of finished text are not the source's.
            _ if feature.starts_with("sanitize") => is_off || family == Family::Gcc,
            "lto" => is_off,
            _ => is_known_feature(feature),
        };
    }
    let value = flag.value.to_string_lossy();
    match flag.name {
        "-W" | "-pedantic" | "-pedantic-errors" => {
            turned_on(flag).is_none_or(|warning| survival(&warning, family) != Survival::Lost)
        }
        "-g" => {
            matches!(&*value, "" | "0" | "1" | "2" | "3") || starts_as(value.trim_start_matches("no-"), DEBUG_FORMATS)
        }
        "-m" => !starts_as(&value, "llvm mlir odule"),
        name => SAFE_NAMES.split(' ').any(|safe| safe == name),
    }
}

/// The text is compiled with `-Qunused-arguments`, which would also hide the warning for the `-lm` of `clang -c -lm a.c`.
fn check_unused_flags(job: &Job) -> Result<(), Declined> {
    let is_silencer = |flag: &WrittenFlag| {
        ["-w", "-Qunused-arguments", "-Wno-unused-command-line-argument"].iter().any(|word| flag.words[0] == **word)
    };
    if job.flags.iter().any(is_silencer) {
        return Ok(());
    }
    let is_c = !matches!(job.config.settings.kind_of(job.source())?, Kind::Source(Language::Cxx));
    for flag in &job.flags {
        let word = flag.words[0].to_string_lossy();
        if UNUSED_BY_CLANG.split(' ').any(|start| word.starts_with(start)) || is_c && flag.name == "-stdlib=" {
            return decline(format!("the compiler should report that '{word}' is unused"));
        }
    }
    Ok(())
}

fn check_debugging(job: &Job, family: Family) -> Result<(), Declined> {
    let mut debug_flags = job.flags.iter().filter(|flag| flag.name == "-g");
    let last_choice = debug_flags.rfind(|flag| flag.value.to_string_lossy().ends_with("record-gcc-switches"));
    let records_command = last_choice.is_none_or(|flag| flag.value != "no-record-gcc-switches");
    match (family, job.config.settings.debug_level) {
        (_, 0) => Ok(()),
        (Family::Clang, _) => decline("clang's debugging information holds the columns and checksums of the source"),
        (Family::Gcc, 3) => decline("-g3 records where each macro was defined"),
        (Family::Gcc, _) if records_command => {
            decline("-g records the command; -gno-record-gcc-switches prevents that")
        }
        (Family::Gcc, _) => Ok(()),
    }
}
