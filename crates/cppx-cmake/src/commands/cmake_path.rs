//! `cmake_path`.

use std::hash::{BuildHasher, BuildHasherDefault};

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::keywords::{Keywords, Options};
use crate::path::legacy;
use crate::path::lexical::{self, Dot};
use crate::value::{Value, list};

const COMPONENTS: &str = "ROOT_NAME ROOT_DIRECTORY ROOT_PATH FILENAME EXTENSION STEM RELATIVE_PART PARENT_PATH";

fn input(engine: &Engine, name: &Value) -> Result<Value> {
    engine.get(name).cloned().ok_or_else(|| Error::new(format!("the variable `{name}` is not defined")))
}

fn variable_name(name: &Value) -> Result<&Value> {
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
        _ => return Err(Error::unknown("component", which, COMPONENTS)),
    })
}

pub(crate) fn get(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, which, rest @ ..] = arguments else { usage!() };
    let options =
        Keywords::new().flags(if which.is("STEM") || which.is("EXTENSION") { "LAST_ONLY" } else { "" }).parse(rest);
    let [output] = &options.rest[..] else { usage!() };
    engine.set(variable_name(output)?, component(&input(engine, name)?, which, dot(&options))?)
}

pub(crate) fn set(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, arguments @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("NORMALIZE").parse(arguments);
    let [path] = &options.rest[..] else { usage!() };
    if arguments.len() > 2 {
        usage!();
    }
    engine.set(variable_name(name)?, lexical::generic(&normalize_if(&options, path)))
}

pub(crate) fn convert(engine: &mut Engine, arguments: &[Value]) -> Result {
    let Some(([text, direction], rest @ ([_] | [_, _]))) = arguments.split_first_chunk() else { usage!() };
    let options = Keywords::new().flags("NORMALIZE").parse(rest);
    let [output] = &options.rest[..] else { usage!() };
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
        _ => usage!(),
    };
    engine.set(variable_name(output)?, converted)
}

pub(crate) fn compare(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        [left, operator, right, output] if operator.is("EQUAL") || operator.is("NOT_EQUAL") => {
            engine.set_on_or_off(variable_name(output)?, lexical::are_equal(left, right) == operator.is("EQUAL"))
        }
        _ => usage!(),
    }
}

pub(crate) fn has(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, name, output] = arguments else { usage!() };
    let path = input(engine, name)?;
    let which = Value::new(&subcommand["HAS_".len()..]);
    engine.set_on_or_off(variable_name(output)?, !component(&path, &which, Dot::Last)?.is_empty())
}

pub(crate) fn is_absolute(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, output] = arguments else { usage!() };
    let path = input(engine, name)?;
    engine.set_on_or_off(variable_name(output)?, lexical::is_absolute(&path))
}

pub(crate) fn is_relative(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, output] = arguments else { usage!() };
    let path = input(engine, name)?;
    engine.set_on_or_off(variable_name(output)?, !lexical::is_absolute(&path))
}

pub(crate) fn hash(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, output] = arguments else { usage!() };
    let path = input(engine, name)?;
    let hash = BuildHasherDefault::<rustc_hash::FxHasher>::new().hash_one(lexical::normal(&path));
    engine.set(variable_name(output)?, format!("{hash:x}"))
}

pub(crate) fn native_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let Some((name, rest @ ([_] | [_, _]))) = arguments.split_first() else { usage!() };
    let options = Keywords::new().flags("NORMALIZE").parse(rest);
    let [output] = &options.rest[..] else { usage!() };
    let path = normalize_if(&options, &input(engine, name)?);
    engine.set(variable_name(output)?, legacy::native(&path))
}

pub(crate) fn is_prefix(engine: &mut Engine, arguments: &[Value]) -> Result {
    let Some((name, rest @ ([_, _] | [_, _, _]))) = arguments.split_first() else { usage!() };
    let options = Keywords::new().flags("NORMALIZE").parse(rest);
    let [other, output] = &options.rest[..] else { usage!() };
    let path = normalize_if(&options, &input(engine, name)?);
    let truth = engine.is_path_prefix(&path, &normalize_if(&options, other))?;
    engine.set_on_or_off(variable_name(output)?, truth)
}

