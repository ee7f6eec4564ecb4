//! The conditions of `if`, `elseif` and `while`.
//!
//! CMake has no grammar for these. It sweeps the words from left to right once for each level of precedence, replaces
//! every operation that it meets by its result, and sweeps again until nothing changes. The result of an operation is
//! not an operand in the sweep that made it, so `1 OR 0 OR 0 AND 0` is `(1 OR 0) OR (0 AND 0)`. This does the same.

use std::cmp::Ordering;

use cppx_host::Access;
use smallvec::SmallVec;

use crate::commands::{matches, variable};
use crate::engine::{Binding, Engine};
use crate::path::{legacy, lexical};
use crate::policy::Policy;
use crate::reference::Domain;
use crate::stop::{Result, Stop};
use crate::warning::Category;
use crate::{Value, expansion, list, number};

/// Why a condition has no truth value.
pub(crate) enum Failure {
    /// The words are not a condition.
    Malformed(Stop),
    Stop(Stop),
}

impl Failure {
    pub(crate) fn into_stop(self) -> Stop {
        let (Self::Malformed(stop) | Self::Stop(stop)) = self;
        stop
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Open,
    Close,
    Unary(Unary),
    Binary(Binary),
    Not,
    And,
    Or,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unary {
    Command,
    Defined,
    Diagnostic,
    Policy,
    Rule,
    Target,
    Test,
    Allows(Access),
    IsAbsolute,
    IsDirectory,
    IsSymlink,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Binary {
    Numbers(Relation),
    Strings(Relation),
    Versions(Relation),
    Matches,
    InList,
    IsNewerThan,
    PathEqual,
    PathIsPrefix,
}

/// A comparison, as the words `LESS`, `EQUAL` and so on name it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessEqual,
    Equal,
    GreaterEqual,
    Greater,
}

impl Relation {
    pub(crate) fn parse(word: &[u8]) -> Option<Self> {
        Some(match word {
            b"LESS" => Self::Less,
            b"LESS_EQUAL" => Self::LessEqual,
            b"EQUAL" => Self::Equal,
            b"GREATER_EQUAL" => Self::GreaterEqual,
            b"GREATER" => Self::Greater,
            _ => return None,
        })
    }

    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessEqual => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::GreaterEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

impl Keyword {
    #[inline]
    fn parse(word: &[u8]) -> Option<Self> {
        if !matches!(word.first()?, b'A'..=b'V' | b'(' | b')') {
            return None;
        }
        Some(match word {
            b"(" => Self::Open,
            b")" => Self::Close,
            b"NOT" => Self::Not,
            b"AND" => Self::And,
            b"OR" => Self::Or,
            b"COMMAND" => Self::Unary(Unary::Command),
            b"DEFINED" => Self::Unary(Unary::Defined),
            b"DIAGNOSTIC" => Self::Unary(Unary::Diagnostic),
            b"POLICY" => Self::Unary(Unary::Policy),
            b"RULE" => Self::Unary(Unary::Rule),
            b"TARGET" => Self::Unary(Unary::Target),
            b"TEST" => Self::Unary(Unary::Test),
            b"EXISTS" | b"IS_READABLE" => Self::Unary(Unary::Allows(Access::Read)),
            b"IS_WRITABLE" => Self::Unary(Unary::Allows(Access::Write)),
            b"IS_EXECUTABLE" => Self::Unary(Unary::Allows(Access::Execute)),
            b"IS_ABSOLUTE" => Self::Unary(Unary::IsAbsolute),
            b"IS_DIRECTORY" => Self::Unary(Unary::IsDirectory),
            b"IS_SYMLINK" => Self::Unary(Unary::IsSymlink),
            b"MATCHES" => Self::Binary(Binary::Matches),
            b"IN_LIST" => Self::Binary(Binary::InList),
            b"IS_NEWER_THAN" => Self::Binary(Binary::IsNewerThan),
            b"PATH_EQUAL" => Self::Binary(Binary::PathEqual),
            b"PATH_IS_PREFIX" => Self::Binary(Binary::PathIsPrefix),
            [b'S', b'T', b'R', relation @ ..] => Self::Binary(Binary::Strings(Relation::parse(relation)?)),
            [b'V', ..] => Self::Binary(Binary::Versions(Relation::parse(word.strip_prefix(b"VERSION_")?)?)),
            _ => Self::Binary(Binary::Numbers(Relation::parse(word)?)),
        })
    }

    fn level(self) -> Level {
        match self {
            Self::Open | Self::Close => Level::Parentheses,
            Self::Unary(_) => Level::Unary,
            Self::Binary(_) => Level::Binary,
            Self::Not => Level::Not,
            Self::And | Self::Or => Level::Logical,
        }
    }
}

/// The levels of precedence, from the highest.
#[derive(Clone, Copy)]
enum Level {
    Parentheses,
    Unary,
    Binary,
    Not,
    Logical,
}

#[derive(Clone, Copy)]
enum Token {
    /// The word at this index, which may name a variable and may be a keyword.
    Bare(u32, Option<Keyword>),
    /// The word at this index, which is only ever a string.
    Quoted(u32),
    /// The result of an operation. As an operand it is a quoted `1` or `0`.
    Result(bool),
}

impl Token {
    fn keyword(self) -> Option<Keyword> {
        if let Self::Bare(_, keyword) = self { keyword } else { None }
    }
}

#[derive(Default)]
pub(crate) struct Condition {
    tokens: SmallVec<[Token; 16]>,
    /// A bit for each level that has an operator in the condition.
    levels: u8,
}

impl Condition {
    /// Takes in the words that the last argument has added.
    #[inline]
    pub(crate) fn admit(&mut self, words: &[Value], unquoted: bool) {
        for (index, word) in words.iter().enumerate().skip(self.tokens.len()) {
            let token =
                if unquoted { Token::Bare(index as u32, Keyword::parse(word)) } else { Token::Quoted(index as u32) };
            self.levels |= token.keyword().map_or(0, |keyword| 1 << keyword.level() as u8);
            self.tokens.push(token);
        }
    }

    pub(crate) fn evaluate(&mut self, engine: &mut Engine, words: &[Value]) -> Result<bool, Failure> {
        let mut reducer = Reducer { engine, words, levels: self.levels };
        let tokens = &mut self.tokens[..];
        if !reducer.has(Level::Parentheses) {
            return reducer.reduce(tokens);
        }
        let (mut groups, mut kept) = (SmallVec::<[usize; 8]>::new(), 0);
        for index in 0..tokens.len() {
            tokens[kept] = match tokens[index].keyword() {
                Some(Keyword::Open) => {
                    groups.push(kept);
                    continue;
                }
                Some(Keyword::Close) if let Some(start) = groups.pop() => {
                    let truth = reducer.reduce(&mut tokens[start..kept])?;
                    kept = start;
                    Token::Result(truth)
                }
                _ => tokens[index],
            };
            kept += 1;
        }
        if groups.is_empty() {
            reducer.reduce(&mut tokens[..kept])
        } else {
            Err(reducer.malformed("a `(` is never closed"))
        }
    }
}

struct Reducer<'r, 'a> {
    engine: &'r mut Engine<'a>,
    words: &'r [Value],
    levels: u8,
}

/// The truth of an operation, and how many tokens it is made of.
type Reduction = Result<Option<(bool, usize)>, Failure>;

impl<'r> Reducer<'r, '_> {
    fn has(&self, level: Level) -> bool {
        self.levels & 1 << level as u8 != 0
    }

    /// The truth of tokens without parentheses.
    fn reduce(&mut self, tokens: &mut [Token]) -> Result<bool, Failure> {
        let tokens = self.sweep(tokens, Level::Unary, Self::unary)?;
        let tokens = self.sweep(tokens, Level::Binary, Self::binary)?;
        let tokens = self.sweep(tokens, Level::Not, Self::negation)?;
        match *self.sweep(tokens, Level::Logical, Self::logical)? {
            [] => Ok(false),
            [token] => Ok(self.truth(token)),
            _ => Err(self.malformed("these words do not make one condition")),
        }
    }

    #[inline]
    fn sweep<'t>(
        &mut self,
        mut tokens: &'t mut [Token],
        level: Level,
        operation: impl Fn(&mut Self, &[Token]) -> Reduction,
    ) -> Result<&'t mut [Token], Failure> {
        while self.has(level) && tokens.len() > 1 {
            let (mut read, mut kept) = (0, 0);
            while read < tokens.len() {
                let reduced = operation(self, &tokens[read..])?;
                let (token, len) = reduced.map_or((tokens[read], 1), |(truth, len)| (Token::Result(truth), len));
                tokens[kept] = token;
                (read, kept) = (read + len, kept + 1);
            }
            if kept == read {
                break;
            }
            tokens = &mut tokens[..kept];
        }
        Ok(tokens)
    }

