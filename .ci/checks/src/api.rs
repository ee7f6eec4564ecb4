//! The listing of the public API: all that the `cppx` crate shows, and the declarations of `cppx.h`.
//!
//! Items are listed under their public paths, and signatures have bare names. So the listing stays the same when an
//! item moves to another module or internal crate. It is read from rustdoc's JSON, whose format is unstable: a new
//! version of Rust may need a new version of the `public-api` crate.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{env, fs};

use public_api::PublicItem;
use regex_lite::Regex;
use serde_json::Value;

use crate::crates::LIBRARIES;
use crate::workspace::{Result, Workspace, cargo, output_of};

const LISTING: &str = "docs/api.txt";
const HEADER: &str = "crates/cppx-capi/include/cppx.h";

const INTRODUCTION: &str = "\
# The public API of cppx. Whatever has been released here keeps working.
# `CPPX_UPDATE=1 cargo run -p cppx-checks -- api` writes this file.
";

pub(crate) fn check(workspace: &Workspace) -> Result<Vec<String>> {
    let crates = document(workspace)?;
    let mut items = BTreeMap::new();
    list_item(&crates, &crates["cppx"], &crates["cppx"].json["root"], "cppx", &mut items)?;

    let mut listing = INTRODUCTION.to_owned();
    for (path, lines) in items {
        listing += &format!("\n{path}\n");
        listing.extend(lines.iter().map(|line| format!("    {line}\n")));
    }
    listing += "\ncppx.h\n";
    listing += &declarations(&fs::read_to_string(workspace.workspace_root.join(HEADER))?);

    let path = workspace.workspace_root.join(LISTING);
    if env::var("CPPX_UPDATE").is_ok_and(|value| value == "1") {
        fs::write(&path, &listing)?;
    }
    let committed = fs::read_to_string(path)?;
    if committed == listing {
        return Ok(Vec::new());
    }
    let difference = similar::TextDiff::from_lines(&committed, &listing).unified_diff().to_string();
    Ok(vec![format!("the API is not that of {LISTING}. If that is meant, CPPX_UPDATE=1 rewrites it.\n{difference}")])
}

/// The header without its comments.
fn declarations(header: &str) -> String {
    let lines = header.lines().filter(|line| !line.is_empty() && !line.trim_start().starts_with("//"));
    lines.map(|line| format!("    {line}\n")).collect()
}

/// What rustdoc says of one crate.
struct Crate {
    json: Value,
    items: Vec<PublicItem>,
}

/// By their names in Rust, such as `cppx_token`.
type Crates = BTreeMap<String, Crate>;

fn document(workspace: &Workspace) -> Result<Crates> {
    // `RUSTC_BOOTSTRAP` makes build scripts run again, so this keeps out of the directory of ordinary builds.
    let target = workspace.target_directory.join("api");
    let mut command = cargo();
    command.args(["doc", "--quiet", "--no-deps", "--lib", "--target-dir"]).arg(&target);
    command.args(LIBRARIES.map(|name| format!("--package={name}")));
    command.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", "-Zunstable-options --output-format=json -Awarnings");
    output_of(&mut command)?;

    let mut crates = Crates::new();
    for name in LIBRARIES.map(|name| name.replace('-', "_")) {
        let file = target.join(format!("doc/{name}.json"));
        crates.insert(name, Crate::read(&file)?);
    }
    Ok(crates)
}

/// Adds the item that has this `id` in `owner`, under its public `path`. For a module, it adds all that is in it.
fn list_item(
    crates: &Crates,
    owner: &Crate,
    id: &Value,
    path: &str,
    listing: &mut BTreeMap<String, Vec<String>>,
) -> Result<()> {
    let Some(item) = owner.json["index"].get(id.to_string()) else {
        let (owner, id) = find_definition(crates, &owner.json["paths"][id.to_string()])
            .ok_or(format!("{path} is not defined in one of the library's crates"))?;
        return list_item(crates, owner, &id, path, listing);
    };
    let Some(members) = item["inner"]["module"]["items"].as_array() else {
        listing.insert(path.to_owned(), owner.lines(id, path)?);
        return Ok(());
    };
    for id in members {
        let member = &owner.json["index"][id.to_string()];
        let (id, name) = match member["inner"].get("use") {
            Some(import) if import["is_glob"] == true => return Err(format!("{path} re-exports with `*`").into()),
            Some(import) => (&import["id"], &import["name"]),
            None => (id, &member["name"]),
        };
        let name = name.as_str().ok_or(format!("an item of {path} has no name"))?;
        list_item(crates, owner, id, &format!("{path}::{name}"), listing)?;
    }
    Ok(())
}

/// The crate and id of an item that another crate knows only by its `summary`: its kind, and where it is defined.
fn find_definition<'a>(crates: &'a Crates, summary: &Value) -> Option<(&'a Crate, Value)> {
    let owner = crates.get(summary["path"][0].as_str()?)?;
    let mut summaries = owner.json["paths"].as_object()?.iter();
    let (id, _) = summaries.find(|(_, own)| own["path"] == summary["path"] && own["kind"] == summary["kind"])?;
    owner.json["index"].get(id)?;
    Some((owner, id.parse().ok()?))
}

impl Crate {
    fn read(file: &Path) -> Result<Self> {
        let items = public_api::Builder::from_rustdoc_json(file).omit_blanket_impls(true).build()?;
        Ok(Self { json: serde_json::from_slice(&fs::read(file)?)?, items: items.into_items().collect() })
    }

    /// The declaration of an item, then its variants, fields, methods and trait impls in order.
    fn lines(&self, id: &Value, path: &str) -> Result<Vec<String>> {
        let declaration = self.items.iter().find(|item| *id == item.id().0).ok_or(format!("{path} is not public"))?;
        let is_trait = self.json["index"][id.to_string()]["inner"].get("trait").is_some();
        let mut members = BTreeSet::new();
        let mut parents = vec![declaration.id()];
        while let Some(parent) = parents.pop() {
            for item in self.items.iter().filter(|item| item.parent_id() == Some(parent)) {
                let inner = &self.json["index"][item.id().0.to_string()]["inner"];
                let Some(implemented) = inner["impl"]["trait"]["path"].as_str() else {
                    // A method of a trait that loses its default breaks those who implement the trait.
                    if is_trait && inner["function"]["has_body"] == true {
                        members.insert(format!("{item} {{ .. }}"));
                    } else if inner.get("impl").is_none() {
                        members.insert(item.to_string());
                    }
                    parents.push(item.id());
                    continue;
                };
                if UNSTABLE_TRAITS.iter().any(|name| implemented.ends_with(name)) {
                    continue;
                }
                // The trait fixes the methods of an impl, but not its associated types.
                members.insert(item.to_string());
                let children = self.items.iter().filter(|child| child.parent_id() == Some(item.id()));
                members.extend(children.map(PublicItem::to_string).filter(|line| line.starts_with("pub type ")));
            }
        }

        let modules = Regex::new(r"\b(?:[a-z_][a-z0-9_]*::)+")?;
        let shorten = |line: &String| modules.replace_all(line, "").into_owned();
        let members: BTreeSet<String> = members.iter().map(shorten).collect();
        Ok([shorten(&declaration.to_string())].into_iter().chain(members).collect())
    }
}

/// The compiler implements these, and no program on stable Rust can name them.
const UNSTABLE_TRAITS: [&str; 3] = ["Freeze", "StructuralPartialEq", "UnsafeUnpin"];
