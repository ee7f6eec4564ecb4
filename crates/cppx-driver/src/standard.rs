//! What each edition of C and C++ means for the lexer and the expander.

use cppx_macro::{Bounds, MicrosoftRules, Rules};
use cppx_token::{BinaryExponents, Dialect, NameCharacters, NamedEscapes};
use cppx_toolchain::{Behavior, Behaviors, Edition, Toolchain, Warning};

use crate::limits::{Limit, Limits};
use crate::options::{Language, Mode, Options};
use crate::warnings::WarningMap;

/// The language, its edition and the compiler's behaviours, together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standard {
    pub(crate) language: Language,
    pub(crate) edition: Edition,
    behaviors: Behaviors,
}

/// An edition of C and one of C++, by the first year of `__STDC_VERSION__` or `__cplusplus` that counts. Drafts do, so
/// C23 is 2020: gcc 12 defines `202000L` for it.
#[derive(Clone, Copy)]
pub(crate) struct Since(pub(crate) u32, pub(crate) u32);

/// In a [`Since`]: no edition of that language has the feature.
pub(crate) const NEVER: u32 = u32::MAX;

impl Since {
    pub(crate) const C99_CXX11: Self = Self(1999, 2011);
    pub(crate) const C11_CXX11: Self = Self(2011, 2011);
    pub(crate) const C23_CXX20: Self = Self(2020, 2020);
    pub(crate) const C23_CXX23: Self = Self(2020, 2021);
    pub(crate) const C23_CXX26: Self = Self(2020, 2024);
    pub(crate) const CXX14: Self = Self(NEVER, 2014);
    pub(crate) const CXX20: Self = Self(NEVER, 2020);
    pub(crate) const CXX23: Self = Self(NEVER, 2021);
    pub(crate) const C23_CXX98: Self = Self(2020, 0);
}

impl Standard {
    pub(crate) fn new(options: &Options, toolchain: &Toolchain) -> Self {
        Self { language: options.language, edition: toolchain.edition(), behaviors: toolchain.behaviors() }
    }

    pub(crate) fn is_cxx(self) -> bool {
        self.language.is_cxx()
    }

    pub(crate) fn is_assembler(self) -> bool {
        self.language == Language::Assembler
    }

    /// Whether the compiler has a behaviour.
    #[inline(always)]
    pub(crate) fn has(self, behavior: Behavior) -> bool {
        self.behaviors.has(behavior)
    }

    /// Whether the language is Fortran, and the compiler has a behaviour there.
    pub(crate) fn has_in_fortran(self, behavior: Behavior) -> bool {
        self.language == Language::Fortran && self.has(behavior)
    }

    /// Whether `-std=` has any bearing on the language.
    fn has_edition(self) -> bool {
        !self.is_assembler() || self.has(Behavior::AssemblyHasEdition)
    }

    /// Whether the edition is this one or a later one.
    pub(crate) fn is_at_least(self, Since(c, cxx): Since) -> bool {
        self.has_edition() && self.edition.version / 100 >= if self.is_cxx() { cxx } else { c }
    }

    /// Whether macros replace text, as in gcc's traditional mode, and not tokens.
    #[inline]
    pub(crate) fn works_on_text(self, options: &Options) -> bool {
        options.mode == Mode::Traditional && !self.has(Behavior::TraditionalModeWorksOnTokens)
    }

    /// Whether `a\u0024` is an error.
    pub(crate) fn forbids_named_dollar(self) -> bool {
        self.has(Behavior::NamedDollarIsAlwaysError)
            || self.has(Behavior::NamedDollarIsError) && self.is_at_least(Since::C23_CXX26)
    }

    /// Whether a character such as `×` is an error outside literals and comments.
    pub(crate) fn forbids_stray_characters(self) -> bool {
        self.is_cxx() && self.has(Behavior::StrayCharacterIsErrorInCxx)
    }

    /// Whether `-pedantic` takes some of C11's characters out of identifiers.
    pub(crate) fn may_narrow_names(self) -> bool {
        let is_c11_or_c17 = self.is_at_least(Since(2011, NEVER)) && !self.is_at_least(Since::C23_CXX98);
        self.has(Behavior::PedanticNarrowsNames) && !is_c11_or_c17
    }