    fn unary(&mut self, tokens: &[Token]) -> Reduction {
        let [Token::Bare(_, Some(Keyword::Unary(test))), operand, ..] = *tokens else { return Ok(None) };
        let (word, engine) = (self.word(operand), &mut *self.engine);
        if let Unary::Allows(_) | Unary::IsDirectory | Unary::IsSymlink = test {
            expansion::note_file_test(engine, &word)?;
        }
        let truth = match test {
            Unary::Command => !matches!(engine.look_up_command(&word)?, Binding::Unknown),
            Unary::Defined => match variable::split_domain(&word) {
                (Domain::Normal, _) => engine.get(&word).is_some(),
                (Domain::Environment, name) => engine.environment_variable(name).is_some(),
                (Domain::Cache, name) => {
                    engine.names.find_bytes(name).is_some_and(|name| engine.variables.cached(name).is_some())
                }
            },
            Unary::Diagnostic => Category::parse(&word).is_some(),
            Unary::Policy => Policy::parse(&word).is_some(),
            Unary::Target => engine.expansion.as_ref().is_some_and(|expansion| expansion.targets.contains(&*word)),
            Unary::Test => engine.expansion.as_ref().is_some_and(|expansion| expansion.tests.contains(&*word)),
            Unary::Rule => false,
            Unary::Allows(access) => engine.allows(&word, access),
            Unary::IsAbsolute => legacy::is_absolute(&word),
            Unary::IsDirectory => engine.is_directory(&word),
            Unary::IsSymlink => engine.link_target(&word).is_some(),
        };
        Ok(Some((truth, 2)))
    }

