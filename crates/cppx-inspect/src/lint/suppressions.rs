//! Comments that turn rules off: `cppx-lint: disable=RULE,…` for a line, and `disable-file` for a whole file.

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::rule::Rule;

const MARKER: &[u8] = b"cppx-lint:";

/// What the comments of one file turn off, and where. No rule stands for all rules.
#[derive(Default)]
pub(super) struct Suppressions(FxHashSet<(Extent, Option<Rule>)>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Extent {
    File,
    Line(u32),
}

impl Suppressions {
    /// `openers` are the ways in which a comment starts.
    pub(super) fn read(text: &[u8], openers: &[&str]) -> Self {
        let mut suppressions = Self::default();
        if memmem::find(text, MARKER).is_some() {
            for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')) {
                suppressions.read_line(number, line, openers);
            }
        }
        suppressions
    }

    fn read_line(&mut self, number: u32, line: &[u8], openers: &[&str]) {
        let Some(marker) = memmem::find(line, MARKER) else { return };
        let before = line[..marker].trim_ascii_end();
        let Some(code) = openers.iter().find_map(|opener| before.strip_suffix(opener.as_bytes())) else { return };
        let rest = String::from_utf8_lossy(&line[marker + MARKER.len()..]).replace(", ", ",");
        let Some(word) = rest.split([' ', '\t', '*', '\r']).find(|word| !word.is_empty()) else { return };
        let (verb, names) = match word.split_once('=') {
            Some((verb, names)) => (verb, Some(names)),
            None => (word, None),
        };
        let extent = match verb {
            // A comment on a line of its own applies to the next line.
            "disable" if code.trim_ascii().is_empty() => Extent::Line(number + 1),
            "disable" => Extent::Line(number),
            "disable-file" => Extent::File,
            _ => return,
        };
        let Some(names) = names else {
            self.0.insert((extent, None));
            return;
        };
        for rule in names.split(',').filter_map(Rule::from_name) {
            self.0.insert((extent, Some(rule)));
        }
    }

    /// Whether `rule` is turned off on this line.
    pub(super) fn contains(&self, rule: Rule, line: u32) -> bool {
        let is_off = |extent| self.0.contains(&(extent, None)) || self.0.contains(&(extent, Some(rule)));
        is_off(Extent::File) || is_off(Extent::Line(line))
    }
}
