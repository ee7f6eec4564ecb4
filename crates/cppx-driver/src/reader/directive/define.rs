//! `#define` and `#undef` (C17 6.10.3).
//!
//! Most macros are never used, so a definition is only skimmed where it stands, and compiled at its first use. One that
//! may get a diagnostic is compiled at once.

use cppx_macro::{Binding, Expander, Shape};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Flags, Kind, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use super::Directive;
use crate::event::Event;
use crate::files::System;
use crate::observer::Notice;
use crate::options::{Comments, MacroDump, Mode};
use crate::reader::Reader;
use crate::spelling::spell;
use crate::standard::Since;

impl Reader {
    /// The name that a directive is about, if it is one that a macro may have.
    #[inline]
    pub(super) fn macro_name(&mut self, directive: Directive, expander: &mut Expander) -> Option<Token> {
        let name = self.lex(expander);
        let is_changed = matches!(directive, Directive::Define | Directive::Undef);
        let problem = if !name.has(Flags::CANDIDATE) {
            if name.is_end() {
                format!("no macro name given in {directive} directive")
            } else {
                "macro names must be identifiers".to_owned()
            }
        } else if name.is(Symbol::DEFINED) && is_changed {
            "\"defined\" cannot be used as a macro name".to_owned()
        } else if self.named_operators.contains_key(&name.symbol()) && !self.allows_operator_as_name(name, expander) {
            let name = expander.lexicon.display(name.symbol());
            format!("\"{name}\" cannot be used as a macro name as it is an operator in C++")
        } else {
            self.check_variadic_name(name, expander);
            if is_changed && self.watched.has_non_variadic() {
                self.check_final(name, expander);
            }
            if is_changed && self.options.output.macros == MacroDump::Used {
                self.events.push_back(Event::DeferredAreDue);
            }
            return Some(name);
        };
        self.diagnose(DiagnosticKind::InvalidDefinition, name.location(), problem, expander);
        None
    }

    /// Whether one of C++'s operators, such as `and`, may be a macro's name. If so, that draws a warning.
    #[cold]
    pub(super) fn allows_operator_as_name(&mut self, name: Token, expander: &Expander) -> bool {
        let is_allowed = self.standard.has(Behavior::NamedOperatorsMayBeMacros);
        if is_allowed {
            let message = format!("C++ operator \"{}\" used as a macro name", expander.lexicon.display(name.symbol()));
            self.diagnose(Warning::OperatorAsMacroName, name.location(), message, expander);
        }
        is_allowed
    }

    pub(super) fn define(&mut self, expander: &mut Expander) {
        let Some(name) = self.macro_name(Directive::Define, expander) else { return };
        let start = self.frame.lexer.offset();
        let may_defer = !self.watched.has_non_variadic() && self.options.output.comments != Comments::KeepInMacros;
        let written = Binding::written_at(name.location(), self.frame.system != System::No);
        let binding = if self.standard.works_on_text(&self.options) {
            self.check_traditional_parameters(name, expander);
            written
        } else if may_defer && self.skim_definition() {
            written
        } else {
            self.frame.lexer.seek(start);
            self.frame.lexer.take_diagnostics();
            let Some(binding) = self.compile_for_reuse(written, expander) else { return };
            binding
        };
        let old = expander.table.get(name.symbol());
        if old.is_defined() && old.location() != name.location() {
            self.check_redefinition(name, old, binding, expander);
        }
        if self.frame.system == System::No {
            self.check_new_name(name, old, binding, expander);
        }
        if self.options.mode != Mode::Preprocessed {
            self.names.insert(expander.lexicon.spelling(name.symbol()));
            let is_wanted_now = self.observer.as_ref().is_some_and(|observer| observer.reads_definitions());
            let binding = if is_wanted_now { expander.load(binding, self) } else { binding };
            expander.table.set(name.symbol(), binding);
            self.notify(Notice::Defined(name), expander);
            if self.standard.has(Behavior::AssertDefinesStaticAssert) {
                self.define_static_assert(name, expander);
            }
        }
        if self.passes_definitions_on() {
            let text = match self.options.output.macros {
                MacroDump::Names => spell("#define ", &[name], &expander.lexicon),
                _ => self.definition_text(name.symbol(), binding, expander),
            };
            self.pass_on(name.location(), text);
        }
    }

