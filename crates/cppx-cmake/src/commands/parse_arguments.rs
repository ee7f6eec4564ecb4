//! `cmake_parse_arguments`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::Engine;
use crate::error::{Result, fail, usage};
use crate::name::Name;
use crate::number;
use crate::policy::Policy;
use crate::value::{Value, list};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Option,
    OneValue,
    MultiValue,
}

struct Keyword {
    word: Value,
    kind: Kind,
    was_seen: bool,
    is_missing_value: bool,
    value: Option<Value>,
}

#[derive(Default)]
struct Declared {
    keywords: SmallVec<[Keyword; 8]>,
    /// Where each word is first declared, for those past the first [`FEW`].
    further: FxHashMap<Vec<u8>, usize>,
}

/// Up to this many keywords, comparing with each is quicker than hashing.
const FEW: usize = 32;

impl Declared {
    #[inline(always)]
    fn position(&self, word: &Value) -> Option<usize> {
        if self.keywords.len() > FEW {
            return self.position_among_many(word);
        }
        self.keywords.iter().position(|keyword| keyword.word == *word)
    }

    #[cold]
    fn position_among_many(&self, word: &Value) -> Option<usize> {
        let among_first = self.keywords[..FEW].iter().position(|keyword| keyword.word == *word);
        among_first.or_else(|| self.further.get(&**word).copied())
    }
}

/// Where the arguments come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// The command's own, which are split as lists.
    Listed,
    /// `ARGV<n>`, each of which stays whole.
    Argv,
}

pub(crate) fn cmake_parse_arguments(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (source, [prefix, lists @ ..], words) = match arguments {
        [mode, rest @ ..] if mode.is("PARSE_ARGV") => {
            let Some((first, Ok(signature))) = rest.split_first().map(|(first, rest)| (first, rest.try_into())) else {
                usage!("cmake_parse_arguments(PARSE_ARGV <N> <prefix> <options> <one-value> <multi-value>)")
            };
            let Some(first) = count(first) else { fail!("`{first}` is not the index of an argument") };
            (Source::Argv, signature, argv(engine, first)?)
        }
        [mode, rest @ ..] if mode.is("PARSE_ARGN") => {
            let Ok(signature) = rest.try_into() else {
                usage!("cmake_parse_arguments(PARSE_ARGN <prefix> <options> <one-value> <multi-value>)")
            };
            let Some(extra) = engine.variables.get(Name::ARGNC).and_then(count) else {
                fail!("ARGNC is not a count of arguments")
            };
            (Source::Argv, signature, argv(engine, argc(engine)?.saturating_sub(extra))?)
        }
        _ => {
            let Some((signature, rest)) = arguments.split_first_chunk::<4>() else { usage!() };
            for list in rest.iter() {
                engine.limits.check_split(list, rest.len())?;
            }
            (Source::Listed, signature, rest.iter().flat_map(|list| list::words(list)).collect())
        }
    };
    let mut declared = declare(engine, lists)?;
    let unparsed = assign_values(&mut declared, &words, source);
    set_results(engine, prefix, &mut declared.keywords, unparsed, source)
}

fn count(text: &Value) -> Option<usize> {
    number::integer(text)?.try_into().ok()
}

fn argc(engine: &Engine) -> Result<usize> {
    let Some(argc) = engine.variables.get(Name::ARGC).and_then(count) else {
        fail!("this form can only be used in a function")
    };
    Ok(argc)
}

/// The variables are read, and not the call, since a function may have changed them.
fn argv(engine: &Engine, first: usize) -> Result<Vec<Value>> {
    let read = |position| {
        let name = Name::numbered_argument(position).or_else(|| engine.names.find(&format!("ARGV{position}").into()));
        let Some(value) = name.and_then(|name| engine.variables.get(name)) else { fail!("ARGV{position} is not set") };
        Ok(value.clone())
    };
    (first..argc(engine)?).map(read).collect()
}

fn declare(engine: &mut Engine, lists: &[Value; 3]) -> Result<Declared> {
    let mut declared = Declared::default();
    for (list, kind) in lists.iter().zip([Kind::Option, Kind::OneValue, Kind::MultiValue]) {
        for word in list::words(list) {
            if declared.position(&word).is_some() {
                engine.warn_always(format!("the keyword `{word}` is declared more than once"))?;
            } else if declared.keywords.len() >= FEW {
                declared.further.insert(word.to_vec(), declared.keywords.len());
            }
            declared.keywords.push(Keyword { word, kind, was_seen: false, is_missing_value: false, value: None });
        }
    }
    Ok(declared)
}

/// Gives each keyword its values, and returns the list of the rest.
fn assign_values(declared: &mut Declared, words: &[Value], source: Source) -> Option<Value> {
    let add = |list: &mut Option<Value>, word: &Value| {
        let item = if source == Source::Argv { word.escaping(b';') } else { word.clone() };
        match list {
            Some(list) => {
                list.append(b";");
                list.append(&item);
            }
            None => *list = Some(item),
        }
    };
    let mut unparsed = None;
    // The keyword that takes the next value, and the same while it has had none.
    let mut open: Option<usize> = None;
    let mut waiting: Option<usize> = None;
    for word in words {
        let found = declared.position(word);
        let keywords = &mut declared.keywords[..];
        if let Some(index) = found {
            if let Some(earlier) = waiting {
                keywords[earlier].is_missing_value = true;
            }
            keywords[index].was_seen = true;
            open = if keywords[index].kind == Kind::Option { None } else { Some(index) };
            waiting = open;
            continue;
        }
        waiting = None;
        match open.map(|index| &mut keywords[index]) {
            Some(keyword) if keyword.kind == Kind::MultiValue => add(&mut keyword.value, word),
            Some(keyword) => {
                keyword.value = Some(word.clone());
                open = None;
            }
            None => add(&mut unparsed, word),
        }
    }
    if let Some(last) = waiting {
        declared.keywords[last].is_missing_value = true;
    }
    unparsed
}

fn set_results(
    engine: &mut Engine,
    prefix: &Value,
    keywords: &mut [Keyword],
    unparsed: Option<Value>,
    source: Source,
) -> Result {
    let mut name = SmallVec::<[u8; 64]>::from_slice(prefix);
    name.push(b'_');
    let mut assign = |engine: &mut Engine, suffix: &[u8], value: Option<Value>| {
        name.truncate(prefix.len() + 1);
        name.extend_from_slice(suffix);
        engine.variables.assign(engine.names.intern_bytes(&name)?, value);
        Ok(())
    };
    for keyword in keywords.iter_mut() {
        let value = keyword.value.take();
        let value = match keyword.kind {
            Kind::Option => Some(if keyword.was_seen { "TRUE" } else { "FALSE" }.into()),
            Kind::OneValue if keyword.was_seen && value.as_ref().is_none_or(|value| value.is_empty()) => {
                let old = "a keyword with an empty value, or none, leaves its variable unset";
                if source == Source::Argv && engine.is_new_or_warn(Policy::EMPTY_KEYWORD_VALUE_IS_SET, old)? {
                    Some(Value::EMPTY)
                } else {
                    None
                }
            }
            Kind::OneValue | Kind::MultiValue => value,
        };
        assign(engine, &keyword.word, value)?;
    }
    assign(engine, b"UNPARSED_ARGUMENTS", unparsed)?;
    let mut missing: Vec<_> =
        keywords.iter().filter(|keyword| keyword.is_missing_value).map(|keyword| keyword.word.clone()).collect();
    missing.sort_unstable_by(|left, right| left[..].cmp(right));
    assign(engine, b"KEYWORDS_MISSING_VALUES", Value::list_if_any(&missing))
}
