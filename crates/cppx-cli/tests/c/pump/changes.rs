//! Each answer has the files as they are when it is asked for.

use std::collections::BTreeSet;
use std::fs;

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

use super::{Session, contents};

const COMMAND: &str = "gcc -c a.c -nostdinc -Iearly -Ilink -Ilate";
/// No change to `/proc` is announced, so a server that has looked there goes by `stat`.
const UNWATCHED: &str = "-I/proc/sys";

fn project() -> Scratch {
    Scratch::new(&[("a.c", "#include <h.h>\n"), ("late/h.h", "0")])
}

/// Makes each change in turn, with and without a watch, and checks the text of the header that is sent after it.
#[track_caller]
fn check(steps: &[(&str, &str)]) {
    for flags in ["", UNWATCHED] {
        let scratch = project();
        let session = Session::start(&scratch);
        for (change, expected) in [&[("true", "0")], steps].concat() {
            scratch.run(change).success();
            let mut mirror = session.mirror(&format!("{COMMAND} {flags}"));
            mirror.retain(|name, text| name.ends_with(".h") && !text.starts_with("->"));
            assert_eq!(Vec::from_iter(mirror.into_values()).concat(), expected, "after {change}, with '{flags}'");
        }
        let has_fallen_back = scratch.read("said").contains("changes cannot be watched");
        assert_eq!(has_fallen_back, flags == UNWATCHED, "{}", scratch.read("said"));
    }
}

#[test(needs(Gcc))]
fn a_header_may_be_rewritten() {
    check(&[
        ("printf 1 > late/h.h", "1"),
        ("printf 2 > new && mv new late/h.h", "2"),
        ("printf 3 > new && touch -r late/h.h new && cp -p new late/h.h", "3"),
        ("ln late/h.h elsewhere", "3"),
        ("printf 4 > elsewhere", "4"),
    ]);
}

#[test(needs(Gcc))]
fn a_header_may_be_added_earlier_on_the_path_or_removed() {
    check(&[
        ("mkdir early", "0"),
        ("printf 1 > early/h.h", "1"),
        ("rm early/h.h", "0"),
        ("rm late/h.h", ""),
        ("printf 2 > late/h.h", "2"),
    ]);
}

#[test(needs(Gcc))]
fn links_and_directories_may_be_replaced() {
    check(&[
        ("ln -s far/one link", "0"),
        ("mkdir -p far/one far/two && printf 1 > far/one/h.h && printf 2 > far/two/h.h", "1"),
        ("ln -sfn far/two link", "2"),
        ("mv far gone && mkdir -p far/two && ln -s ../../target.h far/two/h.h", "0"),
        ("printf 3 > target.h", "3"),
        ("mv gone/one early", "1"),
    ]);
}

#[test(needs(Gcc))]
fn a_change_is_seen_among_more_events_than_the_system_keeps() {
    let scratch = project();
    let session = Session::start(&scratch);
    assert_eq!(session.mirror(COMMAND)["late/h.h"], "0");
    let room: usize = fs::read_to_string("/proc/sys/fs/inotify/max_queued_events").unwrap().trim().parse().unwrap();
    scratch.write("one", "");
    for _ in 0..room.min(1 << 20) / 4 + 1 {
        fs::rename(scratch.path("one"), scratch.path("two")).unwrap();
        fs::rename(scratch.path("two"), scratch.path("one")).unwrap();
    }
    scratch.write("late/h.h", "1");
    assert_eq!(session.mirror(COMMAND)["late/h.h"], "1");
}

#[test(needs(Gcc, Strace))]
fn a_header_that_has_not_changed_is_not_looked_at_again() {
    let count_looks = |jobs: usize| {
        let scratch = project();
        let session = Session::start_with(&scratch, "strace -f -e trace=%file -o calls");
        for job in 0..jobs {
            scratch.write(&format!("late/{job}.o"), "");
            assert_eq!(session.files(COMMAND), "a.c late/h.h");
        }
        drop(session);
        scratch.read("calls").lines().filter(|call| call.contains("/h.h")).count()
    };
    assert_eq!(count_looks(3), count_looks(10));
}

#[test(needs(Gcc))]
fn a_copy_outlives_a_change_and_is_removed_in_the_end() {
    let scratch = project();
    let session = Session::start(&scratch);
    let header = || session.ask(COMMAND).into_iter().find(|copy| copy.ends_with("h.h.lzo")).unwrap();
    let first = header();
    assert_eq!(header(), first);
    scratch.write("late/h.h", "1");
    assert_eq!([header(), first].map(|copy| contents(&copy)), ["1", "0"]);
    let mut names = BTreeSet::new();
    for version in 0..150 {
        scratch.write("late/h.h", &version.to_string());
        let copy = header();
        assert_eq!(contents(&copy), version.to_string());
        names.insert(copy);
    }
    assert!(names.len() < 50, "{names:?}");
}

#[test(needs(Gcc))]
fn after_any_changes_the_answer_is_that_of_a_new_server() {
    let random = &mut fastrand::Rng::with_seed(7);
    let mut source = String::new();
    for number in 0..3 {
        source += &format!("#if __has_include(<h{number}.h>)\n#include <h{number}.h>\n#endif\n");
    }
    let scratch = Scratch::new(&[("a.c", &source)]);
    let session = Session::start(&scratch);
    let mut directories = ["early", "link", "late", "aside"];
    let mut sent = 0;
    for step in 0..120 {
        random.shuffle(&mut directories);
        let [here, there, ..] = directories;
        let number = random.u8(..3);
        let file = format!("h{number}.h");
        let later = format!("\"../aside/h{}.h\"", number + 1);
        let text =
            format!("#if V > {}\n#if __has_include({later})\n#include {later}\n#endif\n#endif\n", random.u8(..4));
        let change = match random.u8(..14) {
            0 => format!("rm -r {here}"),
            1 => format!("mv -T {here} {there}"),
            2 => format!("test -d {there} -a ! -h {there} && rm -rf {here} && ln -s {there} {here}"),
            3 => format!("rm {here}/{file}"),
            4 => format!("test -f {there}/{file} -a ! -h {there}/{file} && ln -sf ../{there}/{file} {here}/{file}"),
            5 => format!("ln -f {there}/{file} {here}/{file}"),
            _ => format!("mkdir {here}; printf '{text}#undef V\n#define V {}\n' > {here}/{file}", random.u8(..8)),
        };
        scratch.run(&change);
        let mirror = session.mirror(COMMAND);
        assert_eq!(mirror, Session::start(&scratch).mirror(COMMAND), "step {step}: {change}");
        sent += mirror.keys().filter(|name| name.ends_with(".h")).count();
    }
    assert!(sent > 100, "{sent}");
}
