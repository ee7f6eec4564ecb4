//! The table of flags, laid out for a terminal and for the manual.

use std::fmt::Write;

use super::flag::{Flag, Value};
use super::table::SECTIONS;
use crate::limits::{Limit, Limits};

const WIDTH: usize = 100;
const HELP_COLUMN: usize = 32;

/// A section, in words.
struct Topic {
    title: &'static str,
    /// The ways to write a flag, and its help.
    described: Vec<(Vec<String>, String)>,
    /// The flags that have no help of their own.
    listed: Vec<String>,
}

fn topics() -> Vec<Topic> {
    let mut topics: Vec<Topic> = SECTIONS
        .iter()
        .map(|section| {
            let (listed, described): (Vec<_>, Vec<_>) = section.flags.iter().partition(|flag| flag.help.is_empty());
            Topic {
                title: section.title,
                described: described.into_iter().map(|flag| (usages(flag), flag.help.to_owned())).collect(),
                listed: listed.into_iter().flat_map(usages).collect(),
            }
        })
        .collect();
    let limit = |&limit: &Limit| {
        (
            vec![format!("{}=N", limit.flag())],
            format!("Allow N {} (default: {}).", limit.noun(), Limits::default().get(limit)),
        )
    };
    let limits = Topic { title: "Limits", described: Limit::ALL.iter().map(limit).collect(), listed: Vec::new() };
    topics.insert(topics.partition_point(|topic| !topic.described.is_empty()), limits);
    topics
}

fn usages(flag: &Flag) -> Vec<String> {
    let usage = |spelling: &&str| match flag.value {
        Value::Bare => (*spelling).to_owned(),
        Value::Joined(name) | Value::Separate(name) | Value::Either(name) if spelling.starts_with("--") => {
            format!("{spelling}={name}")
        }
        Value::Joined(name) => format!("{spelling}{name}"),
        Value::Separate(name) | Value::Either(name) => format!("{spelling} {name}"),
    };
    flag.spellings.iter().map(usage).collect()
}

/// Every flag by its usual spelling, for `--help`.
pub fn help() -> String {
    let mut text = String::new();
    for Topic { title, described, listed } in topics() {
        _ = writeln!(text, "\n{title}:");
        for (usages, help) in &described {
            wrap(&mut text, &format!("  {:1$} ", usages[0], HELP_COLUMN - 3), help.split(' '));
        }
        if !listed.is_empty() {
            wrap(
                &mut text,
                if described.is_empty() { "  " } else { "  Opposites: " },
                listed.iter().map(String::as_str),
            );
        }
    }
    text
}

/// Writes `words` in lines that start in the column where `lead` ends.
fn wrap<'a>(text: &mut String, lead: &str, words: impl Iterator<Item = &'a str>) {
    let mut line = lead.to_owned();
    for word in words {
        if line.len() + word.len() > WIDTH {
            _ = writeln!(text, "{}", line.trim_end());
            line = " ".repeat(lead.len());
        }
        line = line + word + " ";
    }
    _ = writeln!(text, "{}", line.trim_end());
}

/// Every flag by every spelling, in Markdown.
pub fn reference() -> String {
    let code = |usages: &[String]| usages.iter().map(|usage| format!("`{usage}`")).collect::<Vec<_>>().join(", ");
    let mut text = String::new();
    for Topic { title, described, listed } in topics() {
        _ = writeln!(text, "\n### {title}");
        if !described.is_empty() {
            text += "\n| Flag | Effect |\n|---|---|\n";
        }
        for (usages, help) in &described {
            _ = writeln!(text, "| {} | {help} |", code(usages));
        }
        if !listed.is_empty() {
            _ = writeln!(text, "\n{}{}.", if described.is_empty() { "" } else { "Opposites: " }, code(&listed));
        }
    }
    text
}
