//! The table of every warning of the preprocessor: which compilers give it, under which name, and when.
//!
//! A row is a doc comment with an input that draws the warning, a name, the [`DiagnosticKind`] that users see, and a
//! [`Form`] for each set of compilers that gives it. The first set that holds the compiler counts, and a compiler in
//! none of them is silent. The flags `-WNAME`, `-Wno-NAME` and `-Werror=NAME`, and the diagnostic pragmas, follow from
//! the form.
//!
//! The first row of a kind is the one that the bare kind stands for.

use cppx_token::diagnostic::DiagnosticKind;

use crate::behavior::Mode::{MsCompatibility, MsExtensions};
use crate::behavior::{CLANG, Compilers, GCC};
use crate::{Edition, Family};

macro_rules! warnings {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ident, $($compilers:expr => $form:expr),+;)*) => {
        /// Something that a compiler may warn of.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Warning { $($(#[doc = $doc])+ $name),* }

        impl Warning {
            /// Every warning, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }

        static TABLE: &[Row] = &[$(Row { kind: DiagnosticKind::$kind, forms: &[$(($compilers, $form)),+] }),*];
    };
}

struct Row {
    kind: DiagnosticKind,
    forms: &'static [(Compilers, Form)],
}

/// The flag of a warning that no flag names.
const UNNAMED: &str = "";
/// The groups of clang's that hold what `-Wmost` does.
const MOST: &[&str] = &["most", "all"];
const CLANG_COMMENT: &[&str] = &["comments", "most", "all"];
const GCC_COMMENT: &[&str] = &["comments", "all"];
const CLANG_PRAGMAS: &[&str] = &["pragmas", "most", "all"];
const GNU: &[&str] = &["gnu", "pedantic"];
const MACROS: &[&str] = &["pedantic-macros"];
/// clang's names for what the latest editions have added, each with its name before the edition had its year.
const FROM_C23: Form = pedwarn("c23-extensions").under(&["c2x-extensions"]);
const FROM_CXX23: Form = pedwarn("c++23-extensions").under(&["c++2b-extensions"]);

