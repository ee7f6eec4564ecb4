//! The macros and operators whose values the preprocessor works out itself.

use std::sync::Arc;

use cppx_macro::{Builtin, BuiltinForm, Expander};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::lexer::single_token;
use cppx_token::{Kind, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};
use rustc_hash::FxHashMap;

use super::time::CalendarTime;
use super::{Reader, Reading};
use crate::files::{Name, directory_of, map_file_name};
use crate::inventory::Feature;
use crate::literal;
use crate::observer::Notice;
use crate::options::Mode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum BuiltinKind {
    File,
    FileName,
    BaseFile,
    Line,
    Counter,
    IncludeLevel,
    Date,
    Time,
    Timestamp,
    Pragma,
    MicrosoftPragma,
    HasInclude,
    HasIncludeNext,
    HasEmbed,
    Constant(u8),
    Identifier,
}

/// Each with its form and, if not every compiler has it, the behaviour of those that do. It works for the others too,
/// but their headers must not see it as defined.
const BUILTINS: &[(&str, BuiltinKind, BuiltinForm, Option<Behavior>)] = &[
    ("__FILE__", BuiltinKind::File, BuiltinForm::Value, None),
    ("__FILE_NAME__", BuiltinKind::FileName, BuiltinForm::Value, Some(Behavior::FileNameMacro)),
    ("__BASE_FILE__", BuiltinKind::BaseFile, BuiltinForm::Value, None),
    ("__LINE__", BuiltinKind::Line, BuiltinForm::Value, None),
    ("__COUNTER__", BuiltinKind::Counter, BuiltinForm::Value, None),
    ("__INCLUDE_LEVEL__", BuiltinKind::IncludeLevel, BuiltinForm::Value, None),
    ("__DATE__", BuiltinKind::Date, BuiltinForm::Value, None),
    ("__TIME__", BuiltinKind::Time, BuiltinForm::Value, None),
    ("__TIMESTAMP__", BuiltinKind::Timestamp, BuiltinForm::Value, None),
    ("_Pragma", BuiltinKind::Pragma, BuiltinForm::Pragma, None),
    ("__pragma", BuiltinKind::MicrosoftPragma, BuiltinForm::PragmaOfTokens, Some(Behavior::MicrosoftPragmaOperator)),
    ("__has_include", BuiltinKind::HasInclude, BuiltinForm::Operator, Some(Behavior::HasIncludeOperator)),
    ("__has_include_next", BuiltinKind::HasIncludeNext, BuiltinForm::Operator, Some(Behavior::HasIncludeOperator)),
    ("__has_embed", BuiltinKind::HasEmbed, BuiltinForm::Operator, Some(Behavior::Embed)),
    ("__STDC_EMBED_NOT_FOUND__", BuiltinKind::Constant(0), BuiltinForm::Value, Some(Behavior::Embed)),
    ("__STDC_EMBED_FOUND__", BuiltinKind::Constant(1), BuiltinForm::Value, Some(Behavior::Embed)),
    ("__STDC_EMBED_EMPTY__", BuiltinKind::Constant(2), BuiltinForm::Value, Some(Behavior::Embed)),
    ("__identifier", BuiltinKind::Identifier, BuiltinForm::Name, Some(Behavior::IdentifierOperator)),
];

/// What is known of the built-in macros. All of it follows from the toolchain and the options alone.
#[derive(Default)]
pub(super) struct Builtins {
    /// The toolchain's operators, such as `__has_builtin`. Their codes follow those of [`BUILTINS`].
    operators: Vec<String>,
    /// What each of those has given, by its code and operand.
    answers: FxHashMap<(u16, Vec<u8>), Symbol>,
    /// The string that `__FILE__` gives for each name.
    file_strings: FxHashMap<Name, Symbol>,
    /// The operators whose operand is a header's name.
    pub(super) header_operators: Vec<Symbol>,
}

impl Reader {
    pub(super) fn define_builtins(&mut self, expander: &mut Expander) {
        self.builtins.operators = self.state.loader.toolchain.operators().map(str::to_owned).collect();
        let all_expand = self.standard.has(Behavior::FeatureTestsExpandOperand);
        let asked = self.builtins.operators.iter().map(|name| {
            let expands = all_expand || name.ends_with("attribute");
            (name.as_str(), None, if expands { BuiltinForm::Operator } else { BuiltinForm::LiteralOperator })
        });
        let own = BUILTINS.iter().map(|&(name, kind, form, _)| (name, Some(kind), form));
        for (code, (name, kind, form)) in (0..).zip(own.chain(asked)) {
            // Outside Microsoft's mode, these are names like any other.
            if kind == Some(BuiltinKind::Identifier) && !self.standard.has(Behavior::IdentifierOperator)
                || kind == Some(BuiltinKind::MicrosoftPragma) && !self.standard.has(Behavior::MicrosoftPragmaOperator)
            {
                continue;
            }
            let symbol = expander.lexicon.intern(name.as_bytes(), Kind::Identifier);
            expander.table.define_builtin(symbol, Builtin { code, form });
            self.names.insert(name.as_bytes());
            if matches!(kind, Some(BuiltinKind::HasInclude | BuiltinKind::HasIncludeNext | BuiltinKind::HasEmbed)) {
                self.builtins.header_operators.push(symbol);
            }
        }
    }

