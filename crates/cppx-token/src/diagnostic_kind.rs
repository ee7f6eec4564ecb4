//! The table of every kind of diagnostic.
//!
//! The `cppx` crate shows [`DiagnosticKind`] and [`Severity`] as they are, so a row's variant and name are stable once
//! they are released. Each compiler's flags and defaults for a warning are in `cppx-toolchain`'s `warning.rs`.

use std::fmt;

/// How bad a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Information that changes nothing.
    Note,
    /// The result stands, but may not be what was meant.
    Warning,
    /// The input is wrong. Work goes on, to find more errors.
    Error,
    /// The input is wrong or past a limit, and work has stopped.
    Fatal,
}

impl Severity {
    /// Whether the result is unusable.
    pub fn is_error(self) -> bool {
        self >= Self::Error
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
            Self::Fatal => "fatal error",
        })
    }
}

struct Row {
    name: &'static str,
    severity: Severity,
    option: Option<&'static str>,
}

macro_rules! kinds {
    ($(#[doc = $doc:literal] $variant:ident $name:literal $severity:ident $($option:literal)?;)*) => {
        /// What a [`Diagnostic`](crate::diagnostic::Diagnostic) is about. Decide by this, and never by the message,
        /// whose words may change. A later release may give some diagnostics a narrower kind.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum DiagnosticKind { $(#[doc = $doc] $variant),* }

        /// Every kind, in the order of their discriminants.
        pub const ALL_KINDS: &[DiagnosticKind] = &[$(DiagnosticKind::$variant),*];

        const TABLE: &[Row] = &[$(Row {
            name: $name,
            severity: Severity::$severity,
            option: [$(Some($option),)? None][0],
        }),*];
    };
}

// Each row is a variant, a name and a severity. A warning of the preprocessor may also have its usual flag.
kinds! {
    /// None of the others, as with a note or what [`Diagnostic::new`](crate::diagnostic::Diagnostic::new) makes.
    Other "other" Error;

    /// A flag is unknown, malformed or at odds with another.
    InvalidFlag "invalid-flag" Error;
    /// The input or a flag needs something that cppx does not do.
    Unsupported "unsupported" Fatal;
    /// The compiler cannot be found, fails, or does not answer as gcc and clang do.
    CompilerFailed "compiler-failed" Error;
    /// A compilation database names a compiler that may not be run.
    UntrustedCompiler "untrusted-compiler" Error;
    /// The compiler was not given a flag that might change its macros.
    FlagWithheld "flag-withheld" Warning;
    /// A compilation database, or an entry of one, is malformed.
    InvalidDatabase "invalid-database" Error;
    /// cppx's result is not the compiler's.
    DiffersFromCompiler "differs-from-compiler" Error;
    /// The run has gone past one of its limits.
    LimitExceeded "limit-exceeded" Fatal;
    /// The run was cancelled.
    Cancelled "cancelled" Fatal;
    /// A header or another input does not exist.
    FileNotFound "file-not-found" Fatal;
    /// A file cannot be read or written.
    FileAccess "file-access" Fatal;
    /// A file is not text in the encoding that it is read in.
    InvalidEncoding "invalid-encoding" Fatal;

    /// A comment, a raw string or an identifier is malformed.
    InvalidToken "invalid-token" Error;
    /// A directive is unknown or malformed.
    InvalidDirective "invalid-directive" Error;
    /// A macro's name, parameters or body are malformed.
    InvalidDefinition "invalid-definition" Error;
    /// A conditional has no start or no end, or goes on after its `#else`.
    UnbalancedConditional "unbalanced-conditional" Error;
    /// An expression, as in `#if`, is malformed or has no value.
    InvalidExpression "invalid-expression" Error;
    /// A pragma of the preprocessor's, or a `_Pragma`, is malformed.
    InvalidPragma "invalid-pragma" Error;
    /// A built-in macro is used wrongly.
    InvalidBuiltin "invalid-builtin" Error;
    /// A call of a macro has no `)`.
    UnterminatedCall "unterminated-call" Error;
    /// A call of a macro has too many or too few arguments.
    ArgumentCount "argument-count" Error;
    /// `##` does not give one token.
    InvalidPaste "invalid-paste" Error;
    /// A name that `#pragma GCC poison` has forbidden is used.
    PoisonedIdentifier "poisoned-identifier" Error;
    /// `#error`, `#pragma GCC error`, or CMake's `message(FATAL_ERROR)` or `message(SEND_ERROR)`.
    UserError "user-error" Error;

    /// `#warning`.
    WarningDirective "warning-directive" Warning "-Wcpp";
    /// `#pragma GCC warning`, `#pragma message`, or a warning of CMake's `message`.
    UserWarning "user-warning" Warning;
    /// A built-in macro is defined anew or undefined.
    BuiltinMacroRedefined "builtin-macro-redefined" Warning "-Wbuiltin-macro-redefined";
    /// A macro is defined anew, in another way.
    MacroRedefined "macro-redefined" Warning "-Wmacro-redefined";
    /// A comment holds `/*`, or a splice carries a `//` comment on.
    Comment "comment" Warning "-Wcomment";
    /// `__DATE__`, `__TIME__` or `__TIMESTAMP__` is used.
    DateTime "date-time" Warning "-Wdate-time";
    /// `#import`, `#assert` or another deprecated extension is used.
    Deprecated "deprecated" Warning "-Wdeprecated";
    /// A header is found only by Microsoft's rules.
    MicrosoftInclude "microsoft-include" Warning "-Wmicrosoft-include";
    /// Tokens follow `#else` or `#endif`.
    EndifLabels "endif-labels" Warning "-Wendif-labels";
    /// Tokens follow the end of another directive.
    ExtraTokens "extra-tokens" Warning;
    /// A macro in `#if` expands to `defined`.
    ExpansionToDefined "expansion-to-defined" Warning "-Wexpansion-to-defined";
    /// A directory for headers does not exist.
    MissingIncludeDirs "missing-include-dirs" Warning "-Wmissing-include-dirs";
    /// A character constant in `#if` has several characters.
    Multichar "multichar" Warning "-Wmultichar";
    /// An extension is used.
    Pedantic "pedantic" Warning "-Wpedantic";
    /// A trigraph is met.
    Trigraphs "trigraphs" Warning "-Wtrigraphs";
    /// A name in `#if` is no macro.
    Undef "undef" Warning "-Wundef";
    /// A macro of the main file is never used.
    UnusedMacros "unused-macros" Warning "-Wunused-macros";
    /// A variadic macro is not of the standard's form, or is not in its edition.
    VariadicMacros "variadic-macros" Warning "-Wvariadic-macros";
    /// A string or character constant is not closed on its line.
    UnterminatedLiteral "unterminated-literal" Warning;
    /// The standard forbids something else whose meaning is clear, such as overflow in `#if`.
    Nonconforming "nonconforming" Warning;
    /// Something is allowed but unlikely to be meant, such as `#pragma once` in the main file.
    Suspicious "suspicious" Warning;

    /// CMake code does not parse.
    CmakeSyntax "cmake-syntax" Fatal;
    /// A CMake command does not exist.
    UnknownCommand "unknown-command" Fatal;
    /// A CMake command has the wrong arguments, or has failed.
    CommandFailed "command-failed" Fatal;
    /// A warning that CMake itself gives, as of a policy or a deprecated form.
    CmakeWarning "cmake-warning" Warning;

    /// The question that was put to `explain`, or to another tool, cannot be answered as it stands.
    InvalidQuestion "invalid-question" Error;
    /// A tool has looked at only part of its input, or its result rests on a guess.
    Incomplete "incomplete" Warning;
    /// Selective expansion has left a call as it was.
    CallNotExpanded "call-not-expanded" Warning;
    /// Selective expansion gives text whose tokens would differ from the source's.
    MeaningChanged "meaning-changed" Warning;
    /// A finding of `lint`.
    Lint "lint" Warning;
}

impl DiagnosticKind {
    /// Its name in JSON and in the C API, such as `file-not-found`.
    pub fn name(self) -> &'static str {
        TABLE[self as usize].name
    }

    /// The usual severity of its diagnostics. One may have another, as a warning has under `-Werror`.
    pub fn severity(self) -> Severity {
        TABLE[self as usize].severity
    }

    /// The usual flag that turns it on, such as `-Wundef`, if it has one. The matched compiler's own name for one
    /// diagnostic is [`Diagnostic::option`](crate::diagnostic::Diagnostic::option).
    pub fn option(self) -> Option<&'static str> {
        TABLE[self as usize].option
    }
}

impl fmt::Display for DiagnosticKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kinds_name_is_its_variant_in_lower_case_words() {
        for kind in ALL_KINDS {
            assert_eq!(kind.name().replace('-', ""), format!("{kind:?}").to_lowercase());
        }
    }
}
