//! `--help`, the manual page and the completions.

use cppx_testkit::Scratch;

/// Each subcommand, as `cppx --help` lists them, after the empty name of the program itself.
fn subcommands(scratch: &Scratch) -> Vec<String> {
    let help = scratch.run("cppx --help").success();
    let names = help.lines().filter_map(|line| line.strip_prefix("  cppx ")?.split(' ').next());
    [""].into_iter().chain(names.filter(|name| !name.starts_with('['))).map(str::to_owned).collect()
}

fn scratch() -> Scratch {
    Scratch::new(&[("source/a.c", ""), ("some file.c", "")])
}

/// Command lines, and what a shell offers for their last words.
const COMPLETIONS: [(&str, &str); 7] = [
    ("cppx bat", "batch"),
    ("cppx -isyst", "-isystem"),
    ("cppx -x ass", "assembler-with-cpp"),
    ("cppx -I so", "source"),
    ("cppx batch --out-d", "--out-dir"),
    ("cppx cmake --log-c", "--log-context"),
    ("cppx generate z", "zsh"),
];

#[test]
fn the_manual_page_holds_every_flag_of_every_help() {
    let scratch = scratch();
    let page = scratch.run("cppx generate man").success().replace(r"\-", "-");
    for name in subcommands(&scratch) {
        let help = scratch.run(&format!("cppx {name} --help")).success();
        let flags: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("  -")?.split([' ', ',', '=']).next()).collect();
        assert!(!flags.is_empty(), "cppx {name}");
        for flag in flags {
            assert!(page.replace(r"\fR\fI", "").contains(&format!(r"\fB-{flag}")), "cppx {name} -{flag}");
        }
    }
    scratch.run("cppx generate csh").fails(2, "one of man, bash, zsh and fish");
}

#[test(needs(Groff))]
fn the_manual_page_is_sound_roff() {
    let ran = scratch().run("cppx generate man | groff -man -ww -Tascii -P-cbou");
    assert_eq!(ran.stderr, "");
    assert!(ran.success().contains("-MF FILE"));
}

#[test(needs(Bash))]
fn bash_completes() {
    let scratch = scratch();
    let complete = |words: &str| {
        let call = format!("COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _cppx");
        scratch.write("try", &format!("eval \"$(cppx generate bash)\"; {call}; printf '<%s>' \"${{COMPREPLY[@]}}\""));
        scratch.words("bash try")
    };
    let more = [("cppx -std = c9", "c99"), ("cppx -Iso", "-Isource"), ("cppx -P som", "some file.c")];
    for (line, expected) in COMPLETIONS.into_iter().chain(more) {
        assert_eq!(complete(line), format!("<{expected}>"), "{line}");
    }
}

#[test(needs(Fish))]
fn fish_completes() {
    let scratch = scratch();
    for (line, expected) in COMPLETIONS {
        let offered = scratch
            .words(&format!("HOME=$PWD fish --no-config -c 'cppx generate fish | source; complete -C \"{line}\"'"));
        assert_eq!(offered.split([' ', '/']).next(), Some(expected), "{line}");
    }
}

/// zsh completes only on a terminal, so this types the line and a tab into one, and then has the line printed.
#[test(needs(Zsh))]
fn zsh_completes() {
    let scratch = scratch();
    scratch.run("cppx generate zsh > _cppx").success();
    scratch.write(
        "try",
        "zmodload zsh/zpty; zpty shell zsh -f -i\n\
         zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u -D; cppx() { print -r -- cppx $@ >> lines }'\n\
         for line; zpty -w shell $line$'\\t'\n\
         zpty -w shell exit; while zpty -r shell ignored; do :; done",
    );
    let lines: String = COMPLETIONS.iter().map(|(line, _)| format!(" '{line}'")).collect();
    scratch.run(&format!("TERM=vt100 zsh -f try{lines}")).success();
    let expected = COMPLETIONS.map(|(line, word)| format!("{} {word}", line.rsplit_once(' ').unwrap().0));
    assert_eq!(
        scratch.read("lines").lines().map(|line| line.trim_end_matches(['/', '='])).collect::<Vec<_>>(),
        expected
    );
}
