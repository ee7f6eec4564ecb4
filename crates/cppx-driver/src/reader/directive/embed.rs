//! Binary resource inclusion (C23 6.10.4): `#embed` and `__has_embed`.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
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
use crate::literal;
use crate::options::Mode;
use crate::reader::Reader;
use crate::reader::frame::{KnownLine, Purpose};
use crate::reader::watched::Watch;
use crate::spelling::spell;

/// The values of `__has_embed`.
const EMBED_NOT_FOUND: u64 = 0;
const EMBED_FOUND: u64 = 1;
const EMBED_EMPTY: u64 = 2;

/// The fewest bytes that gcc writes in base64.
const MIN_BASE64_BYTES: usize = 64;
const BASE64_DIRECTIVE: &[u8] = b"#embed \".\" __gnu__::__base64__(";

#[derive(Default)]
struct Parameters<'t> {
    limit: Option<u64>,
    offset: u64,
    prefix: &'t [Token],
    suffix: &'t [Token],
    if_empty: &'t [Token],
    /// The bytes that `gnu::base64` gives, in place of a file's.
    data: Option<Vec<u8>>,
    /// The first parameter that is not known.
    unknown: Option<String>,
}

impl Reader {
    pub(super) fn embed(&mut self, at: Location, expander: &mut Expander) {
        if self.options.mode == Mode::DirectivesOnly && !self.standard.has(Behavior::Embed) {
            let message = "the compiler that would finish this text has no #embed";
            return self.diagnose_as(DiagnosticKind::Unsupported, Severity::Error, at, message, expander);
        }
        if self.is_in_arguments && self.standard.has(Behavior::EmbedInArgumentsIsError) {
            let message = "#embed cannot be among the arguments of a macro";
            return self.diagnose(DiagnosticKind::InvalidDirective, at, message, expander);
        }
        let is_in_variadic_call = self.is_in_arguments && expander.collects_variadic_call();
        if is_in_variadic_call && self.standard.has(Behavior::EmbedInVariadicCallIsBroken) {
            let message = "#embed among the arguments of a variadic macro is not supported, since gcc garbles it";
            return self.diagnose_as(DiagnosticKind::Unsupported, Severity::Error, at, message, expander);
        }
        let text = self.frame.lexer.text().bytes();
        if self.frame.purpose == Purpose::Embedded && text.starts_with(BASE64_DIRECTIVE) {
            return self.pass_on(at, text.trim_ascii_end().to_vec());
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
        let (path, data) = match self.find_resource(&header, &parameters) {
            Ok(resource) => resource,
            Err(LoadError::Missing) if self.tolerate_missing_file(&header.name, header.angled) => return,
            Err(error) => return self.cannot_load(&header.name, error, at, expander),
        };
        if parameters.data.is_none() {
            self.depend_on_resource(&header.name, header.angled, path);
        }
        if data.len() as u64 * 4 > self.options.limits.get(Limit::Memory) {
            return self.limit_exceeded(Limit::Memory, at, expander);
        }
        // After `#define X X+1`, `prefix(X)` gives `X+1`, whose `X` must stay when the text is read.
        for token in [parameters.prefix, parameters.suffix, parameters.if_empty].concat() {
            let name = token.symbol();
            let is_macro = expander.lexicon.kind(name) == Kind::Identifier && expander.table.get(name).is_defined();
            if is_macro && self.options.mode == Mode::DirectivesOnly {
                let message = "the compiler that finishes this text would replace a macro in #embed's parameter again";
                return self.diagnose_as(DiagnosticKind::Unsupported, Severity::Error, at, message, expander);
            }
            if is_macro && self.watched.get(name).is_none() {
                self.watch(name, Watch::Embedded, expander);
            }
        }
        let texts = match &data[..] {
            [] => vec![with_tokens(Vec::new(), parameters.if_empty, expander)],
            [first, middle @ .., last] if data.len() >= MIN_BASE64_BYTES && self.writes_base64() => vec![
                [numbers(&[*first], parameters.prefix, &[], expander), b",".to_vec()].concat(),
                base64_directive(middle),
                [b",".to_vec(), numbers(&[*last], &[], parameters.suffix, expander)].concat(),
            ],
            _ => vec![numbers(&data, parameters.prefix, parameters.suffix, expander)],
        };
        let line = self.line_of(at);
        self.skip_rest(expander);
        // The text that is entered last is read first.
        for text in texts.into_iter().rev() {
            match self.add_text(Arc::clone(&self.frame.name), text) {
                Ok(file) => self.push_frame(Found::alone(file), Purpose::Embedded, at, expander),
                Err(error) => return self.cannot_load(&header.name, error, at, expander),
            }
            self.frame.known_line = Some(KnownLine { offset: 0, line });
        }
    }

    fn writes_base64(&self) -> bool {
        self.standard.has(Behavior::WritesEmbedAsBase64)
            && self.is_written_as_text
            && !self.is_in_arguments
            && !self.standard.is_assembler()
    }

    /// The value of `__has_embed`. With a parameter that is unknown, the resource counts as not found.
    pub(in crate::reader) fn has_embed(&mut self, operand: &[Token], at: Location, expander: &mut Expander) -> u64 {
        let Some((header, mut parameters)) = self.embed_operand(operand, at, expander) else { return EMBED_NOT_FOUND };
        parameters.limit = Some(parameters.limit.map_or(1, |limit| limit.min(1)));
        if parameters.unknown.is_some() {
            return EMBED_NOT_FOUND;
        }
        let Ok((path, data)) = self.find_resource(&header, &parameters) else { return EMBED_NOT_FOUND };
        if self.standard.has(Behavior::RuleListsTestedFiles) {
            self.depend_on_resource(&header.name, header.angled, path);
        }
        if data.is_empty() { EMBED_EMPTY } else { EMBED_FOUND }
    }

    fn embed_operand<'t>(
        &mut self,
        tokens: &'t [Token],
        at: Location,
        expander: &mut Expander,
    ) -> Option<(HeaderName, Parameters<'t>)> {
        let error = match HeaderName::parse(tokens, &expander.lexicon) {
            Ok((header, rest)) => match self.embed_parameters(rest, expander) {
                Ok(parameters) => return Some((header, parameters)),
                Err(error) => error,
            },
            Err(problem) => Some(format!("#embed {problem}")),
        };
        if let Some(message) = error {
            self.diagnose(DiagnosticKind::InvalidDirective, at, message, expander);
        }

        None
    }

