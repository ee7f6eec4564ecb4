//! Writes results as SARIF 2.1.0, with what GitHub's code scanning asks for. Section numbers are the specification's.
//!
//! The caller brings its own rules, so this knows nothing of what was looked for.

use std::io::{self, Write};
use std::ops::Range;
use std::path::{Component, Path};

use cppx_token::diagnostic::{Diagnostic, Place, Severity};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::json::indented;

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
/// What relative paths start from (§3.4.4). A consumer takes it for the root of the sources.
const SOURCE_ROOT: &str = "%SRCROOT%";

/// One run of the program.
pub(crate) struct Log<'a> {
    pub(crate) rules: Vec<RuleDescriptor<'a>>,
    pub(crate) results: Vec<LogResult<'a>>,
    /// What kept the run from seeing everything. An error among them marks it as failed.
    pub(crate) notifications: &'a [Diagnostic],
}

pub(crate) struct RuleDescriptor<'a> {
    /// Words in lower case, with `-` between them.
    pub(crate) id: &'a str,
    /// One sentence.
    pub(crate) summary: &'a str,
    /// What goes wrong, in at most 1,024 characters.
    pub(crate) description: &'a str,
    /// What to do about it. Code in backquotes is the only markup.
    pub(crate) help: String,
    pub(crate) severity: Severity,
}

pub(crate) struct LogResult<'a> {
    /// An index into [`Log::rules`].
    pub(crate) rule: usize,
    pub(crate) message: String,
    pub(crate) mark: &'a Mark,
    /// Other places that matter, each with what it is.
    pub(crate) related: &'a [(String, Mark)],
}

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    /// Where it starts.
    pub(crate) place: Place,
    /// There is none for text that is in no file, such as a `-D`.
    pub(crate) region: Option<Region>,
}

/// The rest of a [`Mark`], as SARIF has it. Columns count UTF-16 code units from 1, and the end is past the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    start_column: usize,
    end_line: usize,
    end_column: usize,
    /// A hash of the text around the start, by which a result is known again after its line has moved.
    fingerprint: u64,
}

impl Mark {
    /// The bytes `range` of a file's `text`. They start at `place`, whose column counts bytes.
    pub(crate) fn new(place: Place, text: &[u8], range: Range<usize>) -> Self {
        let (before, rest) = text.split_at(range.start.min(text.len()));
        let before = &before[before.len().saturating_sub((place.column() as usize).saturating_sub(1))..];
        let marked = &rest[..range.len().min(rest.len())];
        let start_column = 1 + utf16_length(before);
        let end_column = match memchr::memrchr(b'\n', marked) {
            Some(newline) => 1 + utf16_length(&marked[newline + 1..]),
            None => start_column + utf16_length(marked),
        };
        let end_line = place.line() as usize + memchr::memchr_iter(b'\n', marked).count();
        let region = Region { start_column, end_line, end_column, fingerprint: fingerprint(before, rest) };
        Self { place, region: Some(region) }
    }
}

fn utf16_length(bytes: &[u8]) -> usize {
    if bytes.is_ascii() { bytes.len() } else { String::from_utf8_lossy(bytes).encode_utf16().count() }
}

