//! `cmake_host_system_information` and `site_name`. The facts are read from the files in which Linux gives them.

use super::file;
use super::separate_arguments::unix_word;
use super::variable::{self, Overwrite};
use crate::engine::Engine;
use crate::error::{Error, Result, usage};
use crate::files::Context;
use crate::number;
use crate::value::Value;
use crate::variables::CacheEntry;

pub(crate) fn cmake_host_system_information(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [result, output, query, keys @ ..] = arguments else { usage!() };
    if !result.is("RESULT") || !query.is("QUERY") {
        usage!();
    }
    let answers = keys.iter().map(|key| query_value(engine, key, output)).collect::<Result<Vec<_>>>()?;
    engine.set(output, Value::list(&answers))
}

pub(crate) fn site_name(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output] = arguments else { usage!() };
    if engine.get(output).is_some() {
        return Ok(());
    }
    let help = "Name of the computer/site where compile is being run".into();
    let entry = CacheEntry { value: kernel(engine, "hostname")?, kind: "STRING".into(), help };
    variable::define_in_cache(engine, output, entry, Overwrite::Always)
}

fn query_value(engine: &mut Engine, key: &Value, output: &Value) -> Result<Value> {
    let memory = |fields: &[&str]| {
        let table = table(engine, "/proc/meminfo", b':')?;
        let sizes = table.iter().filter(|(name, _)| fields.iter().any(|field| name.is(field)));
        Ok(Value::number(sizes.filter_map(|(_, size)| Some(number::leading_integer(size)?.0)).sum::<i128>() / 1024))
    };
    match &**key {
        b"HOSTNAME" => kernel(engine, "hostname"),
        b"OS_NAME" => kernel(engine, "ostype"),
        b"OS_RELEASE" => kernel(engine, "osrelease"),
        b"OS_VERSION" => kernel(engine, "version"),
        b"OS_PLATFORM" => Ok(std::env::consts::ARCH.into()),
        b"IS_64BIT" => Ok(Value::number(u8::from(usize::BITS == 64))),
        b"NUMBER_OF_LOGICAL_CORES" => Ok(Value::number(cores(engine)?.len())),
        b"NUMBER_OF_PHYSICAL_CORES" => {
            let mut cores = cores(engine)?;
            cores.sort_unstable();
            cores.dedup();
            Ok(Value::number(cores.len()))
        }
        b"TOTAL_PHYSICAL_MEMORY" => memory(&["MemTotal"]),
        b"AVAILABLE_PHYSICAL_MEMORY" => memory(&["MemFree", "Buffers", "Cached"]),
        b"TOTAL_VIRTUAL_MEMORY" => memory(&["SwapTotal"]),
        b"AVAILABLE_VIRTUAL_MEMORY" => memory(&["SwapFree"]),
        _ if let Some(field) = key.strip_prefix(b"DISTRIB_") => distribution(engine, field, output),
        _ => Err(Error::unimplemented(format_args!("the query `{key}`"))),
    }
}

fn read(engine: &Engine, path: &str) -> Result<Vec<u8>> {
    engine.read(&path.into()).cannot("read", &path.into())
}

fn kernel(engine: &Engine, name: &str) -> Result<Value> {
    Ok(read(engine, &format!("/proc/sys/kernel/{name}"))?.trim_ascii().into())
}

/// The lines of a file that are a name, `separator` and a value.
fn table(engine: &Engine, path: &str, separator: u8) -> Result<Vec<(Value, Value)>> {
    let entry = |(line, _): (&[u8], _)| {
        if line.starts_with(b"#") {
            return None;
        }
        let at = memchr::memchr(separator, line)?;
        Some((line[..at].trim_ascii().into(), line[at + 1..].trim_ascii().into()))
    };
    Ok(file::lines(&read(engine, path)?).filter_map(entry).collect())
}

/// The socket and core of each logical processor. Where the kernel names none, each is a core of its own.
fn cores(engine: &Engine) -> Result<Vec<[i64; 2]>> {
    let mut cores: Vec<[i64; 2]> = Vec::new();
    for (name, value) in table(engine, "/proc/cpuinfo", b':')? {
        match (&*name, number::integer(&value), cores.last_mut()) {
            (b"processor", Some(number), _) => cores.push([0, number]),
            (b"physical id", Some(number), Some([socket, _])) => *socket = number,
            (b"core id", Some(number), Some([_, core])) => *core = number,
            _ => {}
        }
    }
    Ok(cores)
}

/// One field of os-release(5). `INFO` sets a variable for each field, and gives their names.
fn distribution(engine: &mut Engine, field: &[u8], output: &Value) -> Result<Value> {
    let mut table = table(engine, "/etc/os-release", b'=').or_else(|_| table(engine, "/usr/lib/os-release", b'='))?;
    for (_, value) in table.iter_mut() {
        *value = unix_word(&mut &value[..]).unwrap_or_default();
    }
    if field != b"INFO" {
        return Ok(table.into_iter().find(|(name, _)| **name == *field).unwrap_or_default().1);
    }
    table.sort_by(|(left, _), (right, _)| left[..].cmp(right));
    let mut names = Vec::new();
    for (field, value) in table {
        let name = Value::join(&[output.clone(), field], b"_");
        engine.set(&name, value)?;
        names.push(name);
    }
    Ok(Value::list(&names))
}
