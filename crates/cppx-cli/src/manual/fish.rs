//! Completions for fish.

use std::fmt::Write;

use super::completion::{Choice, Context, Flag, ValuePlace};

const START: &str = "# Completes the command line of cppx in fish.

function __cppx_subcommand_is
    set --local words (commandline --tokenize --current-process --cut-at-cursor)
    contains -- \"$words[2]\" $argv
end

";

pub(super) fn script(contexts: &[Context]) -> String {
    let mut text = START.to_owned();
    let names: Vec<&str> = contexts.iter().filter_map(|context| Some(context.subcommand?.name)).collect();
    for context in contexts {
        let condition = match context.subcommand {
            Some(subcommand) => {
                let summary = quote(subcommand.summary.trim_end_matches('.'));
                _ = writeln!(text, "complete -c cppx -n __fish_is_first_arg -a {} -d {summary}", subcommand.name);
                format!("__cppx_subcommand_is {}", subcommand.name)
            }
            None => format!("not __cppx_subcommand_is {}", names.join(" ")),
        };
        let start = format!("complete -c cppx -n {}", quote(&condition));
        _ = writeln!(text, "{start} {}", arguments(context.operands));
        for flag in &context.flags {
            _ = writeln!(text, "{start} {}", describe(flag));
        }
    }
    text
}

fn describe(Flag { name, help, value }: &Flag) -> String {
    let name = match name.strip_prefix("--") {
        Some(long) => format!("-l {}", quote(long)),
        // fish would let a flag with `-s` share its dash with others.
        None if name.len() == 2 && matches!(value, Some((ValuePlace::JoinedOrSeparate, _))) => {
            format!("-s {}", &name[1..])
        }
        None => format!("-o {}", quote(&name[1..])),
    };
    match value {
        None | Some((ValuePlace::Joined, _)) => format!("{name} -d {}", quote(help)),
        Some((_, choice)) => format!("{name} -d {} -r {}", quote(help), arguments(*choice)),
    }
}

fn arguments(choice: Choice) -> String {
    match choice {
        Choice::File => "-F".to_owned(),
        Choice::Directory => "-f -a '(__fish_complete_directories)'".to_owned(),
        Choice::Program => "-f -a '(__fish_complete_command)'".to_owned(),
        Choice::Among(words) => format!("-f -a '{}'", words.replace('|', " ")),
        Choice::Unknown => "-f".to_owned(),
    }
}

fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
}