    #[inline]
    fn binary(&mut self, tokens: &[Token]) -> Reduction {
        match *tokens {
            // The left operand was a variable that expanded to nothing.
            [Token::Bare(_, Some(Keyword::Binary(Binary::Matches))), _, ..] => Ok(Some((false, 2))),
            [left, Token::Bare(_, Some(Keyword::Binary(test))), right, ..] => {
                Ok(self.compare(left, test, right)?.map(|truth| (truth, 3)))
            }
            _ => Ok(None),
        }
    }

    /// `None` if a policy says that the word is no operator.
    fn compare(&mut self, left: Token, test: Binary, right: Token) -> Result<Option<bool>, Failure> {
        let needed = match test {
            Binary::PathEqual => Some(Policy::PATH_EQUAL),
            Binary::PathIsPrefix => Some(Policy::PATH_IS_PREFIX),
            _ => None,
        };
        if let Some(policy) = needed
            && !self.engine.is_new_or_warn(policy, "the comparison of paths is not an operator")?
        {
            return Ok(None);
        }
        Ok(Some(match test {
            Binary::Numbers(relation) => {
                let number = |token| number::leading_real(self.operand(token)).map(|(number, _)| number);
                number(left)
                    .and_then(|left| left.partial_cmp(&number(right)?))
                    .is_some_and(|order| relation.holds(order))
            }
            Binary::Strings(relation) => relation.holds(self.operand(left).cmp(self.operand(right))),
            Binary::Versions(relation) => {
                relation.holds(number::compare_versions(self.operand(left), self.operand(right)))
            }
            Binary::Matches => self.matches(left, right)?,
            Binary::InList => self.engine.get(&self.word(right)).is_some_and(|items| {
                let wanted = self.operand(left);
                items.is_empty() && wanted.is_empty() || list::position(items, wanted).is_some()
            }),
            Binary::IsNewerThan => {
                let modified = |token| self.engine.metadata(&self.word(token))?.modified;
                modified(left).zip(modified(right)).is_none_or(|(left, right)| left >= right)
            }
            Binary::PathEqual => lexical::are_equal(self.operand(left), self.operand(right)),
            Binary::PathIsPrefix => {
                let (prefix, path) = (Value::new(self.operand(left)), Value::new(self.operand(right)));
                crate::commands::cmake_path::is_prefix(self.engine, &prefix, &path)?
            }
        }))
    }