    /// How text is cut into tokens.
    pub(crate) fn dialect(self, options: &Options) -> Dialect {
        if self.works_on_text(options) {
            return Dialect::default();
        }
        let lexical = options.lexical;
        let gnu = !self.edition.strict && self.has_edition();
        let gnu99 = gnu && self.is_at_least(Since(1999, NEVER));
        let trigraphs_gone = self.is_at_least(Since(self.c23_if(Behavior::NoTrigraphsInC23), 2017));
        let has_trigraphs = self.edition.strict && self.has(Behavior::StrictModesHaveTrigraphs) && !trigraphs_gone;
        let extended_identifiers =
            lexical.extended_identifiers.unwrap_or(!self.is_assembler() && self.is_at_least(Since(1999, 0)));
        Dialect {
            trigraphs: lexical.trigraphs.unwrap_or(has_trigraphs) && options.mode != Mode::Preprocessed,
            digraphs: gnu || self.is_at_least(Since(1994, 0)),
            dollars: lexical.dollars.unwrap_or(!self.is_assembler()),
            line_comments: options.mode != Mode::Traditional
                && (!self.edition.strict || self.is_at_least(Since(1999, 0))),
            raw_strings: gnu99 && self.has(Behavior::RawStringsInGnu99) || self.is_at_least(Since(NEVER, 2011)),
            unicode_literals: gnu99 && self.has(Behavior::UnicodeLiteralsInGnu99) || self.is_at_least(Since::C11_CXX11),
            utf8_characters: self.is_at_least(Since(self.c23_if(Behavior::Utf8CharactersInC23), 2017)),
            user_literals: self.is_at_least(Since(NEVER, 2011)),
            decoded_suffixes: self.has(Behavior::DecodesNamesInSuffixes),
            digit_separators: self.is_at_least(Since(self.c23_if(Behavior::DigitSeparatorsInC23), 2014)),
            binary_exponents: self.binary_exponents(),
            dollar_ends_number: self.has(Behavior::DollarEndsNumber),
            sign_ends_hex_number: self.has(Behavior::SignEndsHexNumber),
            extended_identifiers,
            name_characters: self.name_characters(),
            delimited_escapes: self.has(Behavior::DelimitedEscapes)
                && (gnu || self.has(Behavior::BracedNamesInStrictModes) || self.is_at_least(Since(2024, 2021))),
            named_escapes: self.named_escapes(extended_identifiers),
            at_sign_in_raw_delimiters: self.has(Behavior::AtSignInRawDelimiters)
                || self.has(Behavior::AtSignInNewRawDelimiters) && self.is_at_least(Since::C23_CXX26),
            reflection_operators: self.has(Behavior::ReflectionOperators) && self.is_at_least(Since(NEVER, 2024)),
            at_sign: self.language.is_objective_c(),
            ctrl_z_ends_text: self.has(Behavior::CtrlZEndsFile),
            preprocessed: options.mode == Mode::Preprocessed,
            scope: gnu && self.has(Behavior::ScopeInGnuC)
                || self.has(Behavior::ScopeInStrictC)
                || self.is_at_least(Since::C23_CXX98),
            cxx_operators: self.is_cxx(),
            verbatim_comments: self.has(Behavior::KeepsSplicesInComments),
            spaceship: self.is_at_least(Since(NEVER, 2020)),
        }
    }

    /// For a [`Since`]: C23 if the compiler has this part of it.
    fn c23_if(self, behavior: Behavior) -> u32 {
        if self.has(behavior) { 2020 } else { NEVER }
    }

    fn binary_exponents(self) -> BinaryExponents {
        if !self.has(Behavior::BinaryExponentNeedsHexPrefix) {
            let has_hex_floats = !self.edition.strict || self.is_at_least(Since(1999, 2017));
            if has_hex_floats { BinaryExponents::Always } else { BinaryExponents::Never }
        } else if self.is_at_least(Since(1999, NEVER)) {
            BinaryExponents::Always
        } else if self.is_at_least(Since(NEVER, 2017)) {
            BinaryExponents::InHex
        } else {
            BinaryExponents::InHexWithoutUnderscore
        }
    }

    fn name_characters(self) -> NameCharacters {
        let has_annex_d = self.is_at_least(Since(2011, NEVER))
            && !self.is_at_least(Since(self.c23_if(Behavior::XidStartInC23), NEVER));
        if !self.has(Behavior::AnyCharacterContinuesName) || self.is_assembler() {
            NameCharacters::C11
        } else if has_annex_d {
            NameCharacters::AnyAfterC11Start
        } else {
            NameCharacters::AnyAfterXidStart
        }
    }

    fn named_escapes(self, extended_identifiers: bool) -> NamedEscapes {
        if !self.has(Behavior::NamedEscapes) || self.is_assembler() {
            NamedEscapes::Never
        } else if self.has(Behavior::MisspeltCharacterNameIsError) {
            NamedEscapes::Always
        } else if extended_identifiers && self.is_at_least(Since::CXX23) {
            NamedEscapes::IfInCapitals
        } else if extended_identifiers && !self.edition.strict {
            NamedEscapes::IfKnown
        } else {
            NamedEscapes::Never
        }
    }

    /// How macros are replaced.
    pub(crate) fn rules(self, options: &Options, warnings: &WarningMap) -> Rules {
        Rules {
            dialect: self.dialect(options),
            assembler: self.is_assembler() || self.works_on_text(options),
            operators_only_in_object_like: options.mode == Mode::Traditional,
            sole_variadic_keeps_comma: self.edition.strict
                && (self.has(Behavior::EveryStrictModeKeepsComma) || self.is_at_least(Since(1999, NEVER))),
            clang_substitution: self.has(Behavior::ClangSubstitution),
            empty_macro_stops_va_opt_paste: self.has(Behavior::EmptyMacroStopsVaOptPaste),
            microsoft: MicrosoftRules {
                extensions: self.has(Behavior::MicrosoftMacroOperators),
                compatibility: self.has(Behavior::MicrosoftSubstitution),
            },
            variadic_argument_required: warnings.is_on(Warning::VariadicArgumentOmitted)
                && !self.is_at_least(Since::C23_CXX20),
            reports_comma_paste: warnings.is_on(Warning::CommaPaste),
            line_of_closing_paren: self.has(Behavior::LineOfClosingParen),
            line_of_outermost_name: options.omits_macro_locations,
        }
    }
}

/// The limits that the expander checks itself.
pub(crate) fn bounds(limits: &Limits) -> Bounds {
    Bounds {
        nesting: limits.get(Limit::Nesting),
        memory: limits.get(Limit::Memory),
        calls: limits.get(Limit::Calls),
        output: limits.get(Limit::Output),
        token_length: limits.get(Limit::TokenLength),
    }
}
