//! Warns of a `#define` whose name the language keeps for itself.

use cppx_macro::{Binding, Expander};
use cppx_token::Token;
use cppx_toolchain::{Behavior, Warning};

use crate::reader::Reader;
use crate::standard::{NEVER, Since, Standard};

/// The keywords that do not start with `_`, by the editions that have them. `override` and `final` count too.
const KEYWORDS: &[(Since, &str)] = &[
    (
        Since(0, 0),
        "auto break case char const continue default do double else enum extern float for goto if int long register \
        return short signed sizeof static struct switch typedef union unsigned void volatile while",
    ),
    (Since(1999, 0), "inline"),
    (Since(1999, NEVER), "restrict"),
    (Since::C23_CXX98, "bool false true"),
    (Since(2020, 2011), "alignas alignof constexpr nullptr static_assert thread_local"),
    (Since(2020, NEVER), "typeof typeof_unqual"),
    (
        Since(NEVER, 0),
        "asm catch class const_cast delete dynamic_cast explicit export friend mutable namespace new operator private \
        protected public reinterpret_cast static_cast template this throw try typeid typename using virtual wchar_t",
    ),
    (Since(NEVER, 2011), "char16_t char32_t decltype final noexcept override"),
    (Since::CXX20, "char8_t co_await co_return co_yield concept consteval constinit requires"),
];
const GNU_KEYWORDS: &str = "asm inline typeof";

/// The keywords that have another spelling, such as `__inline` or `__inline__`.
const RESPELT_KEYWORDS: &str = "alignof asm char16_t char32_t const decltype inline nullptr restrict signed typeof \
    typeof_unqual volatile";

/// C++23 15.11p4 reserves these names, whether or not they are predefined.
const OPTIONAL_CXX_MACROS: &str = "__STDC_MB_MIGHT_NEQ_WC__ __STDC_VERSION__ __STDCPP_THREADS__";

impl Reader {
    /// Checks the name of the definition `new`, which takes the place of `old`.
    #[inline]
    pub(super) fn check_new_name(&mut self, name: Token, old: Binding, new: Binding, expander: &mut Expander) {
        if self.may_warn(Warning::KeywordMacro) {
            self.check_keyword(name, new, expander);
        }
        if self.standard.has(Behavior::ReservesUndefinedCxxMacros) && !old.is_defined() {
            self.check_undefined_cxx_macro(name, expander);
        }
    }

    #[inline(never)]
    fn check_keyword(&mut self, name: Token, binding: Binding, expander: &mut Expander) {
        let is_keyword = is_keyword(expander.lexicon.spelling(name.symbol()), self.standard);
        if !is_keyword || self.frame.known_line.is_none() || !self.warns(Warning::KeywordMacro) {
            return;
        }
        let binding = expander.load(binding, self);
        let keyword = expander.lexicon.display(name.symbol());
        // These are what `configure` writes for a compiler that lacks the keyword, or spells it in another way.
        let is_customary = match expander.definition(binding).replacement {
            [] => matches!(keyword.as_str(), "const" | "extern" | "inline" | "static"),
            [only] => {
                let word = expander.lexicon.display(only.symbol());
                let is_respelt = [format!("__{keyword}"), format!("__{keyword}__")].contains(&word);
                word == keyword || is_respelt && is_listed(keyword.as_bytes(), RESPELT_KEYWORDS)
            }
            _ => false,
        };
        if !is_customary {
            let message = format!("the keyword \"{keyword}\" is hidden by a macro");
            self.diagnose(Warning::KeywordMacro, name.location(), message, expander);
        }
    }

    #[inline(never)]
    fn check_undefined_cxx_macro(&mut self, name: Token, expander: &Expander) {
        let spelling = expander.lexicon.spelling(name.symbol());
        let may_be_reserved = spelling.starts_with(b"__STDC") || spelling.starts_with(b"__cp");
        if !may_be_reserved || self.frame.known_line.is_none() || !self.standard.is_at_least(Since(NEVER, 2011)) {
            return;
        }
        let word = expander.lexicon.display(name.symbol());
        let is_reserved = is_listed(spelling, OPTIONAL_CXX_MACROS)
            || word == "__STDCPP_STRICT_POINTER_SAFETY__" && !self.standard.is_at_least(Since::CXX23)
            || self.state.loader.toolchain.defines(&word);
        if is_reserved {
            self.diagnose(Warning::FixedBuiltinRedefined, name.location(), format!("\"{word}\" defined"), expander);
        }
    }
}

fn is_keyword(name: &[u8], standard: Standard) -> bool {
    name[0].is_ascii_lowercase()
        && (KEYWORDS.iter().any(|&(since, list)| standard.is_at_least(since) && is_listed(name, list))
            || !standard.edition.strict && !standard.is_assembler() && is_listed(name, GNU_KEYWORDS))
}

fn is_listed(name: &[u8], list: &str) -> bool {
    list.split(' ').any(|listed| listed.as_bytes() == name)
}
