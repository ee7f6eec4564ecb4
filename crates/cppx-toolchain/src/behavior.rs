//! The table of every point on which the compilers, or their versions, preprocess differently.
//!
//! The lexer and the expander get a row as a field of `Dialect` or `Rules`, such as `line_of_closing_paren`. What differs
//! in the compilers' command lines, and in what the launcher can give them, is decided in `cppx-build` by [`Family`].
//!
//! The engine asks for a [`Behavior`], and never for a family or a version. So the row says who has a quirk, and a
//! search for the row's name finds where it takes effect.
//!
//! A row is a doc comment with an input that shows the behaviour, a name, and the compilers that have it: `GCC` or
//! `CLANG`, narrowed by `.since(major)`, `.before(major)`, `.with(mode)` or `.without(mode)`.

use self::Mode::{MsCompatibility, MsExtensions, WindowsTarget};
use crate::{Edition, Family};

macro_rules! behaviors {
    ($($(#[doc = $doc:literal])+ $name:ident: $($compilers:expr),+;)*) => {
        /// Something that some compilers do, and others do not.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Behavior { $($(#[doc = $doc])+ $name),* }

        /// For each behaviour, by its discriminant, the compilers that have it.
        const TABLE: &[&[Compilers]] = &[$(&[$($compilers),+]),*];
    };
}

behaviors! {
    // Tokens.

    /// Under `-std=c11`, `??=` is a `#`.
    StrictModesHaveTrigraphs: GCC, CLANG.without(MsCompatibility);
    /// Under `-std=c23`, `??=` is three characters, and no `#`.
    NoTrigraphsInC23: GCC.since(13), CLANG.since(18);
    /// Under `-std=gnu99`, `u"a"` is one token, as it is in C11.
    UnicodeLiteralsInGnu99: GCC;
    /// Under `-C`, a block comment with a backslash at the end of a line is written on two lines, and not joined.
    KeepsSplicesInComments: CLANG;
    /// Under `-C -fpreprocessed`, `/* a */` is dropped unless a directive or a line marker has come before it.
    KeepsCommentsOnlyAfterDirective: GCC;
    /// Under `-std=c89`, `a // b` is an error. Without this, it is four tokens.
    LineCommentInC89IsError: GCC;
    /// `\u0301a`, which starts with a combining mark, is an error.
    LeadingCombiningMarkIsError: GCC;
    /// In C++11, the `zz` of `"a"zz` is a suffix unless it is a macro, as `PRId64` is. Without this, it is a suffix
    /// only if it starts with `_` or the standard library has it.
    LiteralSuffixUnlessMacro: GCC;
    /// In C++11, `"a"_\u00e9` is spelt `"a"_é`.
    DecodesNamesInSuffixes: GCC;
    /// Under `-std=gnu99`, `R"(a)"` is one token, as it is in C++11.
    RawStringsInGnu99: GCC, CLANG.since(19);
    /// In C23, `u8'a'` is one token, as it is in C++17.
    Utf8CharactersInC23: GCC, CLANG.since(15);
    /// In C23, `1'000` is one token, as it is in C++14.
    DigitSeparatorsInC23: GCC.since(12), CLANG.since(13);
    /// Under `-std=gnu17`, `: ## :` is valid, as it is in C23.
    ScopeInGnuC: GCC, CLANG.since(17);
    /// Under `-std=c17` it is too.
    ScopeInStrictC: CLANG.since(17);
    /// `R"@(a)@"` is a string in C23 and C++26, whose basic characters include `@`, `$` and the backquote.
    AtSignInNewRawDelimiters: GCC.since(15);
    /// It is one in any edition.
    AtSignInRawDelimiters: CLANG.since(19);
    /// In C++26, `^^`, `[:` and `:]` are tokens.
    ReflectionOperators: GCC.since(16);
    /// In C89 and in C++, `0x1p+a` is one token and `1p+a` is three.
    BinaryExponentNeedsHexPrefix: CLANG;
    /// `0xe+a` is three tokens.
    SignEndsHexNumber: CLANG.with(MsExtensions);
    /// `1$a` is a number and a name, and `1 ## $a` an invalid paste.
    DollarEndsNumber: CLANG;
    /// `a×` is one identifier, though none can start with `×`.
    AnyCharacterContinuesName: CLANG.since(14);
    /// In C23, `😀a` is two tokens, as it is in C++.
    XidStartInC23: CLANG.since(15);
    /// Under `-std=c17`, `caf\u{e9}` is one identifier. Without this, it takes a GNU mode, C2y or C++23.
    BracedNamesInStrictModes: CLANG;
    /// In C++, `×` is an error outside literals and comments, since no identifier may hold it.
    StrayCharacterIsErrorInCxx: GCC;
    /// Under `-pedantic`, `a😀` is one identifier only in C11 and C17.
    PedanticNarrowsNames: GCC;
    /// In C23 and C++26, `a\u0024` is an error, and not `a$`.
    NamedDollarIsError: GCC.since(15);
    /// It is an error in every edition.
    NamedDollarIsAlwaysError: CLANG.since(17);
    /// `a\U{e9}` is an error, and not five tokens.
    BracedLongNameIsError: CLANG.since(14);
    /// In C++23, `\N{digit one}` outside a literal is an error, and not six tokens.
    MisspeltCharacterNameIsError: CLANG;
    /// `-std=` counts in assembly as it does in C: `// a` is a comment but under `-std=c89`, and `%:x` is `#x`.
    AssemblyHasEdition: CLANG;
    /// A line that starts with `<<<<<<<` is an error if a later one starts with `>>>>>>>`.
    ConflictMarkerIsError: CLANG;
    /// Nothing after a Ctrl-Z is read, unless that is in a comment or a literal.
    CtrlZEndsFile: CLANG.with(MsExtensions);

    // Macro replacement.

    /// After `#define E` and `#define K(x) x E`, `+K()+` is stringized as `"++"`, and not as `"+ +"`. `a ## ## b` is an
    /// invalid paste, and `two(x, ## __VA_ARGS__)` has its two arguments even if the comma is dropped.
    ClangSubstitution: CLANG;
    /// Under `-std=c89` or `-std=c++17`, `#define v(...) f(a, ## __VA_ARGS__)` makes `f(a,)` of `v()`, as it does under
    /// `-std=c99`.
    EveryStrictModeKeepsComma: GCC;
    /// Under `-C`, the comment in `f(a /* b */)` is dropped. Only `-CC` keeps it.
    DropsCommentsInArguments: CLANG;
    /// Under `-CC`, `// a` in an argument becomes `/* a*/`. Under `-C` too, and so does one that is the next token
    /// after the name of a function-like macro.
    RespellsLineCommentsInCalls: GCC;
    /// After `#define f(x, ...) __VA_OPT__(x) ## b` and `#define E`, `f(a E, 1)` gives `a b`, and not `ab`.
    EmptyMacroStopsVaOptPaste: GCC.since(12);
    /// Among the arguments of a call, `#pragma a`, `#include "a.h"` and `#embed "a.bin"` are errors.
    NoIncludeOrPragmaInCall: CLANG;
    /// After `#define K(x) \x`, `K(b)` is written as `\ b`, and not as `\b`.
    SpaceAfterBackslash: GCC;
    /// In assembly, `L:` and a `:` from a macro are written as `L::`, and likewise `.*` and `->*` have no space.
    NoCxxPunctuatorsInAssembly: CLANG;
    /// In assembly, `#define V(n) v##n` makes `v0.4s` of `V(0.4s)`, and not `v 0.4s`.
    NameMeetsNumberInAssembly: GCC;
    /// In a body, `#@x` makes a character constant, and `/##/` makes a comment of the rest of the line.
    MicrosoftMacroOperators: CLANG.with(MsExtensions);
    /// In a body, `L#x` is one token, and `f(a, __VA_ARGS__)` loses its comma if the argument is left out. A comma that
    /// is the whole of an argument does not separate those of the next call.
    MicrosoftSubstitution: CLANG.with(MsCompatibility);
    /// After `#define f(a) a`, `#define f(b) b` draws no warning.
    RedefinitionMayRenameParameters: CLANG.with(MsExtensions);
    /// In C++, `#define and &&` and `#if defined and` are valid.
    NamedOperatorsMayBeMacros: CLANG.with(MsExtensions);
    /// In C, `#define assert(x)` also defines `static_assert` as `_Static_assert`, unless that is a macro already.
    AssertDefinesStaticAssert: CLANG.since(13).before(21).with(MsCompatibility);

    // Built-in macros.

    /// `__identifier(class)` gives `class`.
    IdentifierOperator: CLANG.with(MsExtensions);
    /// After `#define f() __LINE__`, a call of `f` that spans lines gives the line of its `)`, and not that of its
    /// name.
    LineOfClosingParen: CLANG;
    /// If that `)` comes right after a backslash and the end of a line, it counts as being on the backslash's line.
    TokenStartsAtSplice: CLANG;
    /// `#ifdef __FILE_NAME__` holds.
    FileNameMacro: GCC.since(12), CLANG;
    /// `#ifdef __has_include` and `#ifdef __has_include_next` hold.
    HasIncludeOperator: GCC.since(5), CLANG;
    /// After `#define B __builtin_expect`, `__has_builtin(B)` is 1. Without this, only the tests for attributes expand
    /// their operand.
    FeatureTestsExpandOperand: GCC;
    /// With `SOURCE_DATE_EPOCH=0`, `__TIMESTAMP__` is in 1970, and not the time of the file.
    TimestampFollowsSourceDateEpoch: CLANG.since(16);

    // Prefix maps.

    /// For `d/e/a.c`, the map `d/e=X` beats `d=Y` in either order, and the first of two for `d` wins. Without this, the
    /// last `-ffile-prefix-map` that matches wins, or else the last `-fmacro-prefix-map`.
    LongestPrefixMapWins: CLANG;
    /// `-fmacro-prefix-map=a=b=c` maps `a` to `b=c`, and not `a=b` to `c`.
    PrefixMapSplitsAtFirstEquals: CLANG;
    /// Under any map, or `-ffile-reproducible`, `__FILE__` in `./d/./a.c` is `"d/a.c"`.
    PrefixMapRemovesDots: CLANG.since(15);
    /// There it is `"d\\a.c"`.
    PrefixMapWritesBackslashes: CLANG.since(15).with(WindowsTarget);
    /// In `#include __FILE__`, no map applies.
    NoPrefixMapInDirectives: GCC.since(13);

    // `#if`.

    /// In C23, `#if true` holds, as it does in C++.
    BooleansInC23: GCC.since(13), CLANG.since(15);
    /// In C, `#if 0o17` is fifteen.
    OctalPrefix: GCC.since(15), CLANG.since(21);
    /// In C++ it is too.
    OctalPrefixInCxx: CLANG.since(21);
    /// `#if 1i64` and `#if 1ui8` have valid suffixes.
    SizedIntegerSuffixes: CLANG.with(MsExtensions);
    /// In C, `#if 1wb` has a valid suffix.
    BitIntSuffix: GCC.since(14), CLANG.since(15);
    /// In C++, `#if 1__wb` has a valid suffix.
    BitIntSuffixInCxx: CLANG.since(19);
    /// `#if 18446744073709551616` is an error, and not a warning.
    OversizedIntegerIsError: CLANG;
    /// `#if '\x100'` is an error, and not a warning.
    OversizedEscapeIsError: CLANG;
    /// `#if 'é'`, whose character takes two bytes, is an error, and not a constant of two characters.
    MultibyteCharacterIsError: CLANG;
    /// `#if L'ab'` is an error, and so is `#if u'ab'` in C. Without this, they are warnings.
    WideMulticharIsError: CLANG.since(14);
    /// In C++23, `#if L'ab'` is an error.
    WideMulticharIsErrorInCxx23: GCC.since(13);
    /// Where there is `char8_t`, `#if u8'\xff' > 0` holds even if `char` is signed.
    Char8IsUnsigned: GCC.since(13), CLANG.since(15);
    /// `#if '\x{41}'`, `#if '\o{101}'` and `#if '\u{41}'` are valid.
    DelimitedEscapes: GCC.since(13), CLANG.since(14);
    /// In C++23, `#if '\N{DIGIT ONE}' == 49` holds. Without this, `\N` is an `N`.
    NamedEscapes: GCC.since(13), CLANG.since(15);
    /// In C++98, `#if '\u0041'` is valid though it names a basic character, as it is in C++11.
    BasicUniversalNamesInCxx98: GCC;
    /// In C23, `#if '\u0041'` is valid.
    BasicUniversalNamesInC23: CLANG.since(17);
    /// In every edition of C, `#if '\u0041'` is valid.
    BasicUniversalNamesInC: GCC.since(15);
    /// `#if 4 >> -1` is 0, since a count is never negative and `>>` moves by 63 at most. Without this, it is 8.
    ShiftCountIsUnsigned: CLANG;
    /// `#if 1, 2` is an error, though `#if (1, 2)` is not.
    CommaNeedsParentheses: CLANG;

    // Other directives.

    /// `#assert a(b)` is no directive, and `#if #a(b)` is an error.
    NoAssertions: CLANG;
    /// `#elifdef X` is no directive in any edition.
    NoElifdef: GCC.since(1).before(12), CLANG.before(13);
    /// Under `-std=c17`, `#elifdef X` is a directive, as it is under `-std=gnu17` and in C23.
    ElifdefInStrictModes: CLANG;
    /// `#ifdef __has_embed` holds, and the compiler can finish text that holds `#embed "a.bin"`.
    Embed: GCC.since(15), CLANG.since(19);
    /// `#embed` knows `gnu::offset(1)` and `gnu::base64("YQ==")`, and not `clang::offset(1)`. Without this, it is the
    /// other way round.
    GnuEmbedParameters: GCC.since(15);
    /// In the text, all but the first and last of 64 bytes or more are written as `#embed "." __gnu__::__base64__(…)`.
    WritesEmbedAsBase64: GCC.since(15);
    /// `#embed` among the arguments of a macro is an error.
    EmbedInArgumentsIsError: CLANG.since(19);
    /// `#embed` among the arguments of a variadic macro may lose its commas, or crash the compiler.
    EmbedInVariadicCallIsBroken: GCC.since(15);
    /// `#embed "a.bin"` looks beside the real path of the file, and then in the current directory. Without this, it
    /// looks beside the file as that was spelt.
    EmbedLooksInRealAndCurrentDirectory: CLANG;
    /// The line marker `# 5 "b" 2` is ignored unless `b` is the file that it returns to.
    ReturnMarkerMustNameIncluder: GCC;
    /// In a header that `b` really includes, `# 5 "b" 2` returns to `b`, though no marker with the flag 1 came before.
    ReturnMarkerMayLeaveRealHeader: GCC;
    /// `# 5 "b" 2` with no file to return to is an error, and not a warning.
    StrayReturnMarkerIsError: CLANG;

    // Pragmas.

    /// `#pragma clang poison x` means what `#pragma GCC poison x` does, and likewise for the other pragmas of the
    /// preprocessor. `#pragma clang deprecated(X)`, `restrict_expansion` and `final` are not passed on.
    ClangPragmaNamespace: CLANG;
    /// `#pragma mark x`, `#pragma region` and `#pragma endregion` are not passed on.
    DropsEditorPragmas: CLANG;
    /// `#pragma GCC diagnostic ignored "-Wnope"` is not passed on, since the compiler has no such warning.
    DropsUnknownDiagnosticPragmas: CLANG;
    /// `#pragma message "a" "b"` is passed on as `#pragma message("ab")`. `#pragma GCC warning` and `error` are read in
    /// the same way, with macros and with or without parentheses, and are passed on as well as obeyed.
    RespellsMessagePragmas: CLANG;
    /// After `#define S "X"`, `#pragma push_macro(S)` is valid.
    ExpandsPushMacro: CLANG;
    /// `#pragma clang unsafe_buffer_usage begin` is not passed on.
    DropsUnsafeBufferPragmas: CLANG.since(17);
    /// `X` is expanded in `#pragma pack(X)`, and in every other pragma that the preprocessor does not know.
    ExpandsUnknownPragmas: CLANG.with(MsExtensions);
    /// `#pragma warning(disable:1;error:2)` is passed on as two pragmas, and `execution_character_set`, `hdrstop`,
    /// `include_alias` and `system_header` are the preprocessor's too.
    MicrosoftPragmas: CLANG.with(MsExtensions);
    /// `#pragma managed` and `#pragma unmanaged` are not passed on.
    DropsManagedPragmas: CLANG.since(16).with(MsExtensions);
    /// `__pragma(pack())` is `_Pragma("pack()")`.
    MicrosoftPragmaOperator: CLANG.with(MsExtensions);
    /// Outside Objective-C, `#import "a.tlb"` is an error, since it would import a type library.
    ImportIsForTypeLibraries: CLANG.with(MsCompatibility);
    /// `#pragma GCC target("avx")` defines `__AVX__`. `optimize`, `pop_options` and `reset_options` change macros too.
    OptionPragmasChangeMacros: GCC.since(14);
    /// `X` is expanded in `#pragma omp a X` even without `-fopenmp`. Without this, it takes a flag under which the
    /// compiler knows the directive.
    AlwaysExpandsOmpPragmas: CLANG;
    /// Under `-fopenacc`, `X` is expanded in `#pragma acc loop X`.
    ExpandsAccPragmas: GCC;
    /// In assembly, `#pragma a` and `#ident "a"` are not passed on.
    DropsPragmasInAssembly: GCC;
    /// As an exception to [`Self::DropsPragmasInAssembly`], `#pragma message "a"` and `redefine_extname` are.
    KeepsKnownPragmasInAssembly: GCC.before(13);
    /// `X` is expanded in `#pragma redefine_extname X b`.
    ExpandsRedefineExtname: GCC;

    // Warnings. Each has its names and its default in `warning.rs`.

    /// `-Wno-comment -Wall` turns `-Wcomment` on again, and `#pragma GCC diagnostic ignored "-Wall"` turns it off.
    /// Without this, a warning's own flag beats a group in either order, and a pragma knows no groups.
    WarningGroupsNameTheirMembers: CLANG;
    /// `#pragma GCC diagnostic ignored "-Wundef"` holds even if the compiler only preprocesses.
    DiagnosticPragmasWhilePreprocessing: GCC.since(13), CLANG;
    /// Under `-Werror=undef`, `#pragma GCC diagnostic warning "-Wundef"` makes it a warning, as it does under `-Werror`.
    DiagnosticPragmaUndoesNamedError: GCC, CLANG.since(19);
    /// `#pragma GCC diagnostic pop` with no `push` goes back to the warnings of the command line.
    StrayDiagnosticPopRestoresFlags: GCC;
    /// `#undef __STDC_X` gets a warning, and so does any second `#define __STDC_X`, whoever has defined it.
    ProtectsEveryStdcMacro: GCC;
    /// `#undef __STDC_HOSTED__` gets a warning, as `#undef __LINE__` does.
    ProtectsPredefinedStdcMacros: CLANG.since(17);
    /// So do `#undef __cplusplus` and `#undef __cpp_rtti`.
    ProtectsPredefinedCxxMacros: GCC.since(16), CLANG.since(17);
    /// From C++11 on, `#define __STDC_VERSION__ 1` gets a warning, though that is no macro.
    ReservesUndefinedCxxMacros: GCC.since(16);
    /// `#elifdef A` gets its warning even where its group is not taken, and `#embed` gets one in C++26 too.
    WarnsOfEveryNewDirective: CLANG;
    /// `#ifndef ABCDEFGH` and `#define ABCDWXYZ` look like a mistyped guard. Without this, a third may differ at most.
    HalfOfGuardMayBeMistyped: CLANG;
    /// The main file's include guard is checked too.
    ChecksGuardOfMainFile: CLANG;
    /// `#if M` draws no `-Wundef` for a name in the body of `M`, if that is a system header's macro.
    SystemMacrosHideWarnings: GCC;
    /// `#if -1 == 1u` gets a warning, and `#if 0 && -1 < 1u` gets none. Without this it is the other way round, and
    /// `#if 1 ? -1 : 1u` gets one too.
    WarnsOfEvaluatedSignChanges: CLANG;
    /// `don't` gets a warning even in `#if 0` and in `#error`, and so does `/* /* */` in `#if 0`.
    WarnsOfSkippedText: GCC;
    /// `??/` at the end of any line of a comment gets a warning. Without this, it does only between `*` and `/`.
    WarnsOfTrigraphsInComments: GCC;
    /// `// a \` gets no warning if the next line is a `//` comment anyway.
    SpliceBetweenLineCommentsIsHarmless: CLANG;
    /// `#define f(a...)` draws no `-Wvariadic-macros` without `-pedantic`.
    VariadicWarningNeedsPedantic: GCC;
    /// `-isystem d` and `-iquote d` draw no `-Wmissing-include-dirs`. Only `-I d` does.
    OnlyAngleDirectoriesAreMissed: CLANG;
    /// For Apple's targets, `#if TARGET_OS_NOPE` is an error, as under `-Werror=undef-prefix`.
    AppleTargetMacrosMustBeDefined: CLANG;

    // Traditional mode.

    /// Under `-traditional-cpp`, `#define S(x) "x"` makes no string of its argument, and `#define J(a) a/**/b` pastes
    /// nothing. Macros work on tokens, but white space is kept, `//` starts no comment, and a function-like macro has
    /// no `#` or `##`.
    TraditionalModeWorksOnTokens: CLANG;

    // Fortran.

    /// `-include a.h` and `-imacros a.h` get a warning, and do nothing.
    FortranHasNoForcedIncludes: GCC;
    /// Under `-undef`, `__LINE__` is no macro.
    UndefRemovesFortranBuiltins: GCC;
    /// Under `-dM`, the text comes before the definitions.
    FortranDumpKeepsText: GCC;

    // The search for headers.

    /// `-iquote d` is dropped if `-isystem d` is given too, or if it is the last and `-I d` is the first.
    DropsDuplicateQuoteDirectories: GCC;
    /// Under `-nostdinc -iquote d`, with no directory for `<…>` at all, `#include <a.h>` finds `d/a.h`.
    AngleSearchFallsBackToQuoteDirectories: GCC.before(16);
    /// Under `-nostdinc -M -MG`, with no directory to look in, `#include <a.h>` is still an error. So is
    /// `__has_include(<a.h>)`.
    EmptySearchPathIsError: GCC.before(16);
    /// Once a system header in `d` has included a neighbour, a user's header in `d` finds its `"a.h"` as a system
    /// header, and the other way round.
    DirectoryKeepsFirstSystemStatus: GCC;
    /// If `d/a.h` finds `"b.h"` beside itself, an `#include_next` in `b.h` goes on from where one in `a.h` would, and
    /// `b.h` is a system header only if `a.h` is one by itself. Without this, that search starts at the first
    /// directory.
    NeighborInheritsSearchPosition: CLANG;
    /// If `a.c` includes `d/b.h`, `#include "c.h"` there looks beside `a.c` too, before it tries the search path.
    LooksBesideEveryIncluder: CLANG.with(MsCompatibility);
    /// `#include "d\a.h"` finds `d/a.h`, though `__has_include("d\a.h")` does not.
    BackslashSeparatesHeaderPath: CLANG.with(MsExtensions);
    /// Under `-F d`, `#include <Kit/a.h>` finds `d/Kit.framework/Headers/a.h`.
    Frameworks: CLANG;
    /// `-I a.hmap` names a header map, which is a file that lists headers, and not a missing directory.
    HeaderMaps: CLANG;
    /// `__has_include("")` is no error. It is 0 or 1, by the release and by how the file's path is spelt.
    HasIncludeTakesEmptyName: GCC;
    /// `#pragma once` in `a.h` also keeps out `b.h`, if that is a copy with the same text and time.
    OnceMatchesCopies: GCC;

    // The names of headers.

    /// `#include "a.h"` in `main.c` gives `./a.h`, and not `a.h`.
    SpellsOutCurrentDirectory: CLANG;
    /// Under `-Id//`, a header is `d/a.h`, since the directory loses one slash. `#include "b.h"` in `s///a.c` gives
    /// `s/b.h`, since an includer's loses them all.
    DirectoryLosesTrailingSlash: CLANG;
    /// Under `-isystem /usr/lib/../include`, a header is `/usr/include/a.h`: its real path, since that is shorter.
    CanonicalSystemHeaders: GCC;
    /// After `#include "a.h"`, `#include "d/../a.h"` enters a file that is still called `a.h`, and looks beside that.
    FileKeepsFirstSpelling: CLANG;
    /// As an exception to [`Self::FileKeepsFirstSpelling`], that file is called `d/../a.h` from then on.
    NewSpellingRenamesFile: CLANG.before(16);
    /// Under `-I/p/lib`, `#include "b.h"` in `/p/src/../lib/a.h` gives `/p/lib/b.h`.
    DirectoryKeepsFirstSpelling: CLANG.before(17);

    // Make rules.

    /// A rule names `a.h` once for each spelling, even if `#pragma once` kept that one from being entered. Without
    /// this, it does so once for each search that entered it: twice for `"a.h"` and `<a.h>` under `-I.`.
    RuleListsEachSpellingOnce: CLANG;
    /// A rule names the file that `__has_include("a.h")` or `__has_embed("a.bin")` has found.
    RuleListsTestedFiles: CLANG;
    /// Under `-MM`, a missing `<a.h>`, or any header that a system header misses, is no error and is not named.
    MissingHeaderMayBeSystem: GCC;
    /// With no `-M` flag, `DEPENDENCIES_OUTPUT=a.d` or `SUNPRO_DEPENDENCIES=a.d` adds a rule to `a.d`.
    VariablesAskForRule: GCC;
    /// Under `-MG`, a missing `"./a.h"` is named as `./a.h`, and not as `a.h`.
    MissingHeaderKeepsLeadingDot: CLANG;

    // Line markers in the text.

    /// The text starts with `# 1 "main.c"`, and not with `# 0 "main.c"`.
    FirstMarkerIsLineOne: CLANG;
    /// What follows a splice, or a comment or call of several lines, stays on the line of what came before it.
    KeepsLogicalLines: CLANG;
    /// In a user's file, the tokens that `NULL` gives go on a line of their own, after a marker with the flags `3 4`.
    MarksSystemMacroTokens: GCC;

    // Constants and the layout of types.

    /// In C23, `bool`, `true` and `alignas` are keywords.
    KeywordsOfC23: GCC.since(13), CLANG.since(15);
    /// After `enum { A, B = 0x80000000 };`, `A` has the type of the enumeration, as `B` does, and not `int`.
    EnumeratorsShareWideType: GCC.since(13), CLANG.since(20);
    /// Within `enum { A = 1LL << 32, B = … }`, `A` is a `long` where that is as wide as `long long`.
    OpenEnumeratorHasFirstTypeOfSize: GCC.before(13);
    /// On the x87 under `-std=c11`, `0.1 + 0.2` is worked out as a `long double`.
    ExcessPrecision: GCC;
    /// Under `-std=c++11` it is too.
    ExcessPrecisionInCxx: GCC.since(13);
    /// Under `-fsingle-precision-constant`, `0.1` is a `float`.
    SinglePrecisionConstants: GCC;
    /// `-Werror=write-strings` makes `"a"` an array of `const char`, as `-Wwrite-strings` does.
    WriteStringsErrorMakesConst: GCC;
    /// `#pragma pack(push, N)` takes `N` for a macro. Without this, it is a label.
    ExpandsPackPragma: CLANG;
    /// A struct follows the `#pragma pack` that is in force at its `}`, and not at its `{`.
    PacksAtClosingBrace: GCC;
    /// `-fpack-struct` gives each struct the attribute `packed`, and turns `#pragma pack` off. Without this, it is
    /// `-fpack-struct=1`.
    PackFlagIsAttribute: GCC;
    /// Under `-fpack-struct=2`, `int : 0` aligns the next member to 2 bytes, and not to 4.
    PackFlagLimitsZeroWidth: GCC;
    /// On x86, a vector of 32 bytes is aligned to 32, but its `_Alignof` is at most `__BIGGEST_ALIGNMENT__`. On i386,
    /// the alignment of one of 8 bytes depends on the instruction set.
    VectorAlignmentFollowsProcessor: GCC;
    /// `-malign-double` aligns `long double` to 8 bytes too.
    AlignDoubleMovesLongDouble: CLANG;
    /// Under `-mms-bitfields`, `union { int a : 1; }` is aligned as an `int`, and takes only as many bytes as its bits.
    MicrosoftBitFieldsAlignUnions: GCC;
    /// On x86, the attribute `gcc_struct` undoes `-mms-bitfields`.
    GccStructAttribute: GCC;
    /// For Windows, `struct outer { struct inner; };` has the members of `inner`, with no `-fms-extensions`.
    TaggedAnonymousMembers: GCC.with(WindowsTarget), CLANG.with(MsExtensions);
}

/// Some of the versions of one family.
#[derive(Clone, Copy)]
pub(crate) struct Compilers {
    family: Family,
    since: u32,
    before: Option<u32>,
    with: Option<Mode>,
    without: Option<Mode>,
}

/// Something that flags or the target turn on.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    MsExtensions,
    MsCompatibility,
    WindowsTarget,
}

impl Mode {
    fn is_on(self, edition: Edition) -> bool {
        match self {
            MsExtensions => edition.ms_extensions,
            MsCompatibility => edition.ms_compatibility,
            WindowsTarget => edition.targets_windows,
        }
    }
}

pub(crate) const GCC: Compilers = Compilers { family: Family::Gcc, since: 0, before: None, with: None, without: None };
pub(crate) const CLANG: Compilers = Compilers { family: Family::Clang, ..GCC };

impl Compilers {
    /// Only this major version and later ones.
    pub(crate) const fn since(self, version: u32) -> Self {
        Self { since: version, ..self }
    }

    /// Only the major versions before this one.
    pub(crate) const fn before(self, version: u32) -> Self {
        Self { before: Some(version), ..self }
    }

    /// Only in this mode.
    pub(crate) const fn with(self, mode: Mode) -> Self {
        Self { with: Some(mode), ..self }
    }

    /// Only outside this mode.
    pub(crate) const fn without(self, mode: Mode) -> Self {
        Self { without: Some(mode), ..self }
    }

    pub(crate) fn contains(self, family: Family, edition: Edition) -> bool {
        let version = edition.compiler_version;
        self.family == family
            && version >= self.since
            && self.before.is_none_or(|end| version < end)
            && self.with.is_none_or(|mode| mode.is_on(edition))
            && self.without.is_none_or(|mode| !mode.is_on(edition))
    }
}

/// The behaviours of one compiler, as a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Behaviors([u64; TABLE.len().div_ceil(64)]);

impl Behaviors {
    /// Those of a compiler with the version and the modes of `edition`.
    pub(crate) fn of(family: Family, edition: Edition) -> Self {
        let mut set = Self([0; _]);
        for (index, row) in TABLE.iter().enumerate() {
            if row.iter().any(|compilers| compilers.contains(family, edition)) {
                set.0[index / 64] |= 1 << (index % 64);
            }
        }
        set
    }

    /// Whether the compiler has a behaviour.
    #[inline(always)]
    pub fn has(&self, behavior: Behavior) -> bool {
        let index = behavior as usize;
        self.0[index / 64] & 1 << (index % 64) != 0
    }
}

/// Those of a default [`Toolchain`](crate::Toolchain), which has no version.
impl Default for Behaviors {
    fn default() -> Self {
        Self::of(Family::default(), Edition::default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edition(compiler_version: u32) -> Edition {
        Edition { compiler_version, ..Edition::default() }
    }

    #[test]
    fn a_mode_turns_a_behavior_on_or_off() {
        let plain = Behaviors::of(Family::Clang, edition(22));
        let microsoft = Behaviors::of(Family::Clang, Edition { ms_compatibility: true, ..edition(22) });
        assert!(!plain.has(Behavior::LooksBesideEveryIncluder) && microsoft.has(Behavior::LooksBesideEveryIncluder));
        assert!(plain.has(Behavior::StrictModesHaveTrigraphs) && !microsoft.has(Behavior::StrictModesHaveTrigraphs));
    }

    #[test]
    fn a_behavior_starts_with_its_version_in_each_family() {
        let has = |family, version| Behaviors::of(family, edition(version)).has(Behavior::OctalPrefix);
        assert!(!has(Family::Gcc, 14) && has(Family::Gcc, 15));
        assert!(!has(Family::Clang, 20) && has(Family::Clang, 21));
    }

    #[test]
    fn a_behavior_ends_before_its_version_and_stays_in_its_family() {
        let has = |family, version| Behaviors::of(family, edition(version)).has(Behavior::NewSpellingRenamesFile);
        assert!(has(Family::Clang, 15) && !has(Family::Clang, 16));
        assert!(!has(Family::Gcc, 12));
    }
}
