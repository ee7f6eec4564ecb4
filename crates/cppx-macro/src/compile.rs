//! Checks a definition against the constraints of C17 6.10.3, and compiles its body into steps.

use std::ops::Range;

use cppx_token::{Flags, Kind, Lexicon, Location, Symbol, Token};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::body::{Bodies, Body, BodyId, Operand, Step};
use crate::definition::Shape;
use crate::error::MacroError;
use crate::padding::Padding;
use crate::span::Span;
use crate::{Rules, clang};

type Errors = Vec<(MacroError, Location)>;

impl Bodies {
    /// Compiles the tokens that follow a macro's name. `errors` gets the warnings too, and only an error leaves no
    /// body.
    pub(crate) fn add(
        &mut self,
        line: &[Token],
        lexicon: &Lexicon,
        rules: &Rules,
        errors: &mut Errors,
    ) -> Option<BodyId> {
        let tokens = self.tokens.len();
        let steps = self.steps.len();
        let prescans = self.prescans.len();
        let mut compiler = Compiler {
            bodies: self,
            lexicon,
            rules,
            errors,
            body: Body::default(),
            parameters: SmallVec::new(),
            later_parameters: FxHashMap::default(),
        };
        match compiler.compile(line) {
            Ok(body) => {
                let id = self.push(body);
                if rules.clang_substitution && body.shape == Shape::Variadic {
                    self.add_prescans_without_va_opt(id);
                }
                Some(id)
            }
            Err(error) => {
                errors.push(error);
                self.tokens.truncate(tokens);
                self.steps.truncate(steps);
                self.prescans.truncate(prescans);
                None
            }
        }
    }
}

struct Parameter {
    name: Symbol,
    /// Whether it is in the body's list of prescans.
    prescanned: bool,
}

struct Compiler<'a> {
    bodies: &'a mut Bodies,
    lexicon: &'a Lexicon,
    rules: &'a Rules,
    errors: &'a mut Errors,
    body: Body,
    parameters: SmallVec<[Parameter; FEW_PARAMETERS]>,
    /// The indices of the parameters after the first [`FEW_PARAMETERS`].
    later_parameters: FxHashMap<Symbol, u32>,
}

/// So many parameters are found by a linear search.
const FEW_PARAMETERS: usize = 16;

type Checked<T> = Result<T, (MacroError, Location)>;

