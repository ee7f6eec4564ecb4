//! `cmake_path`.

use std::hash::{BuildHasher, BuildHasherDefault};

use super::keywords::{Keywords, Options};
use crate::engine::Engine;
use crate::path::legacy;
use crate::path::lexical::{self, Dot};
use crate::policy::Policy;
use crate::stop::{Result, Stop, fail, usage};
use crate::{Value, list};

const SUBCOMMANDS: &str = "GET SET APPEND APPEND_STRING REMOVE_FILENAME REPLACE_FILENAME REMOVE_EXTENSION \
    REPLACE_EXTENSION NORMAL_PATH RELATIVE_PATH ABSOLUTE_PATH NATIVE_PATH CONVERT COMPARE HAS_ROOT_NAME \
    HAS_ROOT_DIRECTORY HAS_ROOT_PATH HAS_FILENAME HAS_EXTENSION HAS_STEM HAS_RELATIVE_PART HAS_PARENT_PATH \
    IS_ABSOLUTE IS_RELATIVE IS_PREFIX HASH";

const COMPONENTS: &str = "ROOT_NAME ROOT_DIRECTORY ROOT_PATH FILENAME EXTENSION STEM RELATIVE_PART PARENT_PATH";

pub(super) fn cmake_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, name, arguments @ ..] = arguments else { usage!("cmake_path(<subcommand> <path-variable> ...)") };
    match &**subcommand {
        _ if !super::is_among(subcommand, SUBCOMMANDS) => Err(Stop::unknown("subcommand", subcommand, SUBCOMMANDS)),
        b"GET" => get(engine, name, arguments),
        b"SET" => set(engine, name, arguments),
        b"CONVERT" => convert(engine, name, arguments),
        b"COMPARE" => compare(engine, name, arguments),
        b"NATIVE_PATH" | b"IS_PREFIX" => ask_normalized(engine, subcommand, name, arguments),
        [b'H' | b'I', ..] => ask(engine, subcommand, name, arguments),
        _ => change(engine, subcommand, name, arguments),
    }
}

fn input(engine: &Engine, name: &Value) -> Result<Value> {
    engine.get(name).cloned().ok_or_else(|| Stop::error(format!("the variable `{name}` is not defined")))
}

fn variable(name: &Value) -> Result<&Value> {
    if name.is_empty() { fail!("the name of a variable is empty") } else { Ok(name) }
}

fn dot(options: &Options) -> Dot {
    if options.has("LAST_ONLY") { Dot::Last } else { Dot::First }
}

fn normalize_if(options: &Options, path: &[u8]) -> Vec<u8> {
    if options.has("NORMALIZE") { lexical::normal(path) } else { path.to_vec() }
}

fn component<'p>(path: &'p [u8], which: &Value, dot: Dot) -> Result<&'p [u8]> {
    Ok(match &**which {
        b"ROOT_NAME" => b"",
        b"ROOT_DIRECTORY" | b"ROOT_PATH" => lexical::root(path),
        b"FILENAME" => lexical::filename(path),
        b"STEM" => lexical::split_filename(path, dot).0,
        b"EXTENSION" => lexical::split_filename(path, dot).1,
        b"RELATIVE_PART" => lexical::relative_part(path),
        b"PARENT_PATH" => lexical::parent(path),
        _ => return Err(Stop::unknown("component", which, COMPONENTS)),
    })
}

fn get(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    const FORM: &str = "cmake_path(GET <path-variable> <component> [LAST_ONLY] <variable>)";
    let [which, rest @ ..] = arguments else { usage!(FORM) };
    let options =
        Keywords::new().flags(if which.is("STEM") || which.is("EXTENSION") { "LAST_ONLY" } else { "" }).parse(rest);
    let [output] = &options.rest[..] else { usage!(FORM) };
    engine.set(variable(output)?, component(&input(engine, name)?, which, dot(&options))?)
}

fn set(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let options = Keywords::new().flags("NORMALIZE").parse(arguments);
    let ([path], ..=2) = (&options.rest[..], arguments.len()) else {
        usage!("cmake_path(SET <path-variable> [NORMALIZE] <input>)")
    };
    engine.set(variable(name)?, lexical::generic(&normalize_if(&options, path)))
}

fn convert(engine: &mut Engine, text: &Value, arguments: &[Value]) -> Result {
    const FORM: &str = "cmake_path(CONVERT <input> TO_CMAKE_PATH_LIST|TO_NATIVE_PATH_LIST <variable> [NORMALIZE])";
    let Some((direction, rest @ ([_] | [_, _]))) = arguments.split_first() else { usage!(FORM) };
    let options = Keywords::new().flags("NORMALIZE").parse(rest);
    let [output] = &options.rest[..] else { usage!(FORM) };
    engine.limits.check_split(&[], text.len() / 2)?;
    let converted = match &**direction {
        b"TO_CMAKE_PATH_LIST" => {
            let paths = legacy::search_path(text)
                .filter(|path| !path.is_empty())
                .map(|path| lexical::generic(&normalize_if(&options, path)));
            paths.collect::<Vec<_>>().join(&b';')
        }
        b"TO_NATIVE_PATH_LIST" => {
            let paths = list::words(text).map(|path| legacy::native(&normalize_if(&options, &path)));
            paths.collect::<Vec<_>>().join(&legacy::SEARCH_SEPARATOR)
        }
        _ => usage!(FORM),
    };
    engine.set(variable(output)?, converted)
}

