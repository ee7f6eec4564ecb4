//! Binary resource inclusion (C23 6.10.4): `#embed` and `__has_embed`.

use std::sync::Arc;

use cppx_host::path_to_bytes;
use cppx_macro::Expander;
use cppx_token::diagnostic::{DiagnosticKind, Severity};
use cppx_token::{Flags, Kind, Location, Symbol, Token};
use cppx_toolchain::Behavior;
use rustc_hash::FxHashSet;

use super::Directive;
use super::expression::Operands;
use super::header_name::HeaderName;
use crate::files::{Found, LoadError, Name, directory_of};
use crate::limits::Limit;
use crate::options::Mode;
use crate::reader::Reader;
use crate::reader::frame::{KnownLine, Purpose};
use crate::spelling::spell;

#[derive(Default)]
struct Parameters<'t> {
    limit: Option<u64>,
    offset: u64,
    prefix: &'t [Token],
    suffix: &'t [Token],
    if_empty: &'t [Token],
    /// The first that is not known.
    unknown: Option<String>,
}

impl Reader {
    pub(super) fn embed(&mut self, at: Location, expander: &mut Expander) {
        if self.options.mode == Mode::DirectivesOnly && !self.standard.has(Behavior::Embed) {
            let message = "the compiler that would finish this text has no #embed";
            return self.diagnose_as(DiagnosticKind::Unsupported, Severity::Error, at, message, expander);
        }
        self.frame.header_follows = true;
        let tokens = self.expanded_rest(expander);
        let Some((header, parameters)) = self.embed_operand(&tokens, at, expander) else { return };
        if let Some(name) = parameters.unknown {
            return self.diagnose(
                DiagnosticKind::InvalidDirective,
                at,
                format!("unknown embed parameter \"{name}\""),
                expander,
            );
        }
        let (path, data) = match self.resource(&header, &parameters) {
            Ok(resource) => resource,
            Err(LoadError::Missing) if self.tolerate_missing_file(&header.name, header.angled) => return,
            Err(error) => return self.cannot_load(&header.name, error, at, expander),
        };
        self.depend_on_resource(&header.name, header.angled, path);
        if data.len() as u64 * 4 > self.options.limits.get(Limit::Memory) {
            return self.limit_exceeded(Limit::Memory, at, expander);
        }
        let text = embedded_text(&data, &parameters, expander);
        let (line, name) = (self.line_of(at), Arc::clone(&self.frame.name));
        self.skip_rest(expander);
        match self.add_text(name, text) {
            Ok(file) => {
                self.push_frame(Found::alone(file), Purpose::Embedded, expander);
                self.frame.known_line = Some(KnownLine { offset: 0, line });
            }
            Err(error) => self.cannot_load(&header.name, error, at, expander),
        }
    }

    /// Zero if the resource is missing or a parameter is unknown, two if it is empty, and otherwise one.
    pub(in crate::reader) fn has_embed(&mut self, operand: &[Token], at: Location, expander: &mut Expander) -> u64 {
        let Some((header, mut parameters)) = self.embed_operand(operand, at, expander) else { return 0 };
        parameters.limit = Some(parameters.limit.map_or(1, |limit| limit.min(1)));
        if parameters.unknown.is_some() {
            return 0;
        }
        let Ok((path, data)) = self.resource(&header, &parameters) else { return 0 };
        if self.standard.has(Behavior::RuleListsTestedFiles) {
            self.depend_on_resource(&header.name, header.angled, path);
        }
        1 + u64::from(data.is_empty())
    }

