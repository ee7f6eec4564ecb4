//! What each operator of a condition does.

use smallvec::SmallVec;

use super::{Binding, Engine, matches};
use crate::condition::{Binary, ConditionError, Operand, Operation, Plan, Relation, Unary};
use crate::error::Result;
use crate::number;
use crate::path::{legacy, lexical};
use crate::policy::Policy;
use crate::reference::{self, Domain};
use crate::value::{Value, list};
use crate::warning::Category;

/// The words of a condition, and the results so far.
struct Operands<'w> {
    words: &'w [Value],
    results: SmallVec<[bool; 16]>,
}

impl Engine<'_> {
    /// The plan of a condition whose operators are not those in the source.
    pub(super) fn plan_condition(&mut self, words: &[Value], bare: &[bool]) -> Result<Plan, ConditionError> {
        Plan::new(words, bare, |policy, word| self.is_new_or_warn(policy, &format!("{word} is not an operator")))
    }

    /// `if(PATH_IS_PREFIX)` and `cmake_path(IS_PREFIX)`.
    pub(crate) fn is_path_prefix(&mut self, prefix: &[u8], path: &[u8]) -> Result<bool> {
        if prefix.is_empty() {
            return Ok(
                !self.is_new_or_warn(Policy::EMPTY_PATH_IS_NO_PREFIX, "the empty path is a prefix of every path")?
            );
        }
        Ok(lexical::is_prefix(prefix, path))
    }

    /// Every operation is carried out, for `MATCHES` sets variables even where the result is already certain.
    pub(super) fn run_plan(&mut self, plan: &Plan, words: &[Value]) -> Result<bool, ConditionError> {
        let mut operands = Operands { words, results: SmallVec::new() };
        let mut truth = false;
        for operation in &plan.0 {
            truth = match *operation {
                Operation::False => false,
                Operation::Truth(operand) => operands.truth(self, operand),
                Operation::Not(operand) => !operands.truth(self, operand),
                Operation::And(left, right) => operands.truth(self, left) && operands.truth(self, right),
                Operation::Or(left, right) => operands.truth(self, left) || operands.truth(self, right),
                Operation::Unary(test, operand) => unary(self, test, &operands.word(operand))?,
                Operation::Binary(left, test, right) => operands.binary(self, left, test, right)?,
            };
            operands.results.push(truth);
        }
        Ok(truth)
    }
}

fn unary(engine: &mut Engine, test: Unary, word: &Value) -> Result<bool> {
    if let Unary::Allows(_) | Unary::IsDirectory | Unary::IsSymlink = test
        && let Some(expander) = engine.expander
    {
        expander.file_tested(engine, word)?;
    }
    Ok(match test {
        Unary::Command => !matches!(engine.look_up_command(word)?, Binding::Unknown),
        Unary::Defined => match reference::split_domain(word) {
            (Domain::Normal, _) => engine.get(word).is_some(),
            (Domain::Environment, name) => engine.environment_variable(name).is_some(),
            (Domain::Cache, name) => {
                engine.names.find_bytes(name).is_some_and(|name| engine.variables.cached(name).is_some())
            }
        },
        Unary::Diagnostic => Category::parse(word).is_some(),
        Unary::Policy => Policy::parse(word).is_some(),
        Unary::Target => engine.project.as_ref().is_some_and(|project| project.targets.contains(&**word)),
        Unary::Test => engine.project.as_ref().is_some_and(|project| project.tests.contains(&**word)),
        Unary::Rule => false,
        Unary::Allows(access) => engine.allows(word, access),
        Unary::IsAbsolute => legacy::is_absolute(word),
        Unary::IsDirectory => engine.is_directory(word),
        Unary::IsSymlink => engine.link_target(word).is_some(),
    })
}

impl Operands<'_> {
    #[inline]
    fn binary(&self, engine: &mut Engine, left: Operand, test: Binary, right: Operand) -> Result<bool, ConditionError> {
        let subject = self.value(engine, left);
        Ok(match test {
            Binary::Numbers(relation) => {
                let order = real(&subject).and_then(|left| left.partial_cmp(&real(&self.value(engine, right))?));
                order.is_some_and(|order| relation.holds(order))
            }
            Binary::Strings(Relation::Equal) => subject == self.value(engine, right),
            Binary::Strings(relation) => relation.holds(subject[..].cmp(&self.value(engine, right))),
            Binary::Versions(relation) => {
                relation.holds(number::compare_versions(&subject, &self.value(engine, right)))
            }
            Binary::Matches => search(engine, &subject, &self.word(right))?,
            Binary::InList => engine.get(&self.word(right)).is_some_and(|items| {
                items.is_empty() && subject.is_empty() || list::position(items, &subject).is_some()
            }),
            Binary::IsNewerThan => {
                let modified = |operand| engine.metadata(&self.word(operand))?.modified;
                match (modified(left), modified(right)) {
                    (Some(left), Some(right)) => left >= right,
                    _ => true,
                }
            }
            Binary::PathEqual => lexical::are_equal(&subject, &self.value(engine, right)),
            Binary::PathIsPrefix => engine.is_path_prefix(&subject, &self.value(engine, right))?,
        })
    }

    #[inline]
    fn truth(&self, engine: &Engine, operand: Operand) -> bool {
        match operand {
            Operand::Result(index) => self.results[index as usize],
            Operand::Quoted(index) => constant(&self.words[index as usize]).unwrap_or(false),
            Operand::Bare(index, _) => {
                let word = &self.words[index as usize];
                constant(word).unwrap_or_else(|| engine.get(word).is_some_and(|value| !number::is_off(value)))
            }
        }
    }

    /// The manual's `<variable|string>`.
    #[inline(always)]
    fn value(&self, engine: &Engine, operand: Operand) -> Value {
        let Operand::Bare(index, _) = operand else { return self.word(operand) };
        let word = &self.words[index as usize];
        engine.get(word).unwrap_or(word).clone()
    }

    #[inline]
    fn word(&self, operand: Operand) -> Value {
        match operand {
            Operand::Bare(index, _) | Operand::Quoted(index) => self.words[index as usize].clone(),
            Operand::Result(index) => Value::number(u8::from(self.results[index as usize])),
        }
    }
}

/// The truth of a word that is a named constant or a number.
fn constant(word: &Value) -> Option<bool> {
    if number::is_on(word) {
        return Some(true);
    }
    if number::is_off(word) {
        return Some(false);
    }
    match number::leading_real(word)? {
        (number, []) => Some(number != 0.0),
        _ => None,
    }
}

#[inline]
fn real(value: &Value) -> Option<f64> {
    value.integer().map(|integer| integer as f64).or_else(|| Some(number::leading_real(value)?.0))
}

fn search(engine: &mut Engine, subject: &Value, pattern: &Value) -> Result<bool, ConditionError> {
    matches::clear(engine);
    let regex = matches::compile(engine, pattern).map_err(ConditionError::Malformed)?;
    let found = regex.find(subject, Default::default())?;
    if let Some(found) = &found {
        matches::store(engine, subject, found);
    }
    Ok(found.is_some())
}