#[rustfmt::skip]
warnings! {
    // Those that need no row of their own.

    /// `#ident "a"`, or another extension.
    Pedantic: Pedantic, GCC => extension("pedantic"), CLANG => extension("pedantic");
    /// Something that the standard forbids, though its meaning is clear.
    Nonconforming: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => pedwarn(UNNAMED);
    /// `#pragma GCC poison M` for a macro, or something else that is unlikely to be meant.
    Suspicious: Suspicious, GCC => on(UNNAMED), CLANG => on(UNNAMED);

    // Tokens.

    /// `/* /* */`.
    NestedComment: Comment, GCC => off("comment").under(GCC_COMMENT), CLANG => on("comment").under(CLANG_COMMENT);
    /// `// a \` at the end of a line.
    MultiLineComment: Comment,
        GCC => off("comment").under(GCC_COMMENT),
        CLANG => extension("comment").under(&["comments", "most", "all", "pedantic"]);
    /// `*\` at the end of a line, with the `/` that ends the comment on the next.
    SplicedCommentEnd: Comment, CLANG => on("comment").under(CLANG_COMMENT);
    /// `??!` where it is three characters.
    TrigraphIgnored: Trigraphs, GCC => on("trigraphs").under(&["all"]), CLANG => on("trigraphs").under(MOST);
    /// `??!` where it is `|`.
    TrigraphConverted: Trigraphs, GCC => off("trigraphs").under(&["all"]), CLANG => on("trigraphs").under(MOST);
    /// `it's`.
    UnterminatedLiteral: UnterminatedLiteral, GCC => pedwarn(UNNAMED), CLANG => pedwarn("invalid-pp-token");
    /// `''`.
    EmptyCharacter: Nonconforming, CLANG => pedwarn("invalid-pp-token");
    /// A zero byte, between tokens or in a literal.
    NullCharacter: Suspicious, GCC => on(UNNAMED), CLANG => on("null-character");
    /// A blank between a backslash and the end of its line.
    BlankAfterBackslash: Suspicious, GCC => on(UNNAMED), CLANG => on("backslash-newline-escape");
    /// The same at the end of a `//` comment.
    BlankAfterBackslashInComment: Suspicious, CLANG => on("backslash-newline-escape");
    /// `\u12` outside a literal.
    IncompleteUniversalName: Suspicious, CLANG => on("unicode");
    /// `\u{12` outside a literal.
    IncompleteBracedName: Suspicious, GCC => on("unicode"), CLANG => on("unicode");
    /// `a$b`.
    Dollar: Pedantic, CLANG => extension("dollar-in-identifier-extension");
    /// `x₁` in C++ or C23.
    MathematicalName: Nonconforming, CLANG.since(16) => pedwarn("mathematical-notation-identifier-extension");
    /// A backslash at the end of the last line.
    SpliceAtEndOfFile: Nonconforming, GCC => pedwarn(UNNAMED);
    /// U+202E in a comment, with no U+202C after it. Under `-Wbidi-chars=any`, any U+202E.
    Bidi: Suspicious, GCC.since(12) => on("bidi-chars");
    /// `A\u030a`, which is `\u00c5` in Unicode's normal form C.
    Unnormalized: Suspicious, GCC => on("normalized");
    /// U+200B in an identifier.
    ZeroWidth: Suspicious, CLANG => on("unicode-zero-width");
    /// U+037E, which looks like `;`, in an identifier.
    Homoglyph: Suspicious, CLANG => on("unicode-homoglyph");
    /// `"%"PRId64` in C++11.
    LiteralSuffix: Suspicious,
        GCC => on("literal-suffix"),
        CLANG.with(MsCompatibility) => pedwarn("reserved-user-defined-literal"),
        CLANG => pedwarn("reserved-user-defined-literal").as_error();
    /// The same in C++98.
    MacroAfterString: Suspicious, GCC => off("c++11-compat").under(&["c++0x-compat", "all"]);
    /// `__VA_ARGS__` outside a variadic macro.
    MisplacedVaArgs: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => extension("pedantic");
    /// `__VA_OPT__` outside a variadic macro.
    MisplacedVaOpt: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => pedwarn("variadic-macros");

    // Macros.

    /// `#define A 1` and `#define A 2`. gcc has no name for it, but programs that use cppx rely on this one.
    MacroRedefined: MacroRedefined,
        GCC => pedwarn("macro-redefined"), CLANG => pedwarn("macro-redefined").under(MACROS);
    /// `#define __FILE__ 1`.
    BuiltinRedefined: BuiltinMacroRedefined,
        GCC => pedwarn("builtin-macro-redefined"), CLANG => pedwarn("builtin-macro-redefined").under(MACROS);
    /// `#undef __FILE__`.
    BuiltinUndefined: BuiltinMacroRedefined,
        GCC => on("builtin-macro-redefined"), CLANG => pedwarn("builtin-macro-redefined").under(MACROS);
    /// `#define __LINE__ 1`, or the same for another built-in macro that no build has a reason to set.
    FixedBuiltinRedefined: BuiltinMacroRedefined,
        GCC => pedwarn(UNNAMED), CLANG => pedwarn("builtin-macro-redefined").under(MACROS);
    /// `#undef __LINE__`.
    FixedBuiltinUndefined: BuiltinMacroRedefined,
        GCC => on(UNNAMED), CLANG => pedwarn("builtin-macro-redefined").under(MACROS);
    /// `#define X+1`.
    NoSpaceAfterMacroName: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => pedwarn("c99-extensions");
    /// The same in C89 or C++98.
    NoSpaceAfterMacroNameInC89: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => on(UNNAMED);
    /// `#define for if (0) {} else for`.
    KeywordMacro: Pedantic, CLANG => extension("keyword-macro");
    /// `#define f(a...)`, or `#define f(...)` in C89.
    VariadicMacros: VariadicMacros, GCC => extension("variadic-macros"), CLANG => extension("variadic-macros");
    /// `#define f(...)` in any edition of C.
    VariadicMacroNotInC90: VariadicMacros, GCC => off(UNNAMED).under(&["c90-c99-compat"]);
    /// `#define f(...) __VA_OPT__(a)` under `-std=c17`.
    EarlyVaOpt: Pedantic, GCC => extension("pedantic");
    /// `f(1)` after `#define f(a, ...)`, before C23 and C++20.
    VariadicArgumentOmitted: Pedantic,
        GCC => extension("pedantic"),
        CLANG.since(20) => extension("variadic-macro-arguments-omitted")
            .under(&["gnu-zero-variadic-macro-arguments", "gnu", "c23-extensions", "c++20-extensions", "pedantic"]),
        CLANG => extension("gnu-zero-variadic-macro-arguments").under(GNU);
    /// `A` after `#pragma clang deprecated(A)`.
    DeprecatedMacro: Deprecated, CLANG => on("deprecated-pragma").under(&["deprecated", "pedantic-macros"]);
    /// `A` in a header, after `#pragma clang restrict_expansion(A)`.
    RestrictedMacro: Suspicious, CLANG => on("restrict-expansion").under(MACROS);
    /// `#undef A` after `#pragma clang final(A)`.
    FinalMacro: Suspicious, CLANG => on("final-macro").under(MACROS).in_system_headers();
    /// `, ## __VA_ARGS__`, each time that it is substituted.
    CommaPaste: Pedantic, CLANG => extension("gnu-zero-variadic-macro-arguments").under(GNU);
    /// `+ ## -`. For the other compilers, that is an error which no flag controls.
    InvalidPaste: InvalidPaste, CLANG.with(MsExtensions) => pedwarn("invalid-token-paste").as_error();
    /// `#define f(x) #@x`.
    Charize: Pedantic, CLANG => extension("microsoft-charize").under(&["microsoft", "pedantic"]);
    /// `/##/`, each time that it is substituted.
    CommentPaste: Pedantic, CLANG => extension("microsoft-comment-paste").under(&["microsoft", "pedantic"]);
    /// `#define and &&` in C++, where that is allowed.
    OperatorAsMacroName: Pedantic, CLANG => extension("microsoft-cpp-macro").under(&["microsoft", "pedantic"]);
    /// `__DATE__`.
    DateTime: DateTime, GCC => off("date-time"), CLANG => off("date-time");
    /// `#define A` in the main file, with no use of `A`.
    UnusedMacros: UnusedMacros, GCC => off("unused-macros"), CLANG => off("unused-macros");

    // `#if`.

    /// `#if A`, where `A` is no macro.
    Undef: Undef, GCC => off("undef"), CLANG => off("undef");
    /// The same under `-Wundef-prefix=A`.
    UndefPrefix: Undef, CLANG => off("undef-prefix");
    /// `#if true` before C23.
    UndefTrue: Undef, CLANG.since(21) => on("undef-true").under(&["undef"]);
    /// `#if D` after `#define D defined(X)`.
    ExpansionToDefined: ExpansionToDefined,
        GCC => extension("expansion-to-defined").under(&["extra", "pedantic"]), CLANG => on("expansion-to-defined");
    /// `#if D()` after `#define D() defined(X)`.
    CallExpandsToDefined: ExpansionToDefined,
        GCC => extension("expansion-to-defined").under(&["extra", "pedantic"]),
        CLANG => extension("expansion-to-defined");
    /// `#if 'ab'`.
    Multichar: Multichar, GCC => on("multichar"), CLANG => on("multichar").under(MOST);
    /// `#if 'abcd'`.
    FourCharacters: Multichar, GCC => on("multichar"), CLANG => off("four-char-constants");
    /// `#if 'abcde'`, beside the warning that it is too long.
    MulticharTooLong: Multichar, CLANG => on("multichar").under(MOST);
    /// `#if 'é'` in Latin-1.
    InvalidEncoding: Nonconforming, CLANG => pedwarn("invalid-source-encoding");
    /// `#if '\e'`.
    NonstandardEscape: Pedantic, GCC => extension("pedantic"), CLANG => extension("pedantic");
    /// `#if 1z` before C++23.
    EarlySizeSuffix: Nonconforming,
        GCC => on(UNNAMED), CLANG.since(17) => FROM_CXX23, CLANG => pedwarn("c++2b-extensions");
    /// `#if 1wb` before C23.
    EarlyBitIntSuffix: Pedantic,
        GCC => extension("pedantic"), CLANG.since(18) => FROM_C23, CLANG => pedwarn("c2x-extensions");
    /// `#if 0b1` in C, before C23.
    EarlyBinary: Pedantic,
        GCC => extension("pedantic"),
        CLANG.since(19) => extension("c23-extensions").under(&["c2x-extensions", "pedantic"]),
        CLANG => extension("gnu-binary-literal").under(GNU);
    /// `#if 0b1` before C++14.
    EarlyBinaryInCxx: Pedantic,
        GCC => extension("pedantic"),
        CLANG => extension("c++14-binary-literal").under(&["c++14-extensions", "pedantic"]);
    /// `#if 0x7fffffffffffffff + 1`.
    Overflow: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => on(UNNAMED);
    /// `#if -1 < 0u`.
    SignChange: Suspicious, GCC => off(UNNAMED).under(&["all"]), CLANG => on(UNNAMED);
    /// `#if '\q'`.
    UnknownEscape: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => pedwarn("unknown-escape-sequence");
    /// `#if 18446744073709551615`.
    ImplicitlyUnsigned: Nonconforming, GCC => pedwarn(UNNAMED), CLANG => pedwarn("implicitly-unsigned-literal");

    // Other directives.

    /// `#warning a`.
    WarningDirective: WarningDirective,
        GCC => on("cpp").in_system_headers(), CLANG => on("#warnings").under(&["cpp"]).in_system_headers();
    /// `#ifdef A B`.
    ExtraTokens: ExtraTokens, GCC => pedwarn(UNNAMED), CLANG => pedwarn("extra-tokens").under(&["endif-labels"]);
    /// `#endif A`.
    EndifLabels: EndifLabels, GCC => pedwarn("endif-labels"), CLANG => pedwarn("extra-tokens").under(&["endif-labels"]);
    /// `#assert a(b)`, or `#import "a.h"` in C.
    DeprecatedDirective: Deprecated, GCC => on("deprecated");
    /// `#elifdef A` in C, before C23.
    EarlyElifdef: Pedantic,
        GCC => extension("pedantic"), CLANG.since(18) => FROM_C23, CLANG.since(15) => pedwarn("c2x-extensions");
    /// `#elifdef A` before C++23.
    EarlyElifdefInCxx: Pedantic,
        GCC => extension("pedantic"), CLANG.since(17) => FROM_CXX23, CLANG.since(15) => pedwarn("c++2b-extensions");
    /// `#embed "a.bin"` in an edition that lacks it.
    EarlyEmbed: Pedantic, GCC => extension("pedantic"), CLANG.since(19) => FROM_C23, CLANG => extension("pedantic");
    /// `#elsif` in a skipped group.
    MistypedConditional: Suspicious, CLANG.since(15) => on("unknown-directives");
    /// A directive among the arguments of a call.
    EmbeddedDirective: Pedantic, GCC => extension("pedantic"), CLANG => extension("embedded-directive");
    /// `# 5 "a.c"`.
    LineMarker: Pedantic, GCC => extension("pedantic"), CLANG.since(15) => extension("gnu-line-marker").under(GNU);
    /// `#line 0`.
    LineZero: Pedantic, GCC => extension("pedantic"), CLANG => extension("gnu-zero-line-directive").under(GNU);
    /// `#line 010`, which is line ten.
    LineLooksOctal: Suspicious, CLANG => on(UNNAMED);

    // Headers.

    /// `#include_next <a.h>`.
    IncludeNext: Pedantic, GCC => extension("pedantic"), CLANG => extension("gnu-include-next").under(GNU);
    /// `#include_next <a.h>` in the main file.
    IncludeNextOutsideHeader: Suspicious, GCC => on(UNNAMED), CLANG => on("include-next-outside-header");
    /// `__has_include_next(<a.h>)` in the main file.
    HasIncludeNextOutsideHeader: Suspicious, CLANG => on("include-next-outside-header");
    /// `#ifndef GUARD_H` and `#define GAURD_H` at the start of a file.
    HeaderGuard: Suspicious, GCC.since(15) => off("header-guard").under(&["all"]), CLANG => on("header-guard");
    /// `#include "a.h"`, which is found only beside an outer includer.
    MicrosoftInclude: MicrosoftInclude, CLANG => pedwarn("microsoft-include").under(&["microsoft", "msvc-include"]);
    /// `-include a.h` for Fortran.
    FlagNotForFortran: Suspicious, GCC => on(UNNAMED).despite_werror();
    /// `-I d`, where there is no `d`.
    MissingIncludeDirs: MissingIncludeDirs,
        GCC => off("missing-include-dirs"), CLANG.since(19) => off("missing-include-dirs");

    // Pragmas.

    /// `#pragma GCC warning "a"`.
    PragmaWarning: UserWarning, GCC => on(UNNAMED), CLANG => on("#pragma-messages").despite_werror();
    /// `#pragma message "a"`.
    PragmaMessage: UserWarning, CLANG => on("#pragma-messages").despite_werror();
    /// `#pragma once` in the main file.
    OnceOutsideHeader: Suspicious,
        GCC.before(15) => on(UNNAMED), GCC => on("pragma-once-outside-header"), CLANG => on("pragma-once-outside-header");
    /// `#pragma GCC system_header` in the main file.
    SystemHeaderOutsideHeader: Suspicious, GCC => on(UNNAMED), CLANG => on("pragma-system-header-outside-header");
    /// `#pragma pop_macro("A")` with no `push_macro`.
    PopMacroWithoutPush: Suspicious, CLANG => on("ignored-pragmas").under(&["pragmas"]);
    /// `#pragma push_macro("")`.
    EmptyMacroName: Suspicious, CLANG.since(22) => on("ignored-pragmas").under(&["pragmas"]);
    /// `#pragma push_macro("A") B`.
    TokensAfterPushMacro: ExtraTokens, GCC => pedwarn(UNNAMED);
    /// `#pragma GCC system_header A`.
    TokensAfterSystemHeader: ExtraTokens,
        GCC => pedwarn(UNNAMED), CLANG => pedwarn("extra-tokens").under(&["endif-labels"]);
    /// `#pragma GCC diagnostic push A`.
    TokensAfterDiagnosticPush: Suspicious, CLANG.since(17) => pedwarn("unknown-pragmas").under(CLANG_PRAGMAS);
    /// `#pragma GCC target(avx)`, or `#pragma GCC pop_options` with no `push_options`.
    IgnoredOptionPragma: Suspicious, GCC.since(14) => on("pragmas");
    /// `#pragma warning(frob: 1)` under `-fms-extensions`.
    MalformedMicrosoftPragma: Suspicious, CLANG => pedwarn("unknown-pragmas").under(CLANG_PRAGMAS);
    /// `#pragma GCC diagnostic frob`.
    MalformedDiagnosticPragma: Suspicious,
        GCC.since(13) => on("pragmas"), CLANG => pedwarn("unknown-pragmas").under(CLANG_PRAGMAS);
    /// `#pragma GCC diagnostic pop` with no `push`, or `#pragma GCC diagnostic ignored "undef"`.
    IgnoredPragma: Suspicious, CLANG => pedwarn("unknown-pragmas").under(CLANG_PRAGMAS);
    /// `#pragma GCC diagnostic ignored "-Wnope"`.
    UnknownWarningOption: Suspicious, CLANG => pedwarn("unknown-warning-option");
    /// `-Wnope` on the command line.
    UnknownWarningFlag: Suspicious, CLANG => on("unknown-warning-option");
    /// `__has_warning("undef")`.
    MalformedWarningCheck: Suspicious, CLANG => on("malformed-warning-check");
}

