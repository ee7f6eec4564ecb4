//! Import circles between the top-level modules of a crate.
//!
//! A module imports another if any of its files has a path that leads there through `crate` or `super`, or through a
//! `use` of the crate's root. Paths are read from tokens, so those in macros count, and those in comments and under
//! `#[cfg(test)]` do not. A call of a method names no path, and is not seen.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::workspace::{Result, Workspace};

pub(crate) fn check(workspace: &Workspace) -> Result<Vec<String>> {
    let mut errors = Vec::new();
    for package in &workspace.packages {
        for target in &package.targets {
            if !["test", "bench", "example"].contains(&target.kind[0].as_str()) {
                errors.extend(circles(&target.src_path)?.iter().map(|circle| format!("{}: {circle}", package.name)));
            }
        }
    }
    Ok(errors)
}

/// Describes the shortest circle through each module that lies on one.
fn circles(root_file: &Path) -> Result<Vec<String>> {
    let mut imports = Imports { directory: root_file.with_file_name(""), ..Imports::default() };
    imports.read_file(root_file, &[])?;
    let graph = imports.graph();
    let mut circles = BTreeMap::new();
    for start in graph.keys() {
        let Some(circle) = shortest_circle(&graph, start) else { continue };
        let mut text = circle.join(" -> ");
        for [from, to] in circle.array_windows() {
            text += &format!("\n    {} uses {to}", graph[from][to].strip_prefix(&imports.directory)?.display());
        }
        circles.entry(BTreeSet::from_iter(circle)).or_insert(text);
    }
    Ok(circles.into_values().collect())
}

/// For each module, those that it imports, each with a file that does so.
type Graph<'a> = BTreeMap<&'a str, BTreeMap<&'a str, &'a Path>>;

