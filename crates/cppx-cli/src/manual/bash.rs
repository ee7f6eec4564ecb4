//! Completions for bash. They need nothing from the bash-completion package.

use std::fmt::Write;

use super::completion::{Choice, Context, Flag, ValuePlace};

const START: &str = r#"# Completes the command line of cppx in bash.

# Offers what compgen makes of the arguments. It reads $word and $joined from its caller.
_cppx_offer() {
    local match
    while IFS= read -r match; do
        COMPREPLY+=("$joined$match")
    done < <(compgen "$@" -- "$word")
    [[ $1 == -[df] ]] && compopt -o filenames 2>/dev/null
    [[ ${COMPREPLY[*]} == *= ]] && compopt -o nospace 2>/dev/null
    return 0
}

_cppx() {
    local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} joined= subcommand=
    COMPREPLY=()
    ((COMP_CWORD > 1)) && subcommand=${COMP_WORDS[1]}
    # bash makes a word of each '='.
    if [[ $word == = ]]; then
        word= flag+==
    elif [[ $flag == = ]]; then
        flag=${COMP_WORDS[COMP_CWORD - 2]}=
    elif [[ $word == -I[^-]* ]]; then
        word=${word#-I} flag=-I joined=-I
    fi
    case $subcommand in
"#;

const END: &str = "    esac\n}\n\ncomplete -F _cppx cppx\n";

pub(super) fn script(contexts: &[Context]) -> String {
    let mut text = START.to_owned();
    for context in contexts {
        _ = writeln!(
            text,
            "    {})\n        case $flag in",
            context.subcommand.map_or("*", |subcommand| subcommand.name)
        );
        for flag in &context.flags {
            let patterns = match flag.value {
                None | Some((ValuePlace::Joined, _)) => continue,
                Some((ValuePlace::Equals, _)) => format!("{}=", flag.name),
                Some((ValuePlace::EqualsOrSeparate, _)) => format!("{0} | {0}=", flag.name),
                Some((ValuePlace::Separate | ValuePlace::JoinedOrSeparate, _)) => flag.name.clone(),
            };
            _ = writeln!(text, "        {patterns}) {} ;;", flag.value.map_or(String::new(), |value| offer(value.1)));
        }
        let flags: Vec<String> = context.flags.iter().map(word).collect();
        _ = writeln!(text, "        *)\n            if [[ $word == -* ]]; then");
        _ = writeln!(text, "                _cppx_offer -W '{}'\n            else", flags.join(" "));
        if context.subcommand.is_none() {
            let names: Vec<&str> = contexts.iter().filter_map(|context| Some(context.subcommand?.name)).collect();
            _ = writeln!(text, "                ((COMP_CWORD == 1)) && _cppx_offer -W '{}'", names.join(" "));
        }
        _ = writeln!(text, "                {}\n            fi ;;\n        esac ;;", offer(context.operands));
    }
    text + END
}

fn word(flag: &Flag) -> String {
    flag.name.clone() + if matches!(flag.value, Some((ValuePlace::Equals, _))) { "=" } else { "" }
}

fn offer(choice: Choice) -> String {
    match choice {
        Choice::File => "_cppx_offer -f".to_owned(),
        Choice::Directory => "_cppx_offer -d".to_owned(),
        Choice::Program => "_cppx_offer -c".to_owned(),
        Choice::Among(words) => format!("_cppx_offer -W '{}'", words.replace('|', " ")),
        Choice::Unknown => ":".to_owned(),
    }
}