impl Compiler<'_> {
    fn compile(&mut self, line: &[Token]) -> Checked<Body> {
        let start = self.bodies.tokens.len();
        // 6.10.3p10: `#define f(x) …` is function-like, and `#define f (x)` is not.
        let replacement = match line {
            [open, rest @ ..] if open.is(Symbol::OPEN_PAREN) && !open.has(Flags::WHITE) => self.parameter_list(rest)?,
            _ => line,
        };
        self.body.parameters = Span::new(start, self.bodies.tokens.len());
        self.bodies.tokens.extend_from_slice(replacement);
        let list = Span::new(self.body.parameters.range().end, self.bodies.tokens.len());
        // 6.10.3p7: white space before the replacement list is no part of it.
        if let Some(first) = self.bodies.tokens.get_mut(list.start as usize) {
            *first = first.without(Flags::SPACED);
        }
        let steps = self.bodies.steps.len();
        let prescans = self.bodies.prescans.len();
        self.sequence(list.range(), MacroError::PasteAtEdge)?;
        let is_va_opt = |step: &Step| matches!(step.operand, Operand::VaOpt { .. } | Operand::StringizedVaOpt { .. });
        let prescans_variadic_last = self.body.shape == Shape::Variadic && !self.rules.clang_substitution;
        if prescans_variadic_last && self.bodies.steps[steps..].iter().any(is_va_opt) {
            self.require_prescan(self.parameters.len() as u32 - 1);
        }
        let is_constant = self.bodies.steps[steps..].iter().all(|step| matches!(step.operand, Operand::Tokens(_)));
        // A body that is one run of tokens, as most are, comes out the same in both compilers.
        if self.rules.clang_substitution && !(is_constant && self.bodies.steps.len() <= steps + 1) {
            self.bodies.steps.truncate(steps);
            self.compile_for_clang(list);
        } else if self.body.shape == Shape::Variadic {
            self.mark_optional_commas(steps);
        }
        Ok(Body {
            ignores_arguments: is_constant && !self.parameters.is_empty(),
            replacement: list,
            steps: Span::new(steps, self.bodies.steps.len()),
            prescans: Span::new(prescans, self.bodies.prescans.len()),
            ..self.body
        })
    }

    /// Among the steps from `first` on, finds each that is only the comma of `, ## __VA_ARGS__`.
    fn mark_optional_commas(&mut self, first: usize) {
        let variadic = self.parameters.len() as u32 - 1;
        let Bodies { steps, tokens, .. } = self.bodies;
        for index in first + 1..steps.len() {
            // An argument is followed by padding, unless another `##` comes next.
            if let Step { operand: Operand::Raw(parameter), pasted: true, after: Padding::CLOSE, .. } = steps[index]
                && let Step { operand: Operand::Tokens(run), pasted: false, .. } = steps[index - 1]
                && parameter == variadic
                && matches!(tokens[run.range()], [only] if only.is(Symbol::COMMA))
            {
                steps[index - 1].operand = Operand::OptionalComma(run);
            }
        }
    }

    /// Adds the one step of a body under clang's rules.
    #[inline(never)]
    fn compile_for_clang(&mut self, list: Span) {
        let mut pieces = std::mem::take(&mut self.bodies.pieces);
        let start = pieces.len();
        let tokens = &self.bodies.tokens[..list.end as usize];
        let parameter = |token| self.parameter(token);
        let Self { rules, lexicon, .. } = *self;
        clang::Compiler { tokens, shape: self.body.shape, rules, lexicon, parameter, pieces: &mut pieces }
            .sequence(list.range());
        self.push_step(Operand::Pieces(Span::new(start, pieces.len())), false);
        self.bodies.pieces = pieces;
    }

    /// Reads the parameters from after the `(`, and gives what follows the `)`.
    fn parameter_list<'t>(&mut self, tokens: &'t [Token]) -> Checked<&'t [Token]> {
        let lexicon = self.lexicon;
        let mut rest = tokens.iter();
        // Under `-CC`, comments are tokens.
        let mut next = || *rest.find(|token| lexicon.kind(token.symbol()) != Kind::Comment).unwrap_or(&Token::END);
        self.body.shape = Shape::Function;
        let mut token = next();
        while !(token.is(Symbol::CLOSE_PAREN) && self.parameters.is_empty()) {
            if token.is(Symbol::ELLIPSIS) {
                self.add_parameter(token.with_symbol(Symbol::VA_ARGS))?;
            } else if token.has(Flags::CANDIDATE) {
                if token.is(Symbol::VA_ARGS) {
                    self.errors.push((MacroError::MisplacedVariadicName(token.symbol()), token.location()));
                }
                self.add_parameter(token)?;
                token = next();
            } else {
                return Err((MacroError::ExpectedParameter(token.symbol()), token.location()));
            }
            match token.symbol() {
                Symbol::COMMA => token = next(),
                Symbol::CLOSE_PAREN => break,
                // `f(a, ...)`, or GNU: `f(a, rest...)`.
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
            self.later_parameters.insert(name.symbol(), self.parameters.len() as u32);
        }
        self.parameters.push(Parameter { name: name.symbol(), prescanned: false });
        self.bodies.tokens.push(name);
        Ok(())
    }

    /// The index of the parameter that a token names.
    #[inline]
    fn parameter(&self, token: Token) -> Option<u32> {
        if !token.has(Flags::CANDIDATE) {
            return None;
        }
        match self.parameters.iter().take(FEW_PARAMETERS).position(|parameter| token.is(parameter.name)) {
            Some(index) => Some(index as u32),
            None => self.later_parameters.get(&token.symbol()).copied(),
        }
    }

    fn require_prescan(&mut self, parameter: u32) {
        if !std::mem::replace(&mut self.parameters[parameter as usize].prescanned, true) {
            self.bodies.prescans.push(parameter);
        }
    }

    /// The token at an index, or an end token if that is not `within` the sequence.
    fn token(&self, at: usize, within: &Range<usize>) -> Token {
        if at < within.end { self.bodies.tokens[at] } else { Token::END }
    }

    fn is_paste(&self, token: Token) -> bool {
        self.rules.is_paste(token, self.body.shape)
    }

    fn is_va_opt(&self, token: Token) -> bool {
        token.is(Symbol::VA_OPT) && self.body.shape == Shape::Variadic && self.parameter(token).is_none()
    }

    /// Compiles a whole replacement list, or what a `__VA_OPT__` holds.
    fn sequence(&mut self, within: Range<usize>, paste_at_edge: MacroError) -> Checked<()> {
        let mut at = within.start;
        // Whether `##` comes just before `at`.
        let mut pasted = false;
        // Whether the last step is a run of tokens that the next may join.
        let mut in_run = false;
        while at < within.end {
            let token = self.bodies.tokens[at];
            if self.is_paste(token) {
                // 6.10.3.3p1
                if at == within.start || at + 1 == within.end {
                    return Err((paste_at_edge, token.location()));
                }
                at += 1;
                pasted = true;
                in_run = false;
                continue;
            }
            let index = self.bodies.steps.len();
            let end = self.operand(at, &within, pasted)?;
            if index < self.bodies.steps.len() {
                // A parameter, `#` or `__VA_OPT__` has added a step. It is padded, except on the side of a `##`.
                let followed_by_paste = end < within.end && self.is_paste(self.bodies.tokens[end]);
                let step = &mut self.bodies.steps[index];
                step.before = if at == within.start || pasted { Padding::NONE } else { Padding::replacing(token) };
                step.after = if followed_by_paste { Padding::NONE } else { Padding::CLOSE };
                in_run = false;
            } else if in_run && let Some(Step { operand: Operand::Tokens(run), .. }) = self.bodies.steps.last_mut() {
                run.end += 1;
            } else {
                self.push_step(Operand::Tokens(Span::new(at, end)), pasted);
                in_run = true;
            }
            at = end;
            pasted = false;
        }
        Ok(())
    }

    fn push_step(&mut self, operand: Operand, pasted: bool) {
        self.bodies.steps.push(Step { operand, pasted, before: Padding::NONE, after: Padding::NONE });
    }

    /// Adds the steps for whatever starts at `at`, unless it is a token that stands for itself. Gives its end.
    #[inline]
    fn operand(&mut self, at: usize, within: &Range<usize>, pasted: bool) -> Checked<usize> {
        let token = self.bodies.tokens[at];
        let next = self.token(at + 1, within);
        if let Some(parameter) = self.parameter(token) {
            // 6.10.3.1p1: an operand of `##` is not prescanned.
            if pasted || self.is_paste(next) {
                self.push_step(Operand::Raw(parameter), pasted);
            } else {
                self.require_prescan(parameter);
                self.push_step(Operand::Expanded(parameter), pasted);
            }
        } else if token.is_hash() && self.body.shape != Shape::Object && !self.rules.operators_only_in_object_like {
            let mut operand = at + 1;
            if self.rules.microsoft.is_charize(next, self.lexicon) {
                self.errors.push((MacroError::Charize, token.location()));
                operand += 1;
            }
            if let Some(parameter) = self.parameter(self.token(operand, within)) {
                self.push_step(Operand::Stringized { parameter, hash: at as u32 }, pasted);
                return Ok(operand + 1);
            } else if self.is_va_opt(self.token(operand, within)) {
                return self.va_opt(operand, within, pasted, Some(at as u32));
            } else if !self.rules.assembler {
                // 6.10.3.2p1
                return Err((MacroError::HashWithoutParameter, token.location()));
            }
        } else if self.is_va_opt(token) {
            return self.va_opt(at, within, pasted, None);
        } else if matches!(token.symbol(), Symbol::VA_ARGS | Symbol::VA_OPT) {
            // 6.10.3p5
            self.errors.push((MacroError::MisplacedVariadicName(token.symbol()), token.location()));
        }
        Ok(at + 1)
    }

    /// C23 6.10.5.1: `__VA_OPT__ ( pp-tokens )`. `hash` is the index of any `#` before it. Gives its end.
    fn va_opt(&mut self, at: usize, within: &Range<usize>, pasted: bool, hash: Option<u32>) -> Checked<usize> {
        let location = self.bodies.tokens[at].location();
        if !self.token(at + 1, within).is(Symbol::OPEN_PAREN) {
            return Err((MacroError::VaOptWithoutParen, location));
        }
        let mut close = at + 1;
        let mut depth = 1;
        while depth > 0 {
            close += 1;
            match self.token(close, within).symbol() {
                Symbol::OPEN_PAREN => depth += 1,
                Symbol::CLOSE_PAREN => depth -= 1,
                Symbol::VA_OPT => return Err((MacroError::NestedVaOpt, self.bodies.tokens[close].location())),
                Symbol::END => return Err((MacroError::UnterminatedVaOpt, location)),
                _ => {}
            }
        }
        // Whether it counts depends on what the variadic argument expands to, even if the body does not use that.
        // clang finds that out here, unless this holds nothing, and gcc once it has prescanned the other arguments.
        if self.rules.clang_substitution && close > at + 2 {
            self.require_prescan(self.parameters.len() as u32 - 1);
        }
        let index = self.bodies.steps.len();
        self.push_step(Operand::VaOpt { steps: 0 }, pasted);
        self.sequence(at + 2..close, MacroError::PasteAtEdgeOfVaOpt)?;
        let steps = (self.bodies.steps.len() - index - 1) as u32;
        if steps > 0 && hash.is_none() {
            // A `##` before `__VA_OPT__` applies to the first operand in it.
            self.bodies.steps[index + 1].pasted = pasted;
        }
        self.bodies.steps[index].operand = match hash {
            Some(hash) => Operand::StringizedVaOpt { steps, hash },
            None => Operand::VaOpt { steps },
        };
        Ok(close + 1)
    }
}
