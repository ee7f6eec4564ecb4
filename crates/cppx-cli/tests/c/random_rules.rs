//! Seeded random trees of headers, whose Make rules must name the compiler's files, in its spelling and order.

use cppx_testkit::{Scratch, Tool, seeds};
use fastrand::Rng;
use pretty_assertions::assert_eq;

const HEADERS: usize = 5;
const DIRECTORIES: [&str; 3] = [".", "user", "sys"];
/// Spellings of those directories. `ROOT` is the absolute path of the tree.
const SEARCHED: [&str; 8] =
    [".", "user", "./user/", "sys", "ROOT/sys", "ROOT/user/../sys", "ROOT/a_link_to_sys", "ROOT"];

struct Generator {
    rng: Rng,
    has_embed: bool,
}

impl Generator {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    /// A header includes only those with higher numbers, so that every run ends.
    fn line(&mut self, first: usize) -> String {
        let number = self.rng.usize(first..=HEADERS);
        let spelling = self.pick(&["\"N.h\"", "\"N.h\"", "<N.h>", "<N.h>", "\"./N.h\"", "<sys/N.h>", "<linked_N.h>"]);
        let header = spelling.replace('N', &number.to_string());
        match self.rng.u8(..16) {
            0 | 1 => format!("#if __has_include({header})\n#endif\n"),
            2 => format!("#include_next {header}\n"),
            3 => format!(
                "#ifdef GENERATED\n#include {}\n#endif\n",
                self.pick(&["<new.h>", "\"new.h\"", "\"./newer.h\""])
            ),
            4 if first > 0 => "#pragma GCC system_header\n".to_owned(),
            5 if self.has_embed => format!("#embed {}\n", self.pick(&["\"data\"", "<data>"])),
            6 if self.has_embed => "#if __has_embed(\"data\")\n#endif\n".to_owned(),
            _ => format!("#include {header}\n"),
        }
    }

    fn lines(&mut self, count: usize, first: usize) -> String {
        (0..count).map(|_| self.line(first)).collect()
    }

    fn tree(&mut self) -> Scratch {
        let scratch = Scratch::new(&[("main.c", &self.lines(5, 0))]);
        for (index, directory) in DIRECTORIES.into_iter().enumerate() {
            scratch.write(&format!("{directory}/data"), "");
            for number in 0..=HEADERS {
                if directory != "sys" && self.rng.bool() {
                    continue;
                }
                let count = if number < HEADERS { self.rng.usize(..3) } else { 0 };
                let body = self.lines(count, number + 1);
                let name = format!("H{index}_{number}");
                let text = match self.rng.u8(..3) {
                    0 => format!("int {name};\n{body}"),
                    1 => format!("#pragma once\nint {name};\n{body}"),
                    _ => format!("#ifndef {name}\n#define {name}\n{body}#endif\n"),
                };
                scratch.write(&format!("{directory}/{number}.h"), &text);
            }
        }
        let links = format!("for n in $(seq 0 {HEADERS}); do ln -s $n.h sys/linked_$n.h; done");
        scratch.run(&format!("ln -s sys a_link_to_sys; {links}")).success();
        scratch
    }

    fn flags(&mut self, is_clang: bool) -> String {
        let rule = ["-M", "-MM", "-MM", "-MM -MP", "-M -MG -DGENERATED", "-MM -MG -DGENERATED", "-MM -DGENERATED"];
        let mut flags = vec![self.pick(&[&rule[..], &["-MD", "-MMD"]].concat()).to_owned()];
        for _ in 0..self.rng.u8(..4) {
            flags.push(format!("{} {}", self.pick(&["-I", "-I", "-iquote", "-isystem"]), self.pick(&SEARCHED)));
        }
        flags.push(self.pick(&["-isystem sys -I.", "-I. -isystem ROOT/a_link_to_sys", "-idirafter . -Isys"]).into());
        flags.push(self.pick(&["", "", "-include 2.h", "-imacros 3.h", "-include ./sys/1.h -imacros 4.h"]).into());
        if self.has_embed {
            flags.push("--embed-dir=sys".into());
        }
        if !is_clang && self.rng.u8(..4) == 0 {
            flags.push("-fno-canonical-system-headers".into());
        }
        flags.push(self.pick(&["main.c", "./main.c", "ROOT/main.c"]).into());
        flags.join(" ").replace("ROOT", "\"$PWD\"")
    }
}

/// The words of a rule, or `None` if there was an error.
fn rule(scratch: &Scratch, command: &str) -> Option<Vec<String>> {
    let ran = scratch.run(&format!("{command} -w -nostdinc -MF rule > /dev/null && cat rule"));
    let words = ran.stdout.split_whitespace().filter(|&word| word != "\\").map(str::to_owned);
    (ran.code == Some(0)).then(|| words.collect())
}

#[test(needs(Gcc))]
fn rules_name_the_files_that_gcc_names() {
    check(Tool::Gcc);
}

#[test(needs(Clang))]
fn rules_name_the_files_that_clang_names() {
    check(Tool::Clang);
}

fn check(compiler: Tool) {
    let has_embed = Scratch::new(&[("a.c", "#embed \"a.c\"\n")]).run(&format!("{compiler} -E a.c")).code == Some(0);
    let mut compared = 0;
    for seed in seeds(6) {
        let mut generator = Generator { rng: Rng::with_seed(seed), has_embed };
        let scratch = generator.tree();
        for _ in 0..6 {
            let flags = generator.flags(compiler == Tool::Clang);
            let theirs = rule(&scratch, &format!("{compiler} -E {flags}"));
            let ours = rule(&scratch, &format!("cppx --cc={compiler} {flags}"));
            let files = || scratch.run("grep -r . --include='*.[ch]'").stdout;
            assert_eq!(theirs, ours, "seed {seed}: {compiler} {flags}\n{}", files());
            if theirs.is_some() {
                compared += 1;
            }
        }
    }
    assert!(compared > 0, "{compiler} refused every tree");
}
