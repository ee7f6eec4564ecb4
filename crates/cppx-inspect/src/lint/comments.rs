//! Comments that turn rules off: `cppx-lint: disable=RULE,…` for a line, and `disable-file` for a whole file.

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::Rule;

const MARK: &[u8] = b"cppx-lint:";

/// What the comments of one file turn off: a line, or none for the whole file, and a rule, or none for all.
#[derive(Default)]
pub(super) struct Waivers(FxHashSet<(Option<u32>, Option<Rule>)>);

struct Waiver {
    /// None for the whole file.
    line: Option<u32>,
    /// None for all of them.
    rules: Option<Vec<Rule>>,
}

impl Waivers {
    /// `openers` are the ways in which a comment starts.
    pub(super) fn read(text: &[u8], openers: &[&str]) -> Self {
        let mut waivers = Self::default();
        if memmem::find(text, MARK).is_none() {
            return waivers;
        }
        let lines = (1..).zip(text.split(|&byte| byte == b'\n'));
        for Waiver { line, rules } in lines.filter_map(|(number, line)| Waiver::read(number, line, openers)) {
            match rules {
                Some(rules) => waivers.0.extend(rules.into_iter().map(|rule| (line, Some(rule)))),
                None => _ = waivers.0.insert((line, None)),
            }
        }
        waivers
    }

    pub(super) fn cover(&self, rule: Rule, line: u32) -> bool {
        [None, Some(line)]
            .into_iter()
            .any(|line| self.0.contains(&(line, None)) || self.0.contains(&(line, Some(rule))))
    }
}

impl Waiver {
    fn read(number: u32, line: &[u8], openers: &[&str]) -> Option<Self> {
        let (before, rest) = line.split_at(memmem::find(line, MARK)?);
        let code = openers.iter().find_map(|opener| before.trim_ascii_end().strip_suffix(opener.as_bytes()))?;
        let rest = String::from_utf8_lossy(&rest[MARK.len()..]).replace(", ", ",");
        let word = rest.split([' ', '\t', '*', '\r']).find(|word| !word.is_empty())?;
        let (verb, names) = word.split_once('=').map_or((word, None), |(verb, names)| (verb, Some(names)));
        let line = match verb {
            // A comment on a line of its own speaks of the next.
            "disable" => Some(number + u32::from(code.trim_ascii().is_empty())),
            "disable-file" => None,
            _ => return None,
        };
        Some(Self { line, rules: names.map(|names| names.split(',').filter_map(Rule::from_name).collect()) })
    }
}
