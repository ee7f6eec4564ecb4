//! Internal to cppx: use the `cppx` crate. Macro replacement (C17 6.10.3), as gcc and clang do it.
//!
//! The [`Expander`] keeps a stack of contexts, each a run of tokens that is being rescanned. A call goes through three
//! files, each of which opens with its part of the algorithm:
//!
//! 1. `rescan.rs` reads the innermost context, and finds the name of a macro.
//! 2. `arguments.rs` collects the arguments, and has those that need it prescanned, each as a context of its own.
//! 3. `substitute.rs` builds the replacement from the body and the arguments, and pushes it as a new context.
//!
//! None of them recurses for a nested call, so the thread's stack does not grow with the depth of the input.
//!
//! Before that, `table.rs` says which names are macros, and `compile.rs` turns a body into the steps of `body.rs` at
//! its first use. `padding.rs` decides where spaces go, and `fuel.rs` stops what takes too long. `group.rs` keeps
//! long arguments from being copied at each level. `clang/` stands in for
//! `substitute.rs` under clang's rules and Microsoft's.
//!
//! This crate does no I/O and knows nothing of files or directives: it pulls tokens from a [`Source`].

mod arguments;
mod binding;
mod body;
mod builtin;
mod clang;
mod compile;
mod context;
mod definition;
mod error;
mod fuel;
mod group;
mod isolated;
mod journal;
mod load;
mod padding;
mod paste;
mod rescan;
mod source;
mod span;
mod stringize;
mod substitute;
mod table;
mod trace;
mod written;

use cppx_token::{Dialect, Lexicon, Location, Symbol, Token};

use self::arguments::{Argument, Call};
pub use self::binding::Binding;
pub use self::clang::MicrosoftRules;
use self::context::Context;
pub use self::context::Suspension;
pub use self::definition::{Builtin, BuiltinForm, Definition, Shape};
pub use self::error::{Bound, Bounds, MacroError};
use self::fuel::Fuel;
pub use self::group::Group;
use self::group::Groups;
pub use self::journal::{Journal, Read};
use self::padding::Padding;
use self::paste::PasteCache;
pub use self::source::{ExpansionEvent, Source};
pub use self::table::Table;
use self::written::PastedNames;

/// The choices that languages and compilers make differently.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    /// Which tokens there are, and so what `##` may make.
    pub dialect: Dialect,
    /// A `#` before no parameter is a plain token, as in `mov r0, #1`, and a `##` that makes no token is no error.
    pub assembler: bool,
    /// `#` and `##` are plain tokens in a function-like macro, as in clang's traditional mode.
    pub operators_only_in_object_like: bool,
    /// With `#define v(...) f(a, ## __VA_ARGS__)`, `v()` keeps the comma, as under `-std=c17`.
    pub sole_variadic_keeps_comma: bool,
    /// Arguments are substituted as `clang/` does it.
    pub clang_substitution: bool,
    /// `__VA_OPT__(x) ## y` pastes nothing if `x` ends in a macro that gives nothing.
    pub empty_macro_stops_va_opt_paste: bool,
    /// What Microsoft's mode adds to that.
    pub microsoft: MicrosoftRules,
    /// Leaving out the variadic argument is reported, as it is before C23 and C++20.
    pub variadic_argument_required: bool,
    /// `, ## __VA_ARGS__` is reported. It needs `clang_substitution`.
    pub reports_comma_paste: bool,
    /// `__LINE__` in a body is the line of the call's `)`, and not that of the name. It needs `clang_substitution`.
    pub line_of_closing_paren: bool,
    /// `__LINE__` in an argument is the line of the outermost macro's name too, as with `-ftrack-macro-expansion=0`.
    pub line_of_outermost_name: bool,
}

impl Rules {
    /// Whether a token in the body of a macro of this shape is the operator `##`.
    #[inline]
    fn is_paste(&self, token: Token, shape: Shape) -> bool {
        token.is_paste() && (shape == Shape::Object || !self.operators_only_in_object_like)
    }
}