/// How one compiler gives one warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// Its flag, without the `-W`. It is empty if there is none.
    pub flag: &'static str,
    /// The other flags that turn it on or off, such as `all`.
    pub groups: &'static [&'static str],
    /// What it is if no flag says otherwise.
    pub default: Level,
    /// Whether `-pedantic-errors` makes it an error: the standard requires a diagnostic.
    pub is_required: bool,
    /// Whether it is given in a system header too.
    pub shows_in_system_headers: bool,
    /// Whether a bare `-Werror` leaves it a warning.
    pub ignores_werror: bool,
}

/// What a warning comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Nothing.
    Ignored,
    /// A warning.
    Warning,
    /// An error.
    Error,
    /// An error that ends the run.
    Fatal,
}

/// A warning that is given by default.
const fn on(flag: &'static str) -> Form {
    Form {
        flag,
        groups: &[],
        default: Level::Warning,
        is_required: false,
        shows_in_system_headers: false,
        ignores_werror: false,
    }
}

/// One that has to be asked for.
const fn off(flag: &'static str) -> Form {
    Form { default: Level::Ignored, ..on(flag) }
}

/// One that is given by default, and that the standard requires. This is gcc's word; clang's is `ExtWarn`.
const fn pedwarn(flag: &'static str) -> Form {
    Form { is_required: true, ..on(flag) }
}