    /// Defines `static_assert` if `defined` is C's `assert`, since Microsoft's `<assert.h>` does not.
    #[cold]
    fn define_static_assert(&mut self, defined: Token, expander: &mut Expander) {
        if expander.lexicon.spelling(defined.symbol()) != b"assert" || self.standard.is_cxx() {
            return;
        }
        let name = expander.lexicon.intern(b"static_assert", Kind::Identifier);
        if expander.table.get(name).is_defined() {
            return;
        }
        self.state.touch();
        // A macro is known by its location, and no other starts in the middle of `assert`.
        let at = Location(defined.location().0 + 1);
        let keyword = Token::new(expander.lexicon.intern(b"_Static_assert", Kind::Identifier), Flags::CANDIDATE, at);
        if let Some(binding) = expander.compile(Binding::written_at(at, true), &[keyword], self) {
            self.names.insert(b"static_assert");
            expander.table.set(name, binding);
        }
    }

    #[inline]
    fn passes_definitions_on(&self) -> bool {
        matches!(self.options.output.macros, MacroDump::Definitions | MacroDump::Names)
            || self.options.mode == Mode::DirectivesOnly
    }

    /// Compiles a definition, unless that has been done. One that touches the run's state is compiled each time.
    #[inline(never)]
    fn compile_for_reuse(&mut self, written: Binding, expander: &mut Expander) -> Option<Binding> {
        if let Some(binding) = expander.compiled_before(written)
            && !self.watched.has_changed()
            && !self.pragma_adds_warnings
        {
            return Some(binding);
        }
        let (binding, is_touched) = self.tracking(|reader| reader.compile_definition(written, expander));
        if is_touched { Some(expander.table.make_uncacheable(binding?)) } else { binding }
    }

    fn compile_definition(&mut self, written: Binding, expander: &mut Expander) -> Option<Binding> {
        let mut tokens = std::mem::take(&mut self.scratch);
        tokens.clear();
        loop {
            let token = match self.options.output.comments {
                Comments::KeepInMacros => Self::as_block_comment(self.lex_or_comment(expander), &mut expander.lexicon),
                _ => self.lex(expander),
            };
            if token.is_end() {
                break;
            }
            tokens.push(token);
        }
        // C17 6.10.3p3: `#define X+1`.
        if let Some(first) = tokens.first()
            && !first.has(Flags::WHITE)
            && !first.is(Symbol::OPEN_PAREN)
            && expander.lexicon.kind(first.symbol()) != Kind::Comment
            && !self.standard.is_assembler()
        {
            let is_c99 = self.standard.is_at_least(Since::C99_CXX11);
            let warning = if is_c99 { Warning::NoSpaceAfterMacroName } else { Warning::NoSpaceAfterMacroNameInC89 };
            self.diagnose(warning, first.location(), "missing whitespace after the macro name", expander);
        }
        let binding = expander.compile(written, &tokens, self);
        self.scratch = tokens;
        let definition = expander.definition(binding?);
        if definition.shape == Shape::Variadic
            && let Some(last) = definition.parameters.last()
        {
            let warns = self.warns(Warning::VariadicMacros)
                && (self.warns(Warning::Pedantic) || !self.standard.has(Behavior::VariadicWarningNeedsPedantic));
            let at = last.location();
            if !last.is(Symbol::VA_ARGS) {
                if warns {
                    self.diagnose(Warning::VariadicMacros, at, "named variadic macros are a GNU extension", expander);
                }
            } else if warns && !self.standard.is_at_least(Since::C99_CXX11) {
                self.diagnose(Warning::VariadicMacros, at, "variadic macros need C99 or C++11", expander);
            } else if !self.standard.is_cxx() {
                self.diagnose(Warning::VariadicMacroNotInC90, at, "variadic macros were introduced in C99", expander);
            }
            if let Some(&optional) = definition.replacement.iter().find(|token| token.is(Symbol::VA_OPT)) {
                if !last.is(Symbol::VA_ARGS) {
                    self.check_variadic_name(optional, expander);
                } else if self.standard.edition.strict && !self.standard.is_at_least(Since::C23_CXX20) {
                    self.diagnose(Warning::EarlyVaOpt, optional.location(), "__VA_OPT__ needs C23 or C++20", expander);
                }
            }
        }
        binding
    }

