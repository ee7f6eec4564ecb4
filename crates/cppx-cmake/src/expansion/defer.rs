//! `cmake_language(DEFER)`. The call is expanded at the end of its directory, since its command may vanish.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Expansion;
use super::effect::Invocation;
use crate::commands::language;
use crate::engine::{CallKind, Engine, FileKind};
use crate::error::{Error, Result, usage};
use crate::keywords::Keywords;
use crate::path::legacy;
use crate::syntax::Delimiter;
use crate::value::Value;

const FORM: &str =
    "cmake_language(DEFER [DIRECTORY <directory>] [ID <id>] [ID_VAR <variable>] CALL <command> [<argument>...])";

/// The calls that are still to be made.
#[derive(Default)]
pub(super) struct Deferred {
    by_directory: FxHashMap<Vec<u8>, Queue>,
    /// How many calls have been deferred.
    count: usize,
    /// How many names have been made up.
    generated: usize,
}

/// The calls of one directory, numbered in the order they were deferred.
#[derive(Default)]
struct Queue {
    calls: BTreeMap<usize, DeferredCall>,
    numbers_by_id: FxHashMap<Vec<u8>, Vec<usize>>,
}

struct DeferredCall {
    id: Value,
    /// The call as source text. Its arguments are evaluated when it is made.
    code: Value,
}

impl Deferred {
    pub(super) fn footprint(&self) -> usize {
        let calls = self.by_directory.values().flat_map(|queue| queue.calls.values());
        calls.map(|call| 2 * (size_of_val(call) + call.id.len()) + call.code.len()).sum()
    }
}

pub(crate) fn defer(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let arguments = call.operands;
    let (options, call) =
        arguments.split_at(arguments.iter().position(|word| word.is("CALL")).unwrap_or(arguments.len()));
    let keywords = Keywords::new().values("DIRECTORY ID ID_VAR GET_CALL_IDS").optional_lists("CANCEL_CALL GET_CALL");
    let options = keywords.parse(options).strict()?;
    let directory = legacy::collapse(options.value("DIRECTORY").map_or(&[], |path| path), &engine.directories.source);
    let code = call.get(1).map(|command| source_text(engine, command)).transpose()?;
    let deferred = &mut *expansion.deferred.borrow_mut();
    let queue = deferred.by_directory.entry(directory.to_vec()).or_default();
    if let Some(code) = code {
        let id = match options.value("ID") {
            Some(id) => id.clone(),
            None => {
                deferred.generated += 1;
                format!("__{}", deferred.generated - 1).into()
            }
        };
        deferred.count += 1;
        queue.numbers_by_id.entry(id.to_vec()).or_default().push(deferred.count);
        queue.calls.insert(deferred.count, DeferredCall { id: id.clone(), code });
        if let Some(variable) = options.value("ID_VAR") {
            engine.set(variable, id)?;
        }
        Ok(())
    } else if let Some(variable) = options.value("GET_CALL_IDS") {
        let ids = queue.calls.values().map(|call| call.id.clone());
        let ids = Value::list(&ids.collect::<Vec<_>>());
        engine.set(variable, ids)
    } else if options.has("CANCEL_CALL") {
        for id in options.list("CANCEL_CALL") {
            for number in queue.numbers_by_id.remove(&*id).unwrap_or_default() {
                queue.calls.remove(&number);
            }
        }
        Ok(())
    } else if options.has("GET_CALL") {
        Err(Error::unimplemented("cmake_language(DEFER GET_CALL)"))
    } else {
        usage!(FORM)
    }
}

/// A call of `command` with the arguments that follow its name in the current command, as they are written.
fn source_text(engine: &Engine, command: &Value) -> Result<Value> {
    let written = engine.command().into_iter().flat_map(|command| command.arguments());
    let mut written = written.skip_while(|argument| argument.text() != b"CALL");
    if written.nth(1).is_none() {
        return Err(Error::unimplemented("a deferred CALL that is spelt by a variable"));
    }
    let mut code = [command, &b"("[..]].concat();
    for argument in written {
        let text = engine.replace_parameters(argument)?;
        let signs = b"=".repeat(memchr::memchr_iter(b'=', &text).count() + 1);
        code.extend(match argument.delimiter() {
            Delimiter::Unquoted => [b" ", &*text].concat(),
            Delimiter::Quoted => [b" \"", &*text, b"\""].concat(),
            Delimiter::Bracket => [b" [", &*signs, b"[\n", &text, b"]", &signs, b"]"].concat(),
        });
    }
    code.push(b')');
    Ok(code.into())
}

/// Starts the next call that waits for the innermost file to end, and says whether there was one.
pub(super) fn start_next(expansion: &Expansion, engine: &mut Engine) -> Result<bool> {
    let ends_directory = engine.calls.last().is_some_and(|call| {
        matches!(&call.kind, CallKind::File(file) if matches!(file.kind, FileKind::Main | FileKind::Directory(_)))
    });
    if !ends_directory {
        return Ok(false);
    }
    let mut deferred = expansion.deferred.borrow_mut();
    let Some(queue) = deferred.by_directory.get_mut(&*engine.directories.source) else { return Ok(false) };
    let Some((_, call)) = queue.calls.pop_first() else {
        queue.numbers_by_id.clear();
        return Ok(false);
    };
    drop(deferred);
    language::evaluate(engine, &call.code)?;
    Ok(true)
}