/// The macros of a run, and the expansion in progress.
pub struct Expander {
    /// The spellings of all tokens.
    pub lexicon: Lexicon,
    /// The macros in force.
    pub table: Table,
    rules: Rules,
    bounds: Bounds,

    /// The first of the two stacks of tokens, which `rescan.rs` draws: the tokens of all contexts.
    arena: Vec<Token>,
    /// The second: the prescanned arguments of all calls in progress.
    prescanned: Vec<Token>,
    /// How many tokens each of those two may hold.
    max_tokens: usize,
    groups: Groups,
    /// The innermost context.
    current: Context,
    /// The other contexts, outermost first.
    outer: Vec<Context>,
    /// How many contexts lie below the innermost one of the source. They are those that a directive has interrupted.
    suspended: usize,
    /// The calls that wait for the prescan of an argument, outermost first.
    calls: Vec<Call>,
    /// The arguments of all calls in progress.
    arguments: Vec<Argument>,
    /// The macro whose arguments were last taken from beyond the context of its name.
    collected_for: Symbol,
    /// How many of `calls` began outside the operand of a built-in operator that is being read. In
    /// `f(__has_attribute(X))`, what `X` comes to goes to the operator, and not to the prescan of `f`.
    calls_outside_operand: usize,
    /// How many such operands are being read, one inside another.
    operand_depth: u8,
    /// The padding that goes before the next token.
    pending: Padding,
    in_directive: bool,
    /// The place of the top-level call, if `__LINE__` anywhere in it is to give that line.
    invocation: Option<Location>,
    /// How much more work this top-level expansion may take.
    fuel: Fuel,
    /// How many more tokens it may give.
    output_left: u64,

    pastes: PasteCache,
    pasted_names: PastedNames,
    /// Where `#` and `##` put a spelling together.
    spelling: Vec<u8>,
    /// A name that turned out not to be a call, on its way to the output.
    uncalled: [Token; 1],
}

/// What an expander has worked out that is good for any run under the same [`Rules`] and with the same locations.
#[derive(Default)]
pub struct ExpanderCache {
    lexicon: Lexicon,
    table: Table,
    pastes: PasteCache,
}

impl Expander {
    /// An expander with no macros.
    pub fn new(rules: Rules, bounds: Bounds, ExpanderCache { lexicon, table, pastes }: ExpanderCache) -> Self {
        Self {
            lexicon,
            table,
            rules,
            // So that the fuel for so many calls fits in an `i64`.
            bounds: Bounds { calls: bounds.calls.min(1 << 56), ..bounds },
            arena: Vec::new(),
            prescanned: Vec::new(),
            max_tokens: (bounds.memory / 2 / size_of::<Token>() as u64).min(1 << 30) as usize,
            groups: Groups::default(),
            current: Context::source(0),
            outer: Vec::new(),
            suspended: 0,
            calls: Vec::new(),
            arguments: Vec::new(),
            collected_for: Symbol::END,
            calls_outside_operand: 0,
            operand_depth: 0,
            pending: Padding::NONE,
            in_directive: false,
            invocation: None,
            fuel: Fuel::default(),
            output_left: 0,
            pastes,
            pasted_names: PastedNames::default(),
            spelling: Vec::new(),
            uncalled: [Token::END],
        }
    }

    /// Takes what a later run can use, which leaves this expander with no macros and no spellings.
    pub fn take_cache(&mut self) -> ExpanderCache {
        use std::mem::take;
        self.table.undefine_all();
        ExpanderCache { lexicon: take(&mut self.lexicon), table: take(&mut self.table), pastes: take(&mut self.pastes) }
    }

    /// How the run's text is cut into tokens.
    pub fn dialect(&self) -> Dialect {
        self.rules.dialect
    }

    /// Whether the macro whose arguments the source is giving is variadic.
    pub fn collects_variadic_call(&self) -> bool {
        self.table.bodies.get(self.table.get(self.collected_for).body()).shape == Shape::Variadic
    }

    /// The bytes that spellings and bodies take.
    pub fn footprint(&self) -> usize {
        self.lexicon.interner().footprint() + self.table.bodies.footprint()
    }
}
