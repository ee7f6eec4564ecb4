//! `file(GLOB)` and `file(GLOB_RECURSE)`.

use std::rc::Rc;

use crate::engine::{Engine, matches};
use crate::error::{Result, fail, usage};
use crate::keywords::Keywords;
use crate::number;
use crate::path::legacy;
use crate::regex::Regex;
use crate::value::Value;
use crate::warning::Category;

pub(crate) fn glob(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, output, arguments @ ..] = arguments else { usage!() };
    let recurses = subcommand.is("GLOB_RECURSE");
    let options = Keywords::new()
        .flags("FOLLOW_SYMLINKS CONFIGURE_DEPENDS")
        .values("LIST_DIRECTORIES RELATIVE")
        .parse(arguments)
        .require_values()?;
    if options.has("CONFIGURE_DEPENDS") && engine.project.is_none() {
        fail!("CONFIGURE_DEPENDS is for projects, and cannot be used in a script");
    }
    if options.rest.is_empty() && (options.has("RELATIVE") || recurses && options.has("FOLLOW_SYMLINKS")) {
        fail!("a pattern is needed after the options");
    }
    let lists_directories = match options.value("LIST_DIRECTORIES") {
        Some(value) if !number::is_on(value) && !number::is_off(value) => {
            fail!("LIST_DIRECTORIES `{value}` is not a boolean")
        }
        value => value.map_or(!recurses, |value| number::is_on(value)),
    };
    let mut walk =
        Walk { recurses, lists_directories, follows_links: options.has("FOLLOW_SYMLINKS"), found: vec![], size: 0 };
    for pattern in options.rest.iter() {
        walk.expand(engine, &engine.in_source(pattern))?;
    }
    let mut found = walk.found;
    if let Some(base) = options.non_empty("RELATIVE") {
        for path in found.iter_mut() {
            *path = if legacy::is_absolute(base) { legacy::relative(base, path) } else { Value::EMPTY };
        }
    }
    found.sort_unstable_by(|left, right| left[..].cmp(right));
    found.dedup();
    engine.set(output, Value::list(&found))
}

/// The regular expression for a pattern of one name. `*` and `?` match no slash.
pub(super) fn to_regex(mut pattern: &[u8]) -> Vec<u8> {
    let mut regex = Vec::new();
    while let Some(&byte) = pattern.split_off_first() {
        // The first member of a class may be `]`.
        let negation = if matches!(pattern, [b'!' | b'^', ..]) { 1 } else { 0 };
        let class_end = || pattern.iter().skip(negation + 1).position(|&byte| byte == b']').map(|at| at + negation + 2);
        match byte {
            b'*' => regex.extend_from_slice(b"[^/]*"),
            b'?' => regex.extend_from_slice(b"[^/]"),
            b'[' if let Some(end) = class_end() => {
                regex.extend_from_slice(&b"[^"[..=negation]);
                regex.extend_from_slice(&pattern[negation..end]);
                pattern = &pattern[end..];
            }
            _ => regex.extend_from_slice(&[b'\\', byte]),
        }
    }
    regex
}

struct Walk {
    recurses: bool,
    lists_directories: bool,
    follows_links: bool,
    found: Vec<Value>,
    size: usize,
}

impl Walk {
    fn expand(&mut self, engine: &mut Engine, pattern: &[u8]) -> Result {
        let wildcard = pattern.iter().position(|byte| matches!(byte, b'*' | b'?' | b'[')).unwrap_or(pattern.len());
        let (fixed, rest) = pattern.split_at(memchr::memrchr(b'/', &pattern[..wildcard]).map_or(0, |slash| slash + 1));
        let mut names = rest.split(|&byte| byte == b'/').filter(|name| !name.is_empty()).peekable();
        let mut directories = vec![Value::new(fixed)];
        while let Some(name) = names.next() {
            let regex = matches::compile(engine, &[b"^", &to_regex(name)[..], b"$"].concat().into())?;
            for directory in std::mem::take(&mut directories) {
                if self.recurses && names.peek().is_none() {
                    self.descend(engine, directory, &regex)?;
                    continue;
                }
                for name in engine.entries(&directory).unwrap_or_default() {
                    let path = legacy::join(&directory, &name);
                    match names.peek() {
                        _ if regex.find(&name, Default::default())?.is_none() => {}
                        Some(_) => directories.push(path),
                        None if self.lists_directories || !engine.is_directory(&path) => self.add(engine, path)?,
                        None => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn descend(&mut self, engine: &mut Engine, root: Value, regex: &Rc<Regex>) -> Result {
        // Each directory goes with the directories in which a link was followed on the way to it.
        let mut pending = vec![(root, Vec::new())];
        while let Some((directory, followed)) = pending.pop() {
            for name in engine.entries(&directory).unwrap_or_default() {
                let path = legacy::join(&directory, &name);
                let mut followed = followed.clone();
                let is_link = || engine.link_target(&path).is_some();
                if !engine.is_directory(&path) || !self.follows_links && is_link() {
                    if regex.find(&name, Default::default())?.is_some() {
                        self.add(engine, path)?;
                    }
                    continue;
                }
                if self.follows_links && is_link() {
                    let real = engine.real_path(&directory);
                    if followed.contains(&real) {
                        engine.warn(Category::Author, format!("the link `{path}` leads round in a circle"))?;
                        continue;
                    }
                    followed.push(real);
                }
                if self.lists_directories {
                    self.add(engine, path.clone())?;
                }
                pending.push((path, followed));
            }
        }
        Ok(())
    }

    fn add(&mut self, engine: &Engine, path: Value) -> Result {
        self.size += path.len() + 1;
        self.found.push(path);
        engine.limits.check_size(self.size)
    }
}