    fn matches(&mut self, subject: Token, pattern: Token) -> Result<bool, Failure> {
        let subject = self.variable(subject).cloned().unwrap_or_else(|| self.word(subject));
        matches::clear(self.engine);
        let pattern = self.word(pattern);
        let regex = matches::compile(self.engine, &pattern).map_err(Failure::Malformed)?;
        let found = regex.find(&subject, Default::default())?;
        Ok(found.inspect(|found| matches::store(self.engine, &subject, found)).is_some())
    }

    fn negation(&mut self, tokens: &[Token]) -> Reduction {
        let [Token::Bare(_, Some(Keyword::Not)), operand, ..] = *tokens else { return Ok(None) };
        Ok(Some((!self.truth(operand), 2)))
    }

    fn logical(&mut self, tokens: &[Token]) -> Reduction {
        Ok(match *tokens {
            [left, Token::Bare(_, Some(Keyword::And)), right, ..] => Some((self.truth(left) && self.truth(right), 3)),
            [left, Token::Bare(_, Some(Keyword::Or)), right, ..] => Some((self.truth(left) || self.truth(right), 3)),
            _ => None,
        })
    }

    /// A constant is itself. Anything else is true if it names a variable whose value is not a false constant.
    #[inline]
    fn truth(&self, token: Token) -> bool {
        if let Token::Result(truth) = token {
            return truth;
        }
        let text = self.text(token);
        number::is_on(text)
            || !number::is_off(text)
                && match number::leading_real(text) {
                    Some((number, [])) => number != 0.0,
                    _ => self.variable(token).is_some_and(|value| !number::is_off(value)),
                }
    }

    /// The manual's `<variable|string>`.
    #[inline]
    fn operand(&self, token: Token) -> &[u8] {
        self.variable(token).map_or_else(|| self.text(token), |value| &value[..])
    }

    #[inline]
    fn variable(&self, token: Token) -> Option<&Value> {
        if let Token::Bare(index, _) = token { self.engine.get(&self.words[index as usize]) } else { None }
    }

    fn text(&self, token: Token) -> &'r [u8] {
        match token {
            Token::Bare(index, _) | Token::Quoted(index) => &self.words[index as usize],
            Token::Result(truth) => {
                if truth {
                    b"1"
                } else {
                    b"0"
                }
            }
        }
    }

    fn word(&self, token: Token) -> Value {
        match token {
            Token::Bare(index, _) | Token::Quoted(index) => self.words[index as usize].clone(),
            Token::Result(_) => Value::new(self.text(token)),
        }
    }

    #[cold]
    fn malformed(&self, fault: &str) -> Failure {
        const SHOWN: usize = 32;
        let words: Vec<_> = self.words.iter().take(SHOWN).map(|word| format!("\"{word}\"")).collect();
        let more = if self.words.len() > SHOWN { " …" } else { "" };
        Failure::Malformed(Stop::error(format!("{fault}: {}{more}", words.join(" "))))
    }
}