    /// Whether a name works as a built-in macro, though the compiler does not have it.
    pub(crate) fn is_hidden_builtin(&self, name: Symbol, expander: &Expander) -> bool {
        let Some(builtin) = expander.table.builtin(name) else { return false };
        let Some(&(_, kind, _, needs)) = BUILTINS.get(usize::from(builtin.code)) else { return false };
        // A compiler that has `__STDC_EMBED_FOUND__` and its kin predefines them as ordinary macros.
        matches!(kind, BuiltinKind::Constant(_)) || needs.is_some_and(|behavior| !self.standard.has(behavior))
    }

    /// The name of a built-in macro whose value depends on where or when it is used, as that of `__LINE__` does.
    pub(super) fn varying_builtin(builtin: Builtin) -> Option<&'static str> {
        match BUILTINS.get(usize::from(builtin.code))? {
            (_, BuiltinKind::Constant(_) | BuiltinKind::Identifier, ..) => None,
            (name, ..) => Some(name),
        }
    }

    pub(super) fn evaluate_builtin(
        &mut self,
        builtin: Builtin,
        origin: Location,
        operand: &[Token],
        expander: &mut Expander,
    ) -> Option<Symbol> {
        let Some(&(name, kind, ..)) = BUILTINS.get(usize::from(builtin.code)) else {
            return Some(self.ask_toolchain(builtin.code, origin, operand, expander));
        };
        self.notify(Notice::Builtin(name), expander);
        let number = match kind {
            BuiltinKind::Line => self.line_of(self.start_of_origin(origin)).into(),
            BuiltinKind::Counter => {
                if self.options.mode == Mode::DirectivesOnly {
                    self.diagnose(
                        DiagnosticKind::InvalidBuiltin,
                        origin,
                        "__COUNTER__ expanded inside directive with -fdirectives-only",
                        expander,
                    );
                }
                self.state.counter += 1;
                self.state.counter - 1
            }
            BuiltinKind::IncludeLevel => self.state.includers.len() as u64,
            BuiltinKind::Constant(value) => value.into(),
            BuiltinKind::HasInclude | BuiltinKind::HasIncludeNext | BuiltinKind::HasEmbed => {
                if kind == BuiltinKind::HasIncludeNext && self.is_in_main_file() {
                    let message = "__has_include_next in primary source file";
                    self.diagnose(Warning::HasIncludeNextOutsideHeader, origin, message, expander);
                }
                if self.reading == Reading::Text {
                    self.diagnose(
                        DiagnosticKind::InvalidBuiltin,
                        origin,
                        format!("\"{name}\" used outside of a directive"),
                        expander,
                    );
                }
                match kind {
                    BuiltinKind::HasEmbed => self.has_embed(operand, origin, expander),
                    _ => self.has_include(operand, kind == BuiltinKind::HasIncludeNext, origin, expander).into(),
                }
            }
            BuiltinKind::Pragma => {
                self.pragma_operator(operand, origin, expander);
                return None;
            }
            BuiltinKind::MicrosoftPragma => {
                self.microsoft_pragma_operator(operand, origin, expander);
                return None;
            }
            BuiltinKind::Identifier => return self.identifier_operator(operand, origin, expander),
            BuiltinKind::File => return Some(self.file_string(Arc::clone(&self.frame.name), expander)),
            BuiltinKind::BaseFile => {
                self.note_feature(Feature::BaseFile);
                let main = self.state.main_file.map_or(&self.frame.name, |main| &self.state.sources[main].path);
                return Some(self.file_string(Arc::clone(main), expander));
            }
            BuiltinKind::FileName => {
                let name = &self.frame.name[directory_of(&self.frame.name).len()..];
                return Some(self.file_string(name.into(), expander));
            }
            BuiltinKind::Date | BuiltinKind::Time | BuiltinKind::Timestamp => {
                self.note_feature(Feature::Time(name));
                let message = format!("macro \"{name}\" might prevent reproducible builds");
                self.diagnose(DiagnosticKind::DateTime, origin, message, expander);
                let text = self.time_text(kind, origin, expander);
                return Some(expander.lexicon.intern(&literal::quote(text.as_bytes()), Kind::String));
            }
        };
        Some(expander.lexicon.intern(number.to_string().as_bytes(), Kind::Number))
    }

    /// Where the compiler takes the token at `origin` to start, for the line that `__LINE__` gives.
    fn start_of_origin(&self, origin: Location) -> Location {
        if self.standard.has(Behavior::TokenStartsAtSplice)
            && let Some((text, base, offset)) = self.state.text_at(origin)
            && !text.bytes()[offset..].starts_with(b"__LINE__")
        {
            return Location(base.0 + text.before_splices(offset) as u32);
        }
        origin
    }

    /// Microsoft's `__identifier(class)`, or `__identifier("a b")` for a name that no token could spell.
    fn identifier_operator(&mut self, operand: &[Token], at: Location, expander: &mut Expander) -> Option<Symbol> {
        if let [token] = operand {
            let lexicon = &mut expander.lexicon;
            match (lexicon.kind(token.symbol()), lexicon.spelling(token.symbol()).to_vec().as_slice()) {
                (Kind::Identifier, _) => return Some(token.symbol()),
                // A spelling has one kind, so it must not be one that the lexer would give another.
                (Kind::String, [b'"', name @ .., b'"']) if !name.is_empty() && !name.contains(&b'\\') => {
                    return Some(match single_token(name.to_vec(), self.dialect, lexicon) {
                        Some((_, symbol)) => symbol,
                        None => lexicon.intern(name, Kind::Identifier),
                    });
                }
                _ => {}
            }
        }
        let message = "\"__identifier\" requires an identifier, or a string with no escapes";
        self.diagnose(DiagnosticKind::InvalidBuiltin, at, message, expander);
        None
    }

    /// A file's name under the prefix maps, as a string literal.
    fn file_string(&mut self, name: Name, expander: &mut Expander) -> Symbol {
        if self.reading != Reading::Text && self.standard.has(Behavior::NoPrefixMapInDirectives) {
            return expander.lexicon.intern(&literal::quote(&name), Kind::String);
        }
        *self.builtins.file_strings.entry(name).or_insert_with_key(|name| {
            let mapped = map_file_name(name, &self.options, self.standard);
            expander.lexicon.intern(&literal::quote(&mapped), Kind::String)
        })
    }

    fn time_text(&mut self, kind: BuiltinKind, at: Location, expander: &Expander) -> String {
        let host = &*Arc::clone(&self.state.loader.host);
        let is_reproducible = self.standard.has(Behavior::TimestampFollowsSourceDateEpoch)
            && host.variable("SOURCE_DATE_EPOCH".as_ref()).is_some();
        if kind == BuiltinKind::Timestamp && !is_reproducible {
            let modified = self.state.sources[self.frame.file].metadata.and_then(|metadata| metadata.modified);
            let time = modified.and_then(|time| CalendarTime::local(time, host));
            return match time {
                Some(time) => time.timestamp(),
                None => "??? ??? ?? ??:??:?? ????".to_owned(),
            };
        }
        if self.state.translation_time.is_none() {
            self.state.translation_time = CalendarTime::of_translation(host);
        }
        let Some(time) = self.state.translation_time else {
            let message = "environment variable SOURCE_DATE_EPOCH must be an integer from 0 to 253402300799";
            self.diagnose_as(DiagnosticKind::InvalidBuiltin, Severity::Fatal, at, message, expander);
            return String::new();
        };
        match kind {
            BuiltinKind::Date => time.date(),
            BuiltinKind::Time => time.time(),
            _ => time.timestamp(),
        }
    }

    /// The value of one of the toolchain's operators, as in `__has_builtin(x)` or `__has_cpp_attribute(gnu::x)`.
    fn ask_toolchain(&mut self, code: u16, at: Location, operand: &[Token], expander: &mut Expander) -> Symbol {
        let spelling = operand.iter().flat_map(|token| expander.lexicon.spelling(token.symbol())).copied();
        let question = (code, spelling.collect::<Vec<u8>>());
        if let Some(&answer) = self.builtins.answers.get(&question) {
            return answer;
        }
        let operator = &self.builtins.operators[usize::from(code) - BUILTINS.len()];
        let kinds: Vec<Kind> = operand.iter().map(|token| expander.lexicon.kind(token.symbol())).collect();
        let is_scoped = matches!(kinds[..], [Kind::Identifier, _, .., Kind::Identifier])
            && operand[1..operand.len() - 1]
                .iter()
                .all(|token| matches!(token.symbol(), Symbol::SCOPE | Symbol::COLON));
        let answer = match kinds[..] {
            [Kind::String, ..] if operator == "__has_warning" && kinds.iter().all(|&it| it == Kind::String) => {
                let joined = String::from_utf8_lossy(&question.1).replace("\"\"", "");
                if !joined.starts_with("\"-W") || joined == "\"-W\"" {
                    let message = "__has_warning takes the flag of a warning, such as \"-Wundef\"";
                    self.diagnose(Warning::MalformedWarningCheck, at, message, expander);
                    return Symbol::ZERO;
                }
                self.state.toolchain_answer(operator, &joined)
            }
            _ if is_scoped && operator.ends_with("attribute") || kinds == [Kind::Identifier] => {
                self.state.toolchain_answer(operator, &String::from_utf8_lossy(&question.1))
            }
            [_] if operator == "__is_identifier" => Ok("0".to_owned()),
            _ => {
                let message = format!("macro \"{operator}\" requires an identifier");
                Err(Diagnostic::of_kind(DiagnosticKind::InvalidBuiltin, message))
            }
        };
        match answer {
            Ok(number) => {
                let answer = expander.lexicon.intern(number.as_bytes(), Kind::Number);
                *self.builtins.answers.entry(question).or_insert(answer)
            }
            Err(error) => {
                self.diagnose_as(error.kind(), Severity::Error, at, error.message(), expander);
                Symbol::ZERO
            }
        }
    }
}