/// The arguments of a subcommand that gives a new path, in place or in an `OUTPUT_VARIABLE`.
struct Edit<'a> {
    name: &'a Value,
    output: &'a Value,
    options: Options<'a>,
}

impl<'a> Edit<'a> {
    fn parse(arguments: &'a [Value], keywords: Keywords, max_inputs: usize) -> Result<Self> {
        let [name, rest @ ..] = arguments else { usage!() };
        let options = keywords.parse(rest).require_values()?;
        let output = variable_name(options.value("OUTPUT_VARIABLE").unwrap_or(name))?;
        if let Some(extra) = options.rest.get(max_inputs) {
            fail!("unexpected argument `{extra}`");
        }
        Ok(Self { name, output, options })
    }

    fn base<'e>(&'e self, engine: &'e Engine) -> &'e Value {
        self.options.value("BASE_DIRECTORY").unwrap_or(&engine.directories.source)
    }
}

/// `first / more[0] / more[1] ...`
fn joined(first: &[u8], more: &[Value]) -> Vec<u8> {
    let mut path = first.to_vec();
    for name in more {
        lexical::append(&mut path, name);
    }
    if more.is_empty() { path } else { lexical::generic(&path) }
}

pub(crate) fn append(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE"), usize::MAX)?;
    let path = engine.get(variable_name(edit.name)?).cloned().unwrap_or_default();
    engine.set(edit.output, joined(&path, &edit.options.rest))
}

pub(crate) fn append_string(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE"), usize::MAX)?;
    let path = input(engine, edit.name)?;
    engine.set(edit.output, Value::concat(&[path, Value::concat(&edit.options.rest)]))
}

pub(crate) fn remove_filename(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE"), 0)?;
    let path = input(engine, edit.name)?;
    engine.set(edit.output, lexical::without_filename(&path))
}

pub(crate) fn replace_filename(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE"), 1)?;
    let path = input(engine, edit.name)?;
    if lexical::filename(&path).is_empty() {
        return engine.set(edit.output, path);
    }
    let mut changed = lexical::without_filename(&path).to_vec();
    lexical::append(&mut changed, &Value::concat(&edit.options.rest));
    engine.set(edit.output, changed)
}

pub(crate) fn remove_extension(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE").flags("LAST_ONLY"), 0)?;
    set_extension(engine, &edit)
}

pub(crate) fn replace_extension(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE").flags("LAST_ONLY"), 1)?;
    set_extension(engine, &edit)
}

pub(crate) fn normal_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE"), 0)?;
    let path = input(engine, edit.name)?;
    engine.set(edit.output, lexical::normal(&path))
}

pub(crate) fn relative_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE BASE_DIRECTORY"), 0)?;
    let path = input(engine, edit.name)?;
    engine.set(edit.output, lexical::relative(&path, edit.base(engine)))
}

pub(crate) fn absolute_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let edit = Edit::parse(arguments, Keywords::new().values("OUTPUT_VARIABLE BASE_DIRECTORY").flags("NORMALIZE"), 0)?;
    let path = input(engine, edit.name)?;
    let absolute = if lexical::is_absolute(&path) { path.to_vec() } else { joined(edit.base(engine), &[path]) };
    engine.set(edit.output, normalize_if(&edit.options, &absolute))
}

fn set_extension(engine: &mut Engine, edit: &Edit) -> Result {
    let path = input(engine, edit.name)?;
    let (_, old) = lexical::split_filename(&path, dot(&edit.options));
    let new = Value::concat(&edit.options.rest);
    let separator: &[u8] = if new.is_empty() || new.starts_with(b".") { b"" } else { b"." };
    engine.set(edit.output, [&path[..path.len() - old.len()], separator, &new].concat())
}