fn compare(engine: &mut Engine, left: &Value, arguments: &[Value]) -> Result {
    match arguments {
        [operator, right, output] if operator.is("EQUAL") || operator.is("NOT_EQUAL") => {
            engine.set_switch(variable(output)?, lexical::are_equal(left, right) == operator.is("EQUAL"))
        }
        _ => usage!("cmake_path(COMPARE <input> EQUAL|NOT_EQUAL <input> <variable>)"),
    }
}

fn ask(engine: &mut Engine, question: &Value, name: &Value, arguments: &[Value]) -> Result {
    let [output] = arguments else { usage!(&format!("cmake_path({question} <path-variable> <variable>)")) };
    let (path, output) = (input(engine, name)?, variable(output)?);
    match question.strip_prefix(b"HAS_") {
        Some(which) => engine.set_switch(output, !component(&path, &which.into(), Dot::Last)?.is_empty()),
        None if question.is("HASH") => engine.set(
            output,
            format!("{:x}", BuildHasherDefault::<rustc_hash::FxHasher>::new().hash_one(lexical::normal(&path))),
        ),
        None => engine.set_switch(output, lexical::is_absolute(&path) == question.is("IS_ABSOLUTE")),
    }
}

fn ask_normalized(engine: &mut Engine, question: &Value, name: &Value, arguments: &[Value]) -> Result {
    let options = Keywords::new().flags("NORMALIZE").parse(arguments);
    let path = normalize_if(&options, &input(engine, name)?);
    match (&**question, &options.rest[..]) {
        (b"NATIVE_PATH", [output]) if arguments.len() <= 2 => engine.set(variable(output)?, legacy::native(&path)),
        (b"NATIVE_PATH", _) => usage!("cmake_path(NATIVE_PATH <path-variable> [NORMALIZE] <variable>)"),
        (_, [other, output]) if arguments.len() <= 3 => {
            let truth = is_prefix(engine, &path, &normalize_if(&options, other))?;
            engine.set_switch(variable(output)?, truth)
        }
        _ => usage!("cmake_path(IS_PREFIX <path-variable> <input> [NORMALIZE] <variable>)"),
    }
}

pub(crate) fn is_prefix(engine: &mut Engine, prefix: &[u8], path: &[u8]) -> Result<bool> {
    if prefix.is_empty() {
        return Ok(!engine.is_new_or_warn(Policy::EMPTY_PATH_IS_NO_PREFIX, "the empty path is a prefix of every path")?);
    }
    Ok(lexical::is_prefix(prefix, path))
}

/// The subcommands that give a new path, in place or in an `OUTPUT_VARIABLE`.
fn change(engine: &mut Engine, subcommand: &Value, name: &Value, arguments: &[Value]) -> Result {
    let keywords = Keywords::new().values("OUTPUT_VARIABLE");
    let keywords = match &**subcommand {
        b"REMOVE_EXTENSION" | b"REPLACE_EXTENSION" => keywords.flags("LAST_ONLY"),
        b"RELATIVE_PATH" => keywords.values("OUTPUT_VARIABLE BASE_DIRECTORY"),
        b"ABSOLUTE_PATH" => keywords.values("OUTPUT_VARIABLE BASE_DIRECTORY").flags("NORMALIZE"),
        _ => keywords,
    };
    let options = keywords.parse(arguments).complete()?;
    let output = variable(options.value("OUTPUT_VARIABLE").unwrap_or(name))?;
    let path = if subcommand.is("APPEND") {
        engine.get(variable(name)?).cloned().unwrap_or_default()
    } else {
        input(engine, name)?
    };
    let base = options.value("BASE_DIRECTORY").unwrap_or(&engine.directories.source);
    let joined = |first: &[u8], more: &[Value]| {
        let mut path = first.to_vec();
        more.iter().for_each(|more| lexical::append(&mut path, more));
        if more.is_empty() { path } else { lexical::generic(&path) }
    };
    let changed = match (&**subcommand, &options.rest[..]) {
        (b"APPEND", inputs) => joined(&path, inputs),
        (b"APPEND_STRING", inputs) => [&path[..], &Value::concat(inputs)].concat(),
        (b"REMOVE_FILENAME", []) => lexical::without_filename(&path).to_vec(),
        (b"REPLACE_FILENAME", [] | [_]) if lexical::filename(&path).is_empty() => path.to_vec(),
        (b"REPLACE_FILENAME", new @ ([] | [_])) => {
            let mut path = lexical::without_filename(&path).to_vec();
            lexical::append(&mut path, &Value::concat(new));
            path
        }
        (b"REMOVE_EXTENSION", new @ []) | (b"REPLACE_EXTENSION", new @ ([] | [_])) => {
            let (kept, new) = (path.len() - lexical::split_filename(&path, dot(&options)).1.len(), Value::concat(new));
            [&path[..kept], if new.is_empty() || new.starts_with(b".") { b"" } else { b"." }, &new].concat()
        }
        (b"NORMAL_PATH", []) => lexical::normal(&path),
        (b"RELATIVE_PATH", []) => lexical::relative(&path, base),
        (b"ABSOLUTE_PATH", []) if lexical::is_absolute(&path) => normalize_if(&options, &path),
        (b"ABSOLUTE_PATH", []) => normalize_if(&options, &joined(base, &[path])),
        _ => fail!("unexpected argument `{}`", options.rest[options.rest.len() - 1]),
    };
    engine.set(output, changed)
}