/// FNV-1a, which is the same in every release, of the near part of a line without its white space.
fn fingerprint(before: &[u8], rest: &[u8]) -> u64 {
    const NEAR: usize = 100;
    let is_visible = |byte: &&u8| !byte.is_ascii_whitespace();
    let before = before.iter().rev().filter(is_visible).take(NEAR);
    let rest = rest.iter().take_while(|&&byte| byte != b'\n').filter(is_visible).take(NEAR);
    before.chain(rest).fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

impl Log<'_> {
    pub(crate) fn write(&self, mut out: impl Write) -> io::Result<()> {
        let version = env!("CARGO_PKG_VERSION");
        let rules = Value::from_iter(self.rules.iter().map(rule_descriptor));
        let has_failed = self.notifications.iter().any(|notification| level(notification.severity()) == "error");
        let run = json!({
            "tool": { "driver": { "name": "cppx", "version": version, "semanticVersion": version, "rules": rules } },
            "invocations": [{
                "executionSuccessful": !has_failed,
                "toolExecutionNotifications": Value::from_iter(self.notifications.iter().map(notification)),
            }],
            "columnKind": "utf16CodeUnits",
            "results": self.results(),
        });
        writeln!(out, "{}", indented(&json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] })))
    }

    fn results(&self) -> Vec<Value> {
        // Results on lines that read the same are told apart by their order.
        let mut occurrences = FxHashMap::default();
        let mut results = Vec::new();
        for result in &self.results {
            let hash = result.mark.region.map_or(0, |region| region.fingerprint);
            let occurrence = occurrences.entry((result.rule, result.mark.place.file(), hash)).or_insert(0);
            *occurrence += 1;
            results.push(self.result(result, &format!("{hash:016x}:{occurrence}")));
        }
        results
    }

    fn result(&self, result: &LogResult, fingerprint: &str) -> Value {
        let rule = &self.rules[result.rule];
        let mut text = escaped(&result.message);
        let mut related = Vec::new();
        for (id, (note, mark)) in result.related.iter().filter(|(_, mark)| mark.region.is_some()).enumerate() {
            // §3.11.6. GitHub shows a related location only if the message links to it.
            text += &format!("\n[{}]({id}).", without_brackets(&without_placeholders(note)));
            related.push(json!({ "id": id, "message": message(note), "physicalLocation": physical_location(mark) }));
        }
        json!({
            "ruleId": rule.id,
            "ruleIndex": result.rule,
            "level": level(rule.severity),
            "message": { "text": text },
            "locations": [{ "physicalLocation": physical_location(result.mark) }],
            "relatedLocations": related,
            "partialFingerprints": { "lineText/v1": fingerprint },
        })
    }
}

fn rule_descriptor(rule: &RuleDescriptor) -> Value {
    let capitalized =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
    let help = escaped(&format!("{}\n\n{}", rule.description, rule.help));
    json!({
        "id": rule.id,
        "name": rule.id.split('-').map(capitalized).collect::<Vec<String>>().concat(),
        "shortDescription": message(rule.summary),
        "fullDescription": message(rule.description),
        "help": { "text": help, "markdown": help },
        "defaultConfiguration": { "level": level(rule.severity) },
    })
}

/// A diagnostic's column counts bytes of a line that is no longer at hand, so only its line is given.
fn notification(diagnostic: &Diagnostic) -> Value {
    let mut value = json!({ "level": level(diagnostic.severity()), "message": message(diagnostic.message()) });
    if let Some(place) = diagnostic.place().filter(|place| place.line() > 0) {
        let region = json!({ "startLine": place.line() });
        let location = json!({ "artifactLocation": artifact_location(place.file()), "region": region });
        value["locations"] = json!([{ "physicalLocation": location }]);
    }
    value
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        _ => "error",
    }
}

fn physical_location(mark: &Mark) -> Value {
    let mut location = json!({ "artifactLocation": artifact_location(mark.place.file()) });
    if let Some(Region { start_column, end_line, end_column, .. }) = mark.region {
        location["region"] = json!({
            "startLine": mark.place.line(),
            "startColumn": start_column,
            "endLine": end_line,
            "endColumn": end_column,
        });
    }
    location
}

fn artifact_location(path: &Path) -> Value {
    let mut segments = Vec::new();
    for component in path.components() {
        match component {
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir if segments.last().is_some_and(|last| last != "..") => drop(segments.pop()),
            // Windows: the `:` of a drive stays as it is.
            Component::Prefix(drive) => segments.push(percent_encoded(drive.as_os_str().as_encoded_bytes(), b":")),
            _ => segments.push(percent_encoded(component.as_os_str().as_encoded_bytes(), b"")),
        }
    }
    let uri = segments.join("/");
    if path.is_absolute() {
        json!({ "uri": format!("file:///{uri}") })
    } else {
        json!({ "uri": uri, "uriBaseId": SOURCE_ROOT })
    }
}

/// RFC 3986 §2.1, for all but the unreserved characters and those that are `kept`.
fn percent_encoded(bytes: &[u8], kept: &[u8]) -> String {
    let mut text = String::new();
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) || kept.contains(&byte) {
            text.push(byte.into());
        } else {
            text += &format!("%{byte:02X}");
        }
    }
    text
}

fn message(text: &str) -> Value {
    json!({ "text": escaped(text) })
}

/// Text that holds no placeholder and no link. `table[i](x)` would be a link, even in plain text.
fn escaped(text: &str) -> String {
    let text = without_placeholders(text);
    if text.contains("](") { without_brackets(&text) } else { text }
}

/// §3.11.5: `{0}` is a placeholder, so every brace is doubled.
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// §3.11.6: a backslash makes a square bracket, or another backslash, stand for itself.
fn without_brackets(text: &str) -> String {
    text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]")
}