/// It begins and ends with `start`.
fn shortest_circle<'a>(graph: &Graph<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut routes = VecDeque::from([vec![start]]);
    while let Some(route) = routes.pop_front() {
        for &next in graph[route.last()?].keys() {
            let longer = [&route[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            if seen.insert(next) {
                routes.push_back(longer);
            }
        }
    }
    None
}

#[derive(Default)]
struct Imports {
    /// Where the crate's root file is.
    directory: PathBuf,
    /// For each top-level module, the names of the root that it uses, each with a file that does so.
    uses: BTreeMap<String, BTreeMap<String, PathBuf>>,
    /// `pub use self::config::Config` in the root gives `("Config", "config")`. The name of a glob is `*`.
    root_uses: BTreeSet<(String, String)>,
}

impl Imports {
    fn read_file(&mut self, file: &Path, module: &[String]) -> Result<()> {
        let text = fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
        self.read(text.parse()?, file, module)
    }

    fn read(&mut self, tokens: TokenStream, file: &Path, module: &[String]) -> Result<()> {
        let tokens = Vec::from_iter(tokens);
        let mut rest = &tokens[..];
        while let [token, after @ ..] = rest {
            rest = match (token, after) {
                (_, [TokenTree::Group(attribute), item @ ..])
                    if is(token, "#") && attribute.to_string().replace(' ', "") == "[cfg(test)]" =>
                {
                    skip_item(item)
                }
                (_, [TokenTree::Ident(name), body, more @ ..]) if is(token, "mod") => {
                    self.read_module(body, file, &[module, &[name.to_string()]].concat())?;
                    more
                }
                _ if is(token, "crate") || is(token, "super") || is(token, "use") => {
                    let (paths, more) = parse_paths(if is(token, "use") { after } else { rest });
                    for path in paths {
                        self.add_path(&path, file, module);
                    }
                    more
                }
                (TokenTree::Group(group), _) => {
                    self.read(group.stream(), file, module)?;
                    after
                }
                _ => after,
            };
        }
        Ok(())
    }

    /// `body` is the `{ … }` or `;` after the module's name.
    fn read_module(&mut self, body: &TokenTree, file: &Path, module: &[String]) -> Result<()> {
        self.uses.entry(module[0].clone()).or_default();
        if let TokenTree::Group(body) = body {
            return self.read(body.stream(), file, module);
        }
        let path = self.directory.join(module.join("/"));
        let file = path.with_extension("rs");
        self.read_file(&if file.exists() { file } else { path.join("mod.rs") }, module)
    }

    fn add_path(&mut self, path: &[String], file: &Path, module: &[String]) {
        let mut from_root = module.to_vec();
        for segment in path {
            match segment.as_str() {
                "crate" => from_root.clear(),
                "super" => _ = from_root.pop(),
                "self" => {}
                _ => from_root.push(segment.clone()),
            }
        }
        let (Some(first), Some(last)) = (from_root.first(), from_root.last()) else { return };
        if let Some(importer) = module.first() {
            self.uses.entry(importer.clone()).or_default().entry(first.clone()).or_insert(file.to_owned());
        } else {
            self.root_uses.insert((last.clone(), first.clone()));
        }
    }

    fn graph(&self) -> Graph<'_> {
        let mut graph = Graph::new();
        for (importer, names) in &self.uses {
            let edges = graph.entry(importer).or_default();
            for (name, file) in names {
                for module in self.uses.keys() {
                    if module != importer && self.may_come_from(name, module) {
                        edges.entry(module).or_insert(file);
                    }
                }
            }
        }
        graph
    }

    /// Whether `crate::name` may be, or be defined in, a top-level module.
    fn may_come_from(&self, name: &str, module: &str) -> bool {
        if self.uses.contains_key(name) {
            return name == module;
        }
        name == "*" || self.root_uses.iter().any(|(used, from)| from == module && (used == name || used == "*"))
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

/// What follows the item or field that `tokens` starts with.
fn skip_item(tokens: &[TokenTree]) -> &[TokenTree] {
    let end = tokens.iter().position(|token| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => is(token, ";") || is(token, ","),
    });
    end.map_or(&[], |end| &tokens[end + 1..])
}

/// Reads `a::{b, c::d as e}` as `a::b` and `a::c::d::e`, so that a path ends in the name that it binds. Also returns the
/// tokens that follow.
fn parse_paths(tokens: &[TokenTree]) -> (Vec<Vec<String>>, &[TokenTree]) {
    let (segment, rest) = match tokens {
        [TokenTree::Group(group), rest @ ..] => {
            let list = Vec::from_iter(group.stream());
            return (list.split(|token| is(token, ",")).flat_map(|item| parse_paths(item).0).collect(), rest);
        }
        [first, rest @ ..] => (first.to_string(), rest),
        [] => return (Vec::new(), tokens),
    };
    let (mut paths, rest) = match rest {
        [first, second, tail @ ..] if is(first, ":") && is(second, ":") => parse_paths(tail),
        [word, alias, more @ ..] if is(word, "as") => (vec![vec![alias.to_string()]], more),
        _ => (vec![Vec::new()], rest),
    };
    for path in &mut paths {
        path.insert(0, segment.clone());
    }
    (paths, rest)
}

#[cfg(test)]
mod tests {
    use cppx_testkit::Scratch;

    use super::*;

    /// Whether a file below `b` closes a circle with `a`, which uses `b`.
    fn closes_a_circle(text: &str) -> bool {
        let root = "mod a; mod b; pub use self::a::{Thing, Other as Alias}; struct Own;";
        let files = [("lib.rs", root), ("a.rs", "use crate::b::B;"), ("b/mod.rs", "mod c;"), ("b/c.rs", text)];
        !circles(&Scratch::new(&files).path("lib.rs")).unwrap().is_empty()
    }

    #[test]
    fn every_way_to_name_a_sibling_counts() {
        for text in [
            "use crate::a::Thing;",
            "use crate::{Own, a::{self, Thing}};",
            "use crate::Thing;",
            "use crate::Alias;",
            "use crate::*;",
            "use super::super::a;",
            "#[cfg(test)] mod tests; fn f() { println!(\"{}\", crate::a::N); }",
        ] {
            assert!(closes_a_circle(text), "{text}");
        }
    }

    #[test]
    fn parents_tests_and_comments_do_not_count() {
        for text in [
            "use crate::Own; use super::a; pub(crate) fn f() {}",
            "mod d { use super::super::a; }",
            "#[cfg(test)] mod tests { use crate::a; }",
            "/// [`crate::a`]\nfn f() {}",
        ] {
            assert!(!closes_a_circle(text), "{text}");
        }
    }
}
