//! Completions for zsh, as a file for a directory in `$fpath`.

use std::fmt::Write;

use super::completion::{Choice, Context, Flag, ValuePlace};

pub(super) fn script(contexts: &[Context]) -> String {
    let mut text = "#compdef cppx\n\nlocal subcommand=\nlocal -a subcommands=(\n".to_owned();
    for subcommand in contexts.iter().filter_map(|context| context.subcommand) {
        _ = writeln!(text, "  {}", quote(&format!("{}:{}", subcommand.name, subcommand.summary.trim_end_matches('.'))));
    }
    text += ")\n(( CURRENT > 2 )) && subcommand=$words[2]\n\ncase $subcommand in\n";
    for context in contexts {
        _ = match context.subcommand {
            Some(subcommand) => writeln!(text, "{})\n  shift words\n  (( CURRENT-- ))", subcommand.name),
            None => writeln!(text, "*)\n  (( CURRENT == 2 )) && _describe subcommand subcommands"),
        };
        text += "  _arguments : \\\n";
        for flag in &context.flags {
            _ = writeln!(text, "    {} \\", quote(&specification(flag)));
        }
        _ = writeln!(text, "    {}\n  ;;", quote(&format!("*:operand:{}", action(context.operands))));
    }
    text + "esac\n"
}

/// What `_arguments` is told of a flag.
fn specification(Flag { name, help, value }: &Flag) -> String {
    // At the end of a name, these would say how the value is joined.
    let stem = name.trim_end_matches(['+', '-']);
    let name = stem.to_owned() + &escape(&name[stem.len()..], "+-");
    let help = if help.is_empty() { String::new() } else { format!("[{}]", escape(help, "\\[]:")) };
    let Some((place, choice)) = *value else { return format!("*{name}{help}") };
    let place = match place {
        ValuePlace::Joined => "-",
        ValuePlace::Equals => "=-",
        ValuePlace::Separate => "",
        ValuePlace::JoinedOrSeparate => "+",
        ValuePlace::EqualsOrSeparate => "=",
    };
    format!("*{name}{place}{help}:value:{}", action(choice))
}

fn action(choice: Choice) -> String {
    match choice {
        Choice::File => "_files".to_owned(),
        Choice::Directory => "_files -/".to_owned(),
        Choice::Program => "_command_names -e".to_owned(),
        Choice::Among(words) => format!("({})", words.replace('|', " ")),
        Choice::Unknown => " ".to_owned(),
    }
}

fn escape(text: &str, special: &str) -> String {
    text.chars()
        .flat_map(|character| special.contains(character).then_some('\\').into_iter().chain([character]))
        .collect()
}

fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
