//! Checks a definition and compiles its body into the steps of a substitution.

use std::ops::Range;

use cppx_token::{Flags, Kind, Lexicon, Location, Symbol, Token};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::padding::Padding;
use crate::{Builtin, MacroError};

/// Whether and how a macro takes arguments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// It takes none, and no parentheses.
    #[default]
    Object,
    /// It takes one for each parameter.
    Function,
    /// The last parameter takes all that are left.
    Variadic,
}

/// A macro as it was written.
#[derive(Clone, Copy, Debug)]
pub struct Definition<'a> {
    /// Whether and how it takes arguments.
    pub shape: Shape,
    /// The names of the parameters. A bare `...` is named `__VA_ARGS__`.
    pub parameters: &'a [Token],
    /// The replacement list.
    pub replacement: &'a [Token],
}

impl Definition<'_> {
    /// C17 6.10.3p1 and p2: the same parameters and tokens, with white space in the same places.
    pub fn is_identical(&self, other: &Self) -> bool {
        let name = |token: &Token| token.symbol();
        let spaced = |token: &Token| (token.symbol(), token.has(Flags::WHITE));
        self.shape == other.shape
            && self.parameters.iter().map(name).eq(other.parameters.iter().map(name))
            && self.replacement.iter().map(spaced).eq(other.replacement.iter().map(spaced))
    }
}

/// A range of one of the expander's vectors.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    #[inline(always)]
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BodyId(pub(crate) u32);

impl BodyId {
    /// Not compiled. As a body it is empty.
    pub(crate) const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Body {
    pub(crate) shape: Shape,
    pub(crate) builtin: Option<Builtin>,
    /// It has parameters and uses none, as `assert` does under `NDEBUG`.
    pub(crate) ignores_arguments: bool,
    pub(crate) parameters: Span,
    replacement: Span,
    pub(crate) steps: Span,
    /// The parameters whose arguments are prescanned, in the order of their first use.
    pub(crate) prescans: Span,
}

/// Puts one operand on the end of the result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) operand: Operand,
    /// Whether `##` comes before the operand.
    pub(crate) pasted: bool,
    pub(crate) before: Padding,
    pub(crate) after: Padding,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    /// Tokens of the body itself.
    Tokens(Span),
    /// An argument after its prescan.
    Expanded(u32),
    /// An argument as it was collected.
    Raw(u32),
    /// `#parameter`, where `hash` is the index of the `#` token.
    Stringized { parameter: u32, hash: u32 },
    /// `__VA_OPT__`, which holds so many of the steps that follow.
    Optional { steps: u32 },
    /// `#__VA_OPT__`.
    StringizedOptional { steps: u32, hash: u32 },
}

/// Every body that has been compiled.
pub(crate) struct Bodies {
    bodies: Vec<Body>,
    pub(crate) tokens: Vec<Token>,
    pub(crate) steps: Vec<Step>,
    pub(crate) prescans: Vec<u32>,
}

impl Default for Bodies {
    fn default() -> Self {
        Self { bodies: vec![Body::default()], tokens: Vec::new(), steps: Vec::new(), prescans: Vec::new() }
    }
}

type Faults = Vec<(MacroError, Location)>;

impl Bodies {
    #[inline(always)]
    pub(crate) fn get(&self, id: BodyId) -> &Body {
        &self.bodies[id.0 as usize]
    }

    pub(crate) fn definition(&self, id: BodyId) -> Definition<'_> {
        let Body { shape, parameters, replacement, .. } = *self.get(id);
        Definition {
            shape,
            parameters: &self.tokens[parameters.range()],
            replacement: &self.tokens[replacement.range()],
        }
    }

    pub(crate) fn footprint(&self) -> usize {
        size_of_val(&self.bodies[..]) + size_of_val(&self.tokens[..]) + size_of_val(&self.steps[..])
    }

    fn push(&mut self, body: Body) -> BodyId {
        self.bodies.push(body);
        BodyId(self.bodies.len() as u32 - 1)
    }

    pub(crate) fn add_builtin(&mut self, builtin: Builtin) -> BodyId {
        self.push(Body { builtin: Some(builtin), ..Body::default() })
    }

    /// Compiles the tokens that follow a macro's name.
    pub(crate) fn add(
        &mut self,
        line: &[Token],
        lexicon: &Lexicon,
        assembler: bool,
        faults: &mut Faults,
    ) -> Option<BodyId> {
        let marks = (self.tokens.len(), self.steps.len(), self.prescans.len());
        let mut compiler = Compiler {
            bodies: self,
            lexicon,
            assembler,
            faults,
            body: Body::default(),
            parameters: SmallVec::new(),
            numbers: FxHashMap::default(),
        };
        match compiler.compile(line) {
            Ok(body) => Some(self.push(body)),
            Err(fault) => {
                faults.push(fault);
                self.tokens.truncate(marks.0);
                self.steps.truncate(marks.1);
                self.prescans.truncate(marks.2);
                None
            }
        }
    }
}

