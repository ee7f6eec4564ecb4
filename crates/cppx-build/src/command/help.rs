//! The table of flags in words: as data for the manual page and completions, and laid out as help and as Markdown.

use std::fmt::Write;

use super::flag::Value;
use super::table::SECTIONS;
use cppx_driver::limits::{Limit, Limits};

const WIDTH: usize = 100;
const HELP_COLUMN: usize = 32;

/// Flags that are shown together.
pub struct Topic {
    /// The heading.
    pub title: &'static str,
    /// The flags that have help of their own.
    pub described: Vec<Entry>,
    /// The opposites of those or, if there are none, flags that do nothing useful.
    pub listed: Vec<Entry>,
}

/// What is said of a flag.
pub struct Entry {
    /// The usual one comes first.
    pub spellings: Vec<String>,
    /// What follows it.
    pub value: Value,
    /// What it does.
    pub help: String,
}

impl Entry {
    /// Makes an entry.
    pub fn new(spellings: &[&str], value: Value, help: &str) -> Self {
        Self {
            spellings: spellings.iter().map(|&spelling| spelling.to_owned()).collect(),
            value,
            help: help.to_owned(),
        }
    }

    /// Each way to write the flag: all that comes before the value, and the name of the value.
    pub fn forms(&self) -> impl Iterator<Item = (String, &'static str)> {
        self.spellings.iter().map(|spelling| match self.value {
            Value::Bare => (spelling.clone(), ""),
            Value::Joined(name) | Value::Separate(name) | Value::Either(name) if spelling.starts_with("--") => {
                (format!("{spelling}="), name)
            }
            Value::Joined(name) => (spelling.clone(), name),
            Value::Separate(name) | Value::Either(name) => (format!("{spelling} "), name),
        })
    }

    /// Each of the forms in one piece.
    pub fn usages(&self) -> impl Iterator<Item = String> {
        self.forms().map(|(flag, value)| flag + value)
    }

    /// Adds the lines of `--help` for this flag, with at most so many of its spellings.
    pub fn write_help(&self, text: &mut String, spellings: usize) {
        let usages = self.usages().take(spellings).collect::<Vec<_>>().join(", ");
        wrap(text, &format!("  {usages:0$} ", HELP_COLUMN - 3), self.help.split(' '));
    }
}

impl Topic {
    /// The words that go before the listed flags.
    pub fn list_heading(&self) -> &'static str {
        if self.described.is_empty() { "" } else { "Opposites: " }
    }
}

/// Every flag.
pub fn topics() -> Vec<Topic> {
    let mut topics: Vec<Topic> = SECTIONS
        .iter()
        .map(|section| {
            let entries = section.flags.iter().map(|flag| Entry::new(flag.spellings, flag.value, flag.help));
            let (listed, described) = entries.partition(|entry| entry.help.is_empty());
            Topic { title: section.title, described, listed }
        })
        .collect();
    let limit = |&limit: &Limit| {
        let help = format!("Allow N {} (default: {}).", limit.noun(), Limits::default().get(limit));
        Entry::new(&[&format!("{}=", limit.flag())], Value::Joined("N"), &help)
    };
    let limits = Topic { title: "Limits", described: Limit::ALL.iter().map(limit).collect(), listed: Vec::new() };
    topics.insert(topics.partition_point(|topic| !topic.described.is_empty()), limits);
    topics
}

/// Every flag by its usual spelling, for `--help`.
pub fn help() -> String {
    let mut text = String::new();
    for topic in topics() {
        _ = writeln!(text, "\n{}:", topic.title);
        for entry in &topic.described {
            entry.write_help(&mut text, 1);
        }
        if !topic.listed.is_empty() {
            wrap(&mut text, &format!("  {}", topic.list_heading()), topic.listed.iter().flat_map(Entry::usages));
        }
    }
    text
}

/// Writes `words` in lines that start in the column where `lead` ends.
fn wrap(text: &mut String, lead: &str, words: impl Iterator<Item = impl AsRef<str>>) {
    let mut line = lead.to_owned();
    for word in words {
        if line.len() + word.as_ref().len() > WIDTH {
            _ = writeln!(text, "{}", line.trim_end());
            line = " ".repeat(lead.len());
        }
        line = line + word.as_ref() + " ";
    }
    _ = writeln!(text, "{}", line.trim_end());
}

/// Every flag by every spelling, in Markdown.
pub fn reference() -> String {
    let code = |entries: &[Entry]| {
        entries.iter().flat_map(Entry::usages).map(|usage| format!("`{usage}`")).collect::<Vec<_>>().join(", ")
    };
    let mut text = String::new();
    for topic in topics() {
        _ = writeln!(text, "\n### {}", topic.title);
        if !topic.described.is_empty() {
            text += "\n| Flag | Effect |\n|---|---|\n";
        }
        for entry in &topic.described {
            _ = writeln!(text, "| {} | {} |", code(std::slice::from_ref(entry)), entry.help);
        }
        if !topic.listed.is_empty() {
            _ = writeln!(text, "\n{}{}.", topic.list_heading(), code(&topic.listed));
        }
    }
    text
}