/// One that the standard requires, and that `-pedantic` turns on.
const fn extension(flag: &'static str) -> Form {
    Form { is_required: true, groups: &["pedantic"], ..off(flag) }
}

impl Form {
    /// In these groups, and no others.
    const fn under(self, groups: &'static [&'static str]) -> Self {
        Self { groups, ..self }
    }

    const fn in_system_headers(self) -> Self {
        Self { shows_in_system_headers: true, ..self }
    }

    const fn despite_werror(self) -> Self {
        Self { ignores_werror: true, ..self }
    }

    /// An error by default, which `-Wno-NAME` turns off, `-Wno-error=NAME` makes a warning, and `-w` leaves alone.
    pub const fn as_error(self) -> Self {
        Self { default: Level::Error, ..self }
    }
}

impl Warning {
    /// The kind of its diagnostics.
    pub fn kind(self) -> DiagnosticKind {
        TABLE[self as usize].kind
    }

    /// The warning that a bare kind stands for, unless that is the kind of an error.
    pub fn of_kind(kind: DiagnosticKind) -> Option<Self> {
        if kind.severity().is_error() {
            return None;
        }
        Some(Self::ALL.iter().copied().find(|warning| warning.kind() == kind).unwrap_or(Self::Suspicious))
    }

    /// Whether `-WNAME` bears on any warning of any compiler's preprocessor.
    pub fn is_flag(name: &str) -> bool {
        let mut forms = TABLE.iter().flat_map(|row| row.forms);
        forms.any(|(_, form)| form.flag == name || form.groups.contains(&name))
    }

    /// How a compiler gives it, if it does.
    pub(crate) fn form(self, family: Family, edition: Edition) -> Option<&'static Form> {
        let found = TABLE[self as usize].forms.iter().find(|(compilers, _)| compilers.contains(family, edition));
        found.map(|(_, form)| form)
    }
}
