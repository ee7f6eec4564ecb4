//! GNU assertions: `#assert predicate(answer)`, `#unassert` and `#if #predicate(answer)`.

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Kind, Symbol, Token};
use cppx_toolchain::Warning;

use super::Directive;
use crate::reader::Reader;
use crate::spelling::spell;

impl Reader {
    pub(super) fn assertion(&mut self, directive: Directive, expander: &mut Expander) {
        let suspension = expander.suspend();
        let parsed = self.predicate_and_answer(expander);
        expander.resume(suspension);
        let Some((predicate, answer)) = parsed else { return };
        let answers = self.state.assertions.entry(predicate.symbol()).or_default();
        match (directive, answer) {
            (Directive::Assert, Some(answer)) => {
                answers.insert(answer);
            }
            (Directive::Assert, None) => {
                return self.diagnose(
                    DiagnosticKind::InvalidDirective,
                    predicate.location(),
                    "missing '(' after predicate",
                    expander,
                );
            }
            (_, Some(answer)) => {
                answers.remove(&answer);
            }
            (_, None) => answers.clear(),
        }
        self.expect_end(directive, DiagnosticKind::ExtraTokens, expander);
    }

    /// Goes on from the `#` in an expression. `None` means that an error has been reported.
    pub(super) fn test_assertion(&mut self, hash: Token, expander: &mut Expander) -> Option<bool> {
        let warning = if self.warns(Warning::Pedantic) { Warning::Pedantic } else { Warning::DeprecatedDirective };
        self.diagnose(warning, hash.location(), "assertions are a deprecated extension", expander);
        let (predicate, answer) = self.predicate_and_answer(expander)?;
        let Some(answers) = self.state.assertions.get(&predicate.symbol()) else { return Some(false) };
        match answer {
            Some(answer) => Some(answers.contains(&answer)),
            None => Some(!answers.is_empty()),
        }
    }

    fn predicate_and_answer(&mut self, expander: &mut Expander) -> Option<(Token, Option<Vec<u8>>)> {
        let predicate = self.next_unexpanded(expander);
        let mut answer = Vec::new();
        let problem = if expander.lexicon.kind(predicate.symbol()) != Kind::Identifier {
            "predicate must be an identifier"
        } else if !expander.take_open_paren(self) {
            return Some((predicate, None));
        } else {
            loop {
                match self.next_unexpanded(expander) {
                    token if token.is_end() => break "missing ')' to complete answer",
                    token if !token.is(Symbol::CLOSE_PAREN) => answer.push(token),
                    _ if answer.is_empty() => break "predicate's answer is empty",
                    _ => return Some((predicate, Some(spell("", &answer, &expander.lexicon)))),
                }
            }
        };
        self.diagnose(DiagnosticKind::InvalidDirective, self.last_token.location(), problem, expander);
        None
    }
}