    /// The error is a message, unless one has been reported.
    fn embed_parameters<'t>(
        &mut self,
        mut tokens: &'t [Token],
        expander: &mut Expander,
    ) -> Result<Parameters<'t>, Option<String>> {
        let mut parameters = Parameters::default();
        let mut seen = FxHashSet::default();
        // For a compiler with no `#embed`, the parameters of both vendors work.
        let knows_gnu = self.standard.has(Behavior::GnuEmbedParameters) || !self.standard.has(Behavior::Embed);
        let knows_clang = !self.standard.has(Behavior::GnuEmbedParameters);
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
                ("clang::offset", _) if knows_clang => parameters.offset = count()?,
                ("gnu::offset", _) if knows_gnu => parameters.offset = count()?,
                ("gnu::base64", _) if knows_gnu => {
                    let data = clause.and_then(|strings| decode_base64(strings, expander));
                    parameters.data = Some(data.ok_or_else(|| format!("\"{name}\" needs a string in base64"))?);
                }
                ("prefix", Some(clause)) => parameters.prefix = clause,
                ("suffix", Some(clause)) => parameters.suffix = clause,
                ("if_empty", Some(clause)) => parameters.if_empty = clause,
                ("prefix" | "suffix" | "if_empty", None) => return Err(Some(format!("expected '(' after \"{name}\""))),
                _ => parameters.unknown = parameters.unknown.or(Some(name.clone())),
            }
            seen.insert(name);
            tokens = rest;
        }
        if parameters.data.is_some() && (seen.contains("limit") || seen.contains("gnu::offset")) {
            return Err(Some("\"gnu::base64\" conflicts with \"limit\" and \"gnu::offset\"".to_owned()));
        }
        Ok(parameters)
    }

    fn find_resource(&mut self, header: &HeaderName, parameters: &Parameters) -> Result<(Name, Vec<u8>), LoadError> {
        let result = self.resource(header, parameters);
        if parameters.data.is_none() {
            self.note_resource(&header.name, header.angled, result.as_ref().map(|(path, _)| path));
        }
        result
    }

    /// The path of a resource, and the bytes of it that are wanted.
    fn resource(&self, header: &HeaderName, parameters: &Parameters) -> Result<(Name, Vec<u8>), LoadError> {
        if let Some(data) = &parameters.data {
            return if &header.name[..] == b"." && !header.angled {
                Ok((header.name[..].into(), data.clone()))
            } else {
                Err(LoadError::Missing)
            };
        }
        let includer = &self.state.sources[self.frame.file].path;
        let looks_further = self.standard.has(Behavior::EmbedLooksInRealAndCurrentDirectory);
        let real = if looks_further { self.state.loader.real_path(includer) } else { None };
        let mut directories = Vec::new();
        if !header.angled {
            directories.push(directory_of(real.as_deref().unwrap_or(includer)));
            if looks_further {
                directories.push(b".");
            }
        }
        directories.extend(self.state.inputs.search.embed.iter().map(|path| path_to_bytes(path)));
        let name = cppx_host::bytes_to_path(&header.name);
        let max_bytes = self.options.limits.get(Limit::FileSize);
        if name.is_absolute() {
            directories.push(b"");
        }
        for directory in directories {
            let spelling = cppx_host::bytes_to_path(directory).join(&name);
            let path = self.state.loader.resolve(path_to_bytes(&spelling));
            let read = match parameters.limit.map(|limit| limit.saturating_add(parameters.offset)) {
                Some(end) if end <= max_bytes => self.state.loader.host.read_start(&path, end),
                _ => self.state.loader.host.read(&path, max_bytes).map(|contents| contents.bytes),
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
        if expander.lexicon.kind(token.symbol()) == Kind::Identifier {
            Ok(bare)
        } else {
            Err("expected an embed parameter")
        }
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

fn decode_base64(strings: &[Token], expander: &Expander) -> Option<Vec<u8>> {
    let mut encoded = Vec::new();
    for string in strings {
        encoded.extend(literal::plain_contents(expander.lexicon.spelling(string.symbol()))?);
    }
    if strings.is_empty() { None } else { BASE64_STANDARD.decode(encoded).ok() }
}

fn base64_directive(data: &[u8]) -> Vec<u8> {
    const LINE_BYTES: usize = 76;
    let mut text = BASE64_DIRECTIVE.to_vec();
    for line in BASE64_STANDARD.encode(data).as_bytes().chunks(LINE_BYTES) {
        text.extend(b" \\\n\"");
        text.extend(line);
        text.push(b'"');
    }
    text.push(b')');
    text
}

fn with_tokens(text: Vec<u8>, tokens: &[Token], expander: &Expander) -> Vec<u8> {
    let apart: Vec<Token> = tokens.iter().map(|token| token.with(Flags::BOUNDARY)).collect();
    spell(text, &apart, &expander.lexicon)
}

/// A line with a number for each byte, of which there is at least one.
fn numbers(data: &[u8], prefix: &[Token], suffix: &[Token], expander: &Expander) -> Vec<u8> {
    let mut text = with_tokens(Vec::with_capacity(data.len() * 4), prefix, expander);
    if !text.is_empty() {
        text.push(b' ');
    }
    for &byte in data {
        let digits = [b'0' + byte / 100, b'0' + byte / 10 % 10, b'0' + byte % 10, b','];
        // Drops the leading zeros with no branch, since the bytes of a resource are as good as random.
        text.extend_from_slice(&digits[usize::from(byte < 100) + usize::from(byte < 10)..]);
    }
    text.pop();
    text.push(b' ');
    with_tokens(text, suffix, expander)
}
