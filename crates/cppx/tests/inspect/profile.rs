//! Counts are exact, so they are what is tested. Times are not.

use cppx::Source;
use cppx::inspect::{CostKind, Inspector, Order, Profile};
use pretty_assertions::assert_eq;

use super::{c, cmake, config, json, no_fault, written};

/// The name, the end of the place, the calls and the work of each cost.
fn rows(profile: &Profile, kind: CostKind, order: Order) -> Vec<String> {
    let costs = profile.costs(kind, order).into_iter().filter(|cost| cost.work() > 0);
    let rows = costs.map(|cost| {
        let place = cost.place().map(ToString::to_string).unwrap_or_default();
        let [name, place] = [cost.name(), &place].map(|path| path.rsplit('/').next().unwrap());
        format!("{name} {place} {} {}", cost.calls(), cost.work())
    });
    rows.collect()
}

fn sample() -> Profile {
    let config = config(&[("t.h", "#define two(x) x x\n#define one 1\nint h;\n")]);
    let source = Source::text("a.c", "#include \"t.h\"\ntwo(two(two(a)))\none one one one\n");
    Inspector::c(source, &config).profile(no_fault).unwrap()
}

#[test]
fn c_costs_are_counted_by_site_macro_and_file() {
    let profile = sample();
    assert_eq!((profile.run().calls(), profile.run().work()), (7, 15));
    assert_eq!(rows(&profile, CostKind::Site, Order::Work), ["two a.c:2 3 8", "one a.c:3 4 4"]);
    assert_eq!(rows(&profile, CostKind::Macro, Order::Work), ["two t.h:1 3 14", "one t.h:2 4 4"]);
    assert_eq!(rows(&profile, CostKind::Macro, Order::Calls), ["one t.h:2 4 4", "two t.h:1 3 14"]);
    assert_eq!(rows(&profile, CostKind::File, Order::Work), ["a.c  7 12", "t.h  0 3"]);
}

#[test]
fn cmake_costs_are_counted_by_macro_function_and_loop() {
    let code = "macro(m)\n set(a)\nendmacro()\nfunction(f)\n m()\n m()\nendfunction()\n\
        foreach(i RANGE 1 3)\n f()\nendforeach()\nset(b)";
    let profile = cmake(code).profile(no_fault).unwrap();
    assert_eq!(rows(&profile, CostKind::Macro, Order::Work), ["m a.cmake:1 6 6"]);
    assert_eq!(rows(&profile, CostKind::Function, Order::Work), ["f a.cmake:4 3 12"]);
    assert_eq!(rows(&profile, CostKind::Loop, Order::Work), ["foreach(i …) a.cmake:8 3 16"]);
}

#[test]
fn a_table_has_as_many_rows_as_are_asked_for() {
    let text = written(|out| sample().write_text(out, Order::Work, 1));
    assert!(text.starts_with("a.c: 7 macro calls, 15 tokens"), "{text}");
    assert!(text.contains("macros (1 of 2)") && text.contains("two  t.h:1") && !text.contains("one"), "{text}");
}

#[test]
fn json_and_the_trace_carry_a_version_and_every_call() {
    let profile = sample();
    let document = json(|out| profile.write_json(out, Order::Work));
    assert_eq!((&document["version"], &document["macros"][0]["tokens"]), (&1.into(), &14.into()));
    assert_eq!((&document["sites"][0]["place"]["line"], document["files"][0]["place"].is_null()), (&2.into(), true));

    let trace = json(|out| profile.write_trace(out));
    let calls = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["cat"] == "macro");
    assert_eq!((&trace["version"], calls.count()), (&1.into(), 7));
}

#[test]
fn a_name_stays_text_in_the_flame_graph() {
    let profile = Inspector::c(Source::text("a<b>&.c", ""), &config(&[])).profile(no_fault).unwrap();
    let picture = written(|out| profile.write_svg(out));
    assert!(picture.contains("a&lt;b&gt;&amp;.c") && !picture.contains("<b>"), "{picture}");
}

#[test]
fn a_run_with_an_error_has_a_profile_too() {
    let mut faults = 0;
    let profile = c("#define f(x) x\nf(1) f(").profile(|_| faults += 1).unwrap();
    assert_eq!((faults, profile.run().calls()), (1, 1));
}
