//! The manual page.

use cppx_build::command::{self, Entry};
use roff::{Inline, Roff, bold, italic, roman};

use super::{CONVENTIONS, SUBCOMMANDS, SUMMARY, Subcommand, usages};

const ENVIRONMENT: [(&str, &str); 5] = [
    ("CPATH", "Directories that follow those of -I."),
    ("C_INCLUDE_PATH, CPLUS_INCLUDE_PATH", "Directories that follow those of -isystem, for C or C++."),
    ("SOURCE_DATE_EPOCH", "The time for __DATE__ and __TIME__."),
    ("CPPX_CACHE_DIR", "Where compilers' answers are kept. The default is $XDG_CACHE_HOME/cppx or ~/.cache/cppx."),
    ("NO_COLOR", "Turns off colour, unless a flag asks for it."),
];

pub(super) fn page() -> String {
    let mut roff = Roff::new();
    roff.control("TH", ["CPPX", "1", "\"\"", concat!("cppx ", env!("CARGO_PKG_VERSION"))]);
    // A flag must not be hyphenated, and a list of them cannot be justified.
    roff.control("nh", []).control("ad", ["l"]);
    roff.control("SH", ["NAME"]).text([roman(format!("cppx - {SUMMARY}"))]);
    roff.control("SH", ["SYNOPSIS"]);
    for (usage, summary) in usages() {
        define(&mut roff, vec![bold("cppx "), roman(usage)], summary);
    }
    roff.control("SH", ["DESCRIPTION"]).text([roman(CONVENTIONS)]);
    roff.control("SH", ["OPTIONS"]);
    for topic in command::topics() {
        roff.control("SS", [topic.title]);
        describe(&mut roff, &topic.described);
        if !topic.listed.is_empty() {
            let list = [vec![roman(topic.list_heading())], spellings(&topic.listed)].concat();
            if !topic.described.is_empty() {
                roff.control("PP", []);
            }
            roff.text(list);
        }
    }
    roff.control("SH", ["COMMANDS"]);
    for subcommand in SUBCOMMANDS {
        describe_subcommand(&mut roff, subcommand);
    }
    roff.control("SH", ["ENVIRONMENT"]);
    for (name, effect) in ENVIRONMENT {
        define(&mut roff, vec![bold(name)], effect);
    }
    roff.control("SH", ["SEE ALSO"]).text([bold("cpp"), roman("(1), "), bold("cmake-language"), roman("(7)")]);
    roff.render()
}

fn describe_subcommand(roff: &mut Roff, subcommand: &Subcommand) {
    roff.control("SS", [format!("cppx {} {}", subcommand.name, subcommand.arguments).as_str()]);
    for (index, paragraph) in subcommand.description.split("\n\n").enumerate() {
        if index > 0 {
            roff.control("PP", []);
        }
        roff.text([roman(paragraph)]);
    }
    describe(roff, &subcommand.entries());
    if !subcommand.examples.is_empty() {
        roff.control("PP", []).control("EX", []).text([roman(subcommand.examples.join("\n"))]).control("EE", []);
    }
}

fn describe(roff: &mut Roff, entries: &[Entry]) {
    for entry in entries {
        define(roff, spellings(std::slice::from_ref(entry)), &entry.help);
    }
}

fn define(roff: &mut Roff, term: Vec<Inline>, meaning: &str) {
    roff.control("TP", []).text(term).text([roman(meaning)]);
}

fn spellings(entries: &[Entry]) -> Vec<Inline> {
    let forms = entries.iter().flat_map(Entry::forms);
    forms.flat_map(|(flag, value)| [roman(", "), bold(flag), italic(value)]).skip(1).collect()
}