    fn embed_operand<'t>(
        &mut self,
        tokens: &'t [Token],
        at: Location,
        expander: &mut Expander,
    ) -> Option<(HeaderName, Parameters<'t>)> {
        let parsed = HeaderName::parse(tokens, &expander.lexicon).map_err(|problem| Some(format!("#embed {problem}")));
        match parsed.and_then(|(header, rest)| Ok((header, self.embed_parameters(rest, expander)?))) {
            Ok(operand) => return Some(operand),
            Err(Some(message)) => self.diagnose(DiagnosticKind::InvalidDirective, at, message, expander),
            Err(None) => {}
        }
        None
    }

    /// The error is a message, unless one has been reported.
    fn embed_parameters<'t>(
        &mut self,
        mut tokens: &'t [Token],
        expander: &mut Expander,
    ) -> Result<Parameters<'t>, Option<String>> {
        let (mut parameters, mut seen) = (Parameters::default(), FxHashSet::default());
        while !tokens.is_empty() {
            let (name, clause, rest) = split_parameter(tokens, expander).map_err(|message| Some(message.to_owned()))?;
            if seen.contains(&name) {
                return Err(Some(format!("duplicate embed parameter \"{name}\"")));
            }
            let mut count = || {
                let clause = clause.ok_or_else(|| format!("embed parameter \"{name}\" needs an operand"))?;
                let value =
                    self.expression(Operands::Expanded(clause.iter()), Directive::Embed, expander).ok_or(None)?;
                u64::try_from(value.exact()).map_err(|_| Some(format!("embed parameter \"{name}\" is negative")))
            };
            match (name.as_str(), clause) {
                ("limit", _) => parameters.limit = Some(count()?),
                ("clang::offset" | "gnu::offset", _) => parameters.offset = count()?,
                ("prefix", Some(clause)) => parameters.prefix = clause,
                ("suffix", Some(clause)) => parameters.suffix = clause,
                ("if_empty", Some(clause)) => parameters.if_empty = clause,
                ("prefix" | "suffix" | "if_empty", None) => return Err(Some(format!("expected '(' after \"{name}\""))),
                _ => parameters.unknown = parameters.unknown.or(Some(name.clone())),
            }
            seen.insert(name);
            tokens = rest;
        }
        Ok(parameters)
    }

    /// The path of a resource, and the bytes of it that are wanted.
    fn resource(&self, header: &HeaderName, parameters: &Parameters) -> Result<(Name, Vec<u8>), LoadError> {
        let includer = &self.state.sources[self.frame.file].path;
        let looks_further = self.standard.has(Behavior::EmbedLooksInRealAndCurrentDirectory);
        let real = if looks_further { self.state.loader.real_path(includer) } else { None };
        let mut near = Vec::new();
        if !header.angled {
            near.push(directory_of(real.as_deref().unwrap_or(includer)));
            if looks_further {
                near.push(b".");
            }
        }
        let directories = near.into_iter().chain(self.state.inputs.search.embed.iter().map(|path| path_to_bytes(path)));
        let (name, max) = (cppx_host::bytes_to_path(&header.name), self.options.limits.get(Limit::FileSize));
        for directory in directories.chain(name.is_absolute().then_some(&b""[..])) {
            let spelling = cppx_host::bytes_to_path(directory).join(&name);
            let path = self.state.loader.resolve(path_to_bytes(&spelling));
            let read =
                match parameters.limit.map(|limit| limit.saturating_add(parameters.offset)).filter(|&end| end <= max) {
                    Some(end) => self.state.loader.host.read_start(&path, end),
                    None => self.state.loader.host.read(&path, max).map(|contents| contents.bytes),
                };
            match read.map_err(LoadError::from) {
                Ok(mut data) => {
                    data.drain(..parameters.offset.min(data.len() as u64) as usize);
                    return Ok((path_to_bytes(&spelling).into(), data));
                }
                Err(LoadError::Missing | LoadError::Directory) => {}
                Err(error) => return Err(error),
            }
        }
        Err(LoadError::Missing)
    }
}

/// The name of the first parameter, the tokens in its parentheses, and the tokens after it.
type Split<'t> = (String, Option<&'t [Token]>, &'t [Token]);

fn split_parameter<'t>(tokens: &'t [Token], expander: &Expander) -> Result<Split<'t>, &'static str> {
    let word = |token: &Token| {
        let name = expander.lexicon.display(token.symbol());
        let bare = name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(&name).to_owned();
        (expander.lexicon.kind(token.symbol()) == Kind::Identifier).then_some(bare).ok_or("expected an embed parameter")
    };
    let (name, rest) = match tokens {
        [vendor, scope, name, rest @ ..] if scope.is(Symbol::SCOPE) => (word(vendor)? + "::" + &word(name)?, rest),
        [vendor, a, b, name, rest @ ..] if a.is(Symbol::COLON) && b.is(Symbol::COLON) => {
            (word(vendor)? + "::" + &word(name)?, rest)
        }
        _ => (word(&tokens[0])?, &tokens[1..]),
    };
    if !rest.first().is_some_and(|open| open.is(Symbol::OPEN_PAREN)) {
        return Ok((name, None, rest));
    }
    let mut closers = Vec::new();
    for (index, token) in rest.iter().enumerate() {
        match token.symbol() {
            Symbol::OPEN_PAREN => closers.push(Symbol::CLOSE_PAREN),
            Symbol::OPEN_BRACKET => closers.push(Symbol::CLOSE_BRACKET),
            Symbol::OPEN_BRACE => closers.push(Symbol::CLOSE_BRACE),
            close @ (Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE)
                if closers.pop() != Some(close) =>
            {
                break;
            }
            _ if closers.is_empty() => return Ok((name, Some(&rest[1..index]), &rest[index + 1..])),
            _ => {}
        }
    }
    Err("unbalanced brackets in an embed parameter")
}

/// The line that stands for the directive.
fn embedded_text(data: &[u8], parameters: &Parameters, expander: &Expander) -> Vec<u8> {
    let add = |text: Vec<u8>, tokens: &[Token]| {
        let apart: Vec<Token> = tokens.iter().map(|token| token.with(Flags::BOUNDARY)).collect();
        spell(text, &apart, &expander.lexicon)
    };
    if data.is_empty() {
        return add(Vec::new(), parameters.if_empty);
    }
    let mut text = add(Vec::with_capacity(data.len() * 4), parameters.prefix);
    text.extend((!text.is_empty()).then_some(b' '));
    for &byte in data {
        let digits = [b'0' + byte / 100, b'0' + byte / 10 % 10, b'0' + byte % 10, b','];
        text.extend_from_slice(&digits[usize::from(byte < 100) + usize::from(byte < 10)..]);
    }
    text.pop();
    text.push(b' ');
    add(text, parameters.suffix)
}