    /// C17 6.10.3p2: a macro may be defined again only in the same way. A built-in macro has no location.
    #[inline(never)]
    fn check_redefinition(&mut self, name: Token, old: Binding, new: Binding, expander: &mut Expander) {
        self.check_used(name.symbol(), expander);
        let warning = if old.location() == Location::NONE {
            if self.is_hidden_builtin(name.symbol(), expander) {
                return;
            }
            if is_fixed_builtin(name, expander) { Warning::FixedBuiltinRedefined } else { Warning::BuiltinRedefined }
        } else if self.frame.system != System::No && !self.options.warnings.in_system_headers() {
            return;
        } else if self.is_reserved_by_standard(name, old, expander) {
            Warning::FixedBuiltinRedefined
        } else {
            let [old, new] = [old, new].map(|binding| expander.load(binding, self));
            let [old, new] = [old, new].map(|binding| expander.definition(binding));
            let may_rename = self.standard.has(Behavior::RedefinitionMayRenameParameters);
            if old.is_identical(&new) || may_rename && old.is_identical_but_for_names(&new) {
                return;
            }
            Warning::MacroRedefined
        };
        let message = format!("\"{}\" redefined", expander.lexicon.display(name.symbol()));
        self.diagnose_with(warning, name.location(), message, expander, |diagnostic, reader| {
            match reader.place(old.location()) {
                Some(previous) => diagnostic.with_note("this is the location of the previous definition", previous),
                None => diagnostic,
            }
        });
    }

    /// C17 6.10.8p2: whether the compiler treats a macro such as `__STDC_VERSION__` as it does a built-in one.
    fn is_reserved_by_standard(&self, name: Token, binding: Binding, expander: &Expander) -> bool {
        let Some(rest) = expander.lexicon.spelling(name.symbol()).strip_prefix(b"__") else { return false };
        let is_of_cxx = rest == b"cplusplus" || rest.starts_with(b"cpp_") || rest.starts_with(b"STDCPP_");
        if !is_of_cxx && !rest.starts_with(b"STDC_")
            || matches!(rest, b"STDC_FORMAT_MACROS" | b"STDC_LIMIT_MACROS" | b"STDC_CONSTANT_MACROS")
        {
            return false;
        }
        let is_predefined = || self.place(binding.location()).is_some_and(|place| place.file() == "<built-in>");
        if is_of_cxx {
            return self.standard.has(Behavior::ProtectsPredefinedCxxMacros) && is_predefined();
        }
        self.standard.has(Behavior::ProtectsEveryStdcMacro)
            || self.standard.has(Behavior::ProtectsPredefinedStdcMacros) && is_predefined()
    }

    pub(super) fn undefine(&mut self, expander: &mut Expander) {
        let Some(name) = self.macro_name(Directive::Undef, expander) else { return };
        let old = expander.table.get(name.symbol());
        if old.is_defined() {
            let is_protected = match old.location() {
                Location::NONE => !self.is_hidden_builtin(name.symbol(), expander),
                _ => self.is_reserved_by_standard(name, old, expander),
            };
            if is_protected {
                let message = format!("undefining \"{}\"", expander.lexicon.display(name.symbol()));
                let warning = if is_fixed_builtin(name, expander) {
                    Warning::FixedBuiltinUndefined
                } else {
                    Warning::BuiltinUndefined
                };
                self.diagnose(warning, name.location(), message, expander);
            }
            self.check_used(name.symbol(), expander);
            expander.table.set(name.symbol(), Binding::NONE);
            self.notify(Notice::Undefined(name), expander);
        }
        if self.passes_definitions_on() {
            self.pass_on(name.location(), spell("#undef ", &[name], &expander.lexicon));
        }
        self.expect_end(Directive::Undef, DiagnosticKind::ExtraTokens, expander);
    }

    /// A directive that would make the same definition.
    pub(crate) fn definition_text(&mut self, name: Symbol, binding: Binding, expander: &mut Expander) -> Vec<u8> {
        if self.standard.works_on_text(&self.options) {
            return [b"#define ", expander.lexicon.spelling(name), &self.traditional_definition_text(binding)].concat();
        }
        let binding = expander.load(binding, self);
        let definition = expander.definition(binding);
        let lexicon = &expander.lexicon;
        let mut text = [b"#define ", lexicon.spelling(name)].concat();
        if definition.shape != Shape::Object {
            let is_variadic = definition.shape == Shape::Variadic;
            let mut names: Vec<&[u8]> =
                definition.parameters.iter().map(|name| lexicon.spelling(name.symbol())).collect();
            if let Some(last) = names.last_mut().filter(|last| is_variadic && **last == b"__VA_ARGS__") {
                *last = b"";
            }
            text.extend([&b"("[..], &names.join(&b',')[..], if is_variadic { &b"...)"[..] } else { b")" }].concat());
        }
        text.push(b' ');
        spell(text, definition.replacement, lexicon)
    }
}

/// Whether a built-in macro is not one of those that a reproducible build sets, as with `-D__DATE__='"none"'`.
fn is_fixed_builtin(name: Token, expander: &Expander) -> bool {
    !matches!(
        expander.lexicon.spelling(name.symbol()),
        b"__DATE__" | b"__TIME__" | b"__TIMESTAMP__" | b"__FILE__" | b"__FILE_NAME__" | b"__BASE_FILE__"
    )
}