struct Parameter {
    name: Symbol,
    prescanned: bool,
}

struct Compiler<'a> {
    bodies: &'a mut Bodies,
    lexicon: &'a Lexicon,
    assembler: bool,
    faults: &'a mut Faults,
    body: Body,
    parameters: SmallVec<[Parameter; FEW_PARAMETERS]>,
    /// The numbers of the parameters after the first few.
    numbers: FxHashMap<Symbol, u32>,
}

const FEW_PARAMETERS: usize = 16;

type Checked<T> = Result<T, (MacroError, Location)>;

impl Compiler<'_> {
    fn compile(&mut self, line: &[Token]) -> Checked<Body> {
        let start = self.bodies.tokens.len();
        let replacement = match line {
            [open, rest @ ..] if open.is(Symbol::OPEN_PAREN) && !open.has(Flags::WHITE) => self.parameter_list(rest)?,
            _ => line,
        };
        self.body.parameters = Span::new(start, self.bodies.tokens.len());
        self.bodies.tokens.extend_from_slice(replacement);
        let list = Span::new(self.body.parameters.range().end, self.bodies.tokens.len());
        if let Some(first) = self.bodies.tokens.get_mut(list.start as usize) {
            *first = first.without(Flags::SPACED);
        }
        let (steps, prescans) = (self.bodies.steps.len(), self.bodies.prescans.len());
        self.sequence(list.range(), MacroError::PasteAtEdge)?;
        let is_constant = self.bodies.steps[steps..].iter().all(|step| matches!(step.operand, Operand::Tokens(_)));
        Ok(Body {
            ignores_arguments: is_constant && !self.parameters.is_empty(),
            replacement: list,
            steps: Span::new(steps, self.bodies.steps.len()),
            prescans: Span::new(prescans, self.bodies.prescans.len()),
            ..self.body
        })
    }

    /// Reads from after the `(`, and gives what follows the `)`.
    fn parameter_list<'t>(&mut self, tokens: &'t [Token]) -> Checked<&'t [Token]> {
        let (mut rest, lexicon) = (tokens.iter(), self.lexicon);
        let mut next = || *rest.find(|token| lexicon.kind(token.symbol()) != Kind::Comment).unwrap_or(&Token::END);
        self.body.shape = Shape::Function;
        let mut token = next();
        while !(token.is(Symbol::CLOSE_PAREN) && self.parameters.is_empty()) {
            if token.is(Symbol::ELLIPSIS) {
                self.add_parameter(token.with_symbol(Symbol::VA_ARGS))?;
            } else if token.has(Flags::CANDIDATE) {
                if token.is(Symbol::VA_ARGS) {
                    self.faults.push((MacroError::MisplacedVariadicName(token.symbol()), token.location()));
                }
                self.add_parameter(token)?;
                token = next();
            } else {
                return Err((MacroError::ExpectedParameter(token.symbol()), token.location()));
            }
            match token.symbol() {
                Symbol::COMMA => token = next(),
                Symbol::CLOSE_PAREN => break,
                Symbol::ELLIPSIS if next().is(Symbol::CLOSE_PAREN) => {
                    self.body.shape = Shape::Variadic;
                    break;
                }
                Symbol::ELLIPSIS => return Err((MacroError::ExpectedParenAfterEllipsis, token.location())),
                found => return Err((MacroError::ExpectedCommaOrParen(found), token.location())),
            }
        }
        Ok(rest.as_slice())
    }

    fn add_parameter(&mut self, name: Token) -> Checked<()> {
        if self.parameter(name.with(Flags::CANDIDATE)).is_some() {
            return Err((MacroError::DuplicateParameter(name.symbol()), name.location()));
        }
        if self.parameters.len() >= FEW_PARAMETERS {
            self.numbers.insert(name.symbol(), self.parameters.len() as u32);
        }
        self.parameters.push(Parameter { name: name.symbol(), prescanned: false });
        self.bodies.tokens.push(name);
        Ok(())
    }

    #[inline]
    fn parameter(&self, token: Token) -> Option<u32> {
        if !token.has(Flags::CANDIDATE) {
            return None;
        }
        let early = self.parameters.iter().take(FEW_PARAMETERS).position(|parameter| token.is(parameter.name));
        early.map(|number| number as u32).or_else(|| self.numbers.get(&token.symbol()).copied())
    }

    fn prescan(&mut self, parameter: u32) {
        if !std::mem::replace(&mut self.parameters[parameter as usize].prescanned, true) {
            self.bodies.prescans.push(parameter);
        }
    }

    fn token(&self, at: usize, within: &Range<usize>) -> Token {
        if at < within.end { self.bodies.tokens[at] } else { Token::END }
    }

    fn is_optional(&self, token: Token) -> bool {
        token.is(Symbol::VA_OPT) && self.body.shape == Shape::Variadic && self.parameter(token).is_none()
    }

    /// Compiles a whole replacement list, or what a `__VA_OPT__` holds.
    fn sequence(&mut self, within: Range<usize>, paste_at_edge: MacroError) -> Checked<()> {
        let (mut at, mut pasted, mut in_run) = (within.start, false, false);
        while at < within.end {
            let token = self.bodies.tokens[at];
            if token.is_paste() {
                if at == within.start || at + 1 == within.end {
                    return Err((paste_at_edge, token.location()));
                }
                (at, pasted, in_run) = (at + 1, true, false);
                continue;
            }
            let index = self.bodies.steps.len();
            let end = self.operand(at, &within, pasted)?;
            if let Some(step) = self.bodies.steps.get_mut(index) {
                let followed_by_paste = end < within.end && self.bodies.tokens[end].is_paste();
                step.before = if at == within.start || pasted { Padding::NONE } else { Padding::replacing(token) };
                step.after = if followed_by_paste { Padding::NONE } else { Padding::CLOSE };
                in_run = false;
            } else if in_run && let Some(Step { operand: Operand::Tokens(run), .. }) = self.bodies.steps.last_mut() {
                run.end += 1;
            } else {
                self.push_step(Operand::Tokens(Span::new(at, end)), pasted);
                in_run = true;
            }
            (at, pasted) = (end, false);
        }
        Ok(())
    }

    fn push_step(&mut self, operand: Operand, pasted: bool) {
        self.bodies.steps.push(Step { operand, pasted, before: Padding::NONE, after: Padding::NONE });
    }

    /// Adds the steps for whatever starts at `at`, unless it is a token that stands for itself. Gives its end.
    #[inline]
    fn operand(&mut self, at: usize, within: &Range<usize>, pasted: bool) -> Checked<usize> {
        let (token, next) = (self.bodies.tokens[at], self.token(at + 1, within));
        if let Some(parameter) = self.parameter(token) {
            // C17 6.10.3.1p1: an operand of `##` is not prescanned.
            if pasted || next.is_paste() {
                self.push_step(Operand::Raw(parameter), pasted);
            } else {
                self.prescan(parameter);
                self.push_step(Operand::Expanded(parameter), pasted);
            }
        } else if token.is_hash() && self.body.shape != Shape::Object {
            if let Some(parameter) = self.parameter(next) {
                self.push_step(Operand::Stringized { parameter, hash: at as u32 }, pasted);
                return Ok(at + 2);
            } else if self.is_optional(next) {
                return self.optional(at + 1, within, pasted, Some(at as u32));
            } else if !self.assembler {
                return Err((MacroError::HashWithoutParameter, token.location()));
            }
        } else if self.is_optional(token) {
            return self.optional(at, within, pasted, None);
        } else if matches!(token.symbol(), Symbol::VA_ARGS | Symbol::VA_OPT) {
            self.faults.push((MacroError::MisplacedVariadicName(token.symbol()), token.location()));
        }
        Ok(at + 1)
    }

    /// C23 6.10.5.1: `__VA_OPT__ ( pp-tokens )`.
    fn optional(&mut self, at: usize, within: &Range<usize>, pasted: bool, hash: Option<u32>) -> Checked<usize> {
        let location = self.bodies.tokens[at].location();
        if !self.token(at + 1, within).is(Symbol::OPEN_PAREN) {
            return Err((MacroError::OptionalWithoutParen, location));
        }
        let (mut close, mut depth) = (at + 1, 1);
        while depth > 0 {
            close += 1;
            match self.token(close, within).symbol() {
                Symbol::OPEN_PAREN => depth += 1,
                Symbol::CLOSE_PAREN => depth -= 1,
                Symbol::VA_OPT => return Err((MacroError::NestedOptional, self.bodies.tokens[close].location())),
                Symbol::END => return Err((MacroError::UnterminatedOptional, location)),
                _ => {}
            }
        }
        self.prescan(self.parameters.len() as u32 - 1);
        let index = self.bodies.steps.len();
        self.push_step(Operand::Optional { steps: 0 }, pasted);
        self.sequence(at + 2..close, MacroError::PasteAtEdgeOfOptional)?;
        let steps = (self.bodies.steps.len() - index - 1) as u32;
        if steps > 0 && hash.is_none() {
            // A `##` before `__VA_OPT__` applies to the first operand in it.
            self.bodies.steps[index + 1].pasted = pasted;
        }
        self.bodies.steps[index].operand =
            hash.map_or(Operand::Optional { steps }, |hash| Operand::StringizedOptional { steps, hash });
        Ok(close + 1)
    }
}
