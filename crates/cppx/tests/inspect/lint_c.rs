//! Each rule for C, with the calls that break it and the ones that only look as if they did.

use cppx::Source;
use cppx::inspect::{Findings, Inspector, Rule};
use pretty_assertions::assert_eq;

use super::{c, config, json, no_fault};

const MIN: &str = "#define min(a, b) ((a) < (b) ? (a) : (b))\n";

fn places(findings: &Findings) -> Vec<String> {
    findings.iter().map(|finding| format!("{} {}", finding.place(), finding.rule().name())).collect()
}

/// After the definitions, each harmful use breaks the rule alone, and each harmless one breaks none.
#[track_caller]
fn check(rule: Rule, definitions: &str, harmful: &[&str], harmless: &[&str]) {
    check_in("{ @ }", rule, definitions, harmful, harmless);
}

/// The same with each use in place of the `@` of `frame`.
#[track_caller]
fn check_in(frame: &str, rule: Rule, definitions: &str, harmful: &[&str], harmless: &[&str]) {
    let cases = harmful.iter().map(|code| (code, vec![rule])).chain(harmless.iter().map(|code| (code, vec![])));
    let wrong = cases.filter(|(code, expected)| {
        let findings = c(&format!("{definitions}\n{}", frame.replace('@', code))).lint(no_fault).unwrap();
        !findings.iter().map(|finding| finding.rule()).eq(expected.iter().copied())
    });
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

#[test]
fn a_side_effect_counts_where_it_may_be_evaluated_twice() {
    let definitions = "#define min(a, b) ((a) < (b) ? (a) : (b))
        #define least min
        #define safe(a) ({ __typeof__(a) t = (a); t * t + sizeof(a) + sizeof (a)[0]; })
        #define either(c, a) ((c) ? (a) : -(a))
        #define branch(c, a) do { if (c) f(a); else g(a); } while (0)
        #define log(a) (puts(#a), (a))
        #define drop(a) 0
        #define fold(a) (__builtin_constant_p(a) ? (a) * (a) : square(a))";
    let harmful = [
        "min(i++, 2);",
        "min(1, *--p);",
        "min(p = p->next, 2);",
        "min(getc(f), 9);",
        "least(n += 2, 0);",
        "min(safe(i++), 2);",
        "min((int[]){i++}[0], 2);",
        "min(n > 0 && i++, 2);",
    ];
    let harmless = [
        "min(i, f(j));",
        "min(ack = box->ack, 2);",
        "safe(i++);",
        "either(c, i++);",
        "branch(c, i++);",
        "log(i++);",
        "drop(min(i++, 1));",
        "sizeof(min(i++, 1));",
        "fold(i++);",
        "min(a == b, c <= d);",
        "min((struct s){.x = n}.x, 2);",
        "min(({ int n = 0; while (v[n]) n++; n; }), 2);",
    ];
    check(Rule::RepeatedSideEffect, definitions, &harmful, &harmless);
}

#[test]
fn an_argument_counts_where_its_operator_loses_an_operand() {
    let definitions = "#define twice(x) (x * 2)
        #define minus(x) (9 - x)
        #define not(x) (!x)
        #define field(p) (p->f)
        #define pass(x) f(x, 1)
        #define byte(x) ((unsigned char)x)
        #define masked(x) (x & 0xff)
        #define expect(x) report(test::Decomposer() <= x)
        #define wide(x) ((long)x)
        #define words(p) ((int *)p)
        #define bytes(p) ((u8 *)p)";
    let harmful = [
        "twice(a + 1);",
        "twice(c ? 1 : 0);",
        "minus(a - b);",
        "not(a == b);",
        "not(a + b == 0);",
        "field(*q);",
        "byte(a + b);",
        "words(p + 4);",
    ];
    let harmless = [
        "twice(a);",
        "twice((a + 1));",
        "twice(a * b);",
        "twice(-a);",
        "minus(a * b);",
        "not(p->n != 0);",
        "field(a.b[i + 1]);",
        "pass(a + b);",
        "byte((word)*p);",
        "byte(c ? 7 : 6);",
        "masked(c ? 1 : 0);",
        "expect(a == b);",
        "wide(a * b);",
        "bytes(p + 4);",
    ];
    check(Rule::UnparenthesizedArgument, definitions, &harmful, &harmless);
}

#[test]
fn a_long_argument_is_quoted_by_its_ends() {
    let findings = c(&format!("#define twice(x) (x * 2)\ntwice(first{} + last)", " + a".repeat(99))).lint(no_fault);
    let reason = findings.unwrap().iter().next().unwrap().reason().to_owned();
    assert!(reason.len() < 200 && reason.contains("in `first + a") && reason.ends_with("a + last * 2`"), "{reason}");
}

#[test]
fn a_body_counts_where_its_operator_loses_an_operand() {
    let definitions = "#define SIZE N + 1\n#define FLAGS A | B\n#define TEXT char *\n#define HALF(x) (x) / 2";
    let harmful = ["SIZE * 2;", "n - SIZE;", "x & FLAGS;", "~FLAGS;", "9 / HALF(n);"];
    let harmless = ["a[SIZE];", "n = SIZE;", "n + SIZE;", "f(SIZE, FLAGS);", "FLAGS | C;", "TEXT p;", "HALF(n) + 1;"];
    check(Rule::UnparenthesizedBody, definitions, &harmful, &harmless);
}

#[test]
fn several_statements_count_under_an_unbraced_head() {
    let definitions = "#define two() f(); g()\n#define one() do { f(); g(); } while (0)\n#define ended() f();";
    let harmful = ["if (c) two();", "if (c) h(); else two();", "while (c) two();", "for (;;) two();"];
    let harmless = ["two();", "if (c) { two(); }", "if (c) one();", "if (c) ended();", "do h(); while (c); two();"];
    check(Rule::UnbracedStatements, definitions, &harmful, &harmless);
}

#[test]
fn a_comma_in_brackets_counts_unless_the_pieces_are_put_together_again() {
    let definitions = "#define swap(a, b) f(b, a)\n#define all(...) f(__VA_ARGS__)\n#define both(a, b) f(a, b)";
    let harmless = ["swap(v[(i, j)], k);", "swap(a < b, c > d);", "all((int[]){1, 2});", "both(v[i, j]);"];
    check(Rule::SplitArgument, definitions, &["swap(v[i, j]);", "swap((int[]){1, 2});"], &harmless);
}

#[test]
fn a_body_or_argument_counts_in_a_condition_as_it_does_in_code() {
    let definitions = "#define LEN 10 + 1
        #define TOTAL LEN
        #define EITHER defined(A) || defined B
        #define SAFE (10 + 1)
        #define HALF(x) (x / 2)
        #define SAME(x) (x)";
    let harmful = [
        "LEN * 2 > 20",
        "2 * TOTAL",
        "-LEN",
        "HALF(LEN)",
        "!EITHER",
        "defined C && EITHER",
        "SAME(LEN * 2)",
        "0\n#elif LEN % 2",
    ];
    let harmless = ["LEN", "LEN > 10 && 1 < TOTAL", "SAFE * 2", "(LEN) * 2", "EITHER || LEN", "1\n#elif LEN * 2"];
    check_in("#if @\n#endif", Rule::UnparenthesizedBody, definitions, &harmful, &harmless);
    check_in("#if @\n#endif", Rule::UnparenthesizedArgument, definitions, &["HALF(3 + 1)"], &["HALF(4)"]);
    check_in("SAME(\n#if @\n#endif\n1)", Rule::UnparenthesizedBody, definitions, &["LEN * 2"], &["LEN"]);
}

#[test]
fn an_else_counts_where_a_macro_takes_it_from_the_if_before_the_call() {
    let definitions = "#define check(c) if (!(c)) stop()
        #define require(c) check(c)
        #define braced(c) if (!(c)) { stop(); }
        #define chain(c) if (c) f(); else if (!(c)) g()
        #define each(p) for (p = first; p; p = p->next) if (p->is_used)
        #define log if constexpr (verbose) std::cerr
        #define block() { f(); g(); }
        #define when(c, s) if (c) s; else g()
        #define closed(c) if (c) {} else stop()
        #define wrapped(c) do { if (!(c)) stop(); } while (0)
        #define value(c) ({ if (c) stop(); 0; })
        #define zero { 0 }";
    let harmful = [
        "if (a) check(b); else f();",
        "if (a) require(b); else if (c) f();",
        "if (a) f(); else if (b) check(c); else f();",
        "if (a) while (b) check(c); else f();",
        "if (a) braced(b) else f();",
        "if (a) braced(b); else f();",
        "if (a) chain(b); else f();",
        "if (a) each(p) { f(p); g(p); } else f();",
        "if (a) log << b << [&] { return c; }(); else f();",
        "if (a) block(); else f();",
        "when(a, check(b));",
        "\n  if (a)\n    check(b);\n  else\n    f();",
    ];
    let harmless = [
        "if (a) check(b);",
        "if (a) { check(b); } else f();",
        "if (a) f(); else check(b);",
        "check(b); else f();",
        "if (a) check(b); if (c) f(); else g();",
        "if (a) check(b); else f(); else g();",
        "if (a) closed(b); else f();",
        "if (a) wrapped(b); else f();",
        "if (a) value(b); else f();",
        "if (a) block() else f();",
        "if (a) p = (T)zero; else f();",
        "if (a) each(p) if (p->n) f(); else g();",
        "if (a) log << b; try { f(); } catch (...) {} if (c) f(); else g();",
        "\n  if (a)\n    each(p) f();\n    else g();",
    ];
    check(Rule::DanglingElse, definitions, &harmful, &harmless);
}

#[test]
fn a_semicolon_counts_where_the_expression_goes_on() {
    let definitions = "#define LIMIT 100;
        #define BOUND LIMIT
        #define square(x) ((long)(x) * (x));
        #define larger(a, b) ({ int l = (a), r = (b); l > r ? l : r; });
        #define narrow(x) static_cast<char>(x);
        #define NAME \"cppx\";
        #define START k = 0;
        #define field(x) int x;
        #define finish() do { f(); } while (0);
        #define same(x) x";
    let harmful = [
        "n = LIMIT - 1;",
        "n = BOUND + 1;",
        "return square(n) * 2;",
        "n = larger(a, b) & mask;",
        "n = narrow(c) << 1;",
        "f(LIMIT);",
        "f(LIMIT, 2);",
        "if (n < LIMIT) f();",
        "int v[LIMIT];",
        "int v[] = { 1, LIMIT };",
        "n = c ? LIMIT : 0;",
        "s = NAME \" 1.0\";",
        "for (k = 0; k < LIMIT; k++) f();",
        "if (c) n = LIMIT; else f();",
        "if (c) finish(); else f();",
    ];
    let harmless = [
        "n = LIMIT;",
        "n = 1 + LIMIT",
        "n = LIMIT *p = 0;",
        "START ++n;",
        "START (void)n;",
        "for (START k < 9; k++) f();",
        "struct { field(a) field(b) } s;",
        "if (c) finish() else f();",
        "same(n = 1;) -n;",
    ];
    check(Rule::TrailingSemicolon, definitions, &harmful, &harmless);
}

#[test]
fn a_name_counts_where_the_body_hides_the_callers() {
    let definitions = "#define swap(a, b) do { int tmp = (a); (a) = (b); (b) = tmp; } while (0)
        #define exchange swap
        #define rotate(a) do { int tmp = 0; swap(a, tmp); } while (0)
        #define larger(a, b) ({ __typeof__(a) x = (a), y = (b); x > y ? x : y; })
        #define pointer(a, b) { T *const tmp = 0; g(tmp, a); }
        #define moved(a) { std::vector<std::pair<A, B>> tmp{}; tmp.assign(a); }
        #define punned(a) ({ union { int i; float f; } tmp; tmp.f = (a); tmp.i; })
        #define indirect(a) do { void (*tmp)(int) = g; tmp(a); } while (0)
        #define declare(name) long name##mp = 0
        #define pasted(a) do { declare(t); g(tmp, a); } while (0)
        #define times(n) for (int i = 0; i < (n); i++)
        #define sum(term) for (int k = 0; k < 9; k++) total += term
        #define lambda(e) [&](auto &x) { return e; }
        #define each(v) for (auto &x : v) g(x);
        #define later(a) do { g(a); { int tmp; } } while (0)
        #define member(m) do { int tmp = s.m; } while (0)
        #define shared(a) do { extern int x; g(x, a); } while (0)
        #define within(T) namespace tmp { T made; }
        #define record(n) struct { int tmp; char v[n]; } r;
        #define product(a) ({ g(); n * tmp; }) + ({ if (n && tmp) { g(a); } 0; })";
    let harmful = [
        "swap(tmp, n);",
        "swap(n, tmp);",
        "exchange(v[tmp], n);",
        "swap(n, tmp->next);",
        "rotate(n);",
        "larger(1, x);",
        "larger((char)y, y);",
        "pointer(tmp, 0)",
        "moved(tmp)",
        "punned(tmp);",
        "indirect(tmp->n);",
        "pasted(tmp);",
        "times(i) g();",
        "for (int k = 0; k < 2; k++) sum(k);",
        "lambda(x + 1);",
    ];
    let harmless = [
        "swap(n, m);",
        "swap(s.tmp, p->tmp);",
        "swap(space::tmp, n);",
        "larger(larger(1, 2), 3);",
        "times(n) g(i);",
        "sum(v[k]);",
        "sum(v[k]); sum(w[k]);",
        "{ int k; } for (int k = 0; k < 2; k++) g(); sum(k);",
        "each(x)",
        "later(tmp);",
        "member(tmp);",
        "shared(x);",
        "within(tmp::Type)",
        "record(tmp)",
        "product(tmp);",
    ];
    let frame = "void other(int k); void another(int k) {} void f(int n, T *tmp) { int i, x = 1; @ }";
    check_in(frame, Rule::CapturedArgument, definitions, &harmful, &harmless);
}

#[test]
fn a_side_effect_counts_in_an_assertion_that_some_build_leaves_out() {
    let definitions = "#ifdef NDEBUG
        #define assert(e) ((void)0)
        #define verify(e) ((void)(e))
        #define SIZED_ASSERT(e) ((void)sizeof(e)) /* e is not evaluated */
        #else
        #define assert(e) ((e) ? (void)0 : fail(#e))
        #define verify(e) assert(e)
        #define SIZED_ASSERT(e) do { if (!(e)) abort(); } while (0)
        #endif
        #define require(e) do { assert(e); } while (0)
        #define ASSERT_TRUE(e) if (e) {} else fail(#e)
        #define next(p) (*(p)++)
        #define unused(e)
        #define once(e) ({ int t = (e); t; })";
    let harmful = [
        "assert(n++ < 3);",
        "assert(p = find(k));",
        "assert((flags |= 1) != 0);",
        "assert(close(fd) == 0);",
        "assert(std::getchar());",
        "assert(++(n));",
        "assert(i > 0 && (g = i));",
        "assert(0 && a || n++);",
        "assert(snprintf(s, 9, f) < 9);",
        "assert(once(--n));",
        "assert(({ n = f(); n; }));",
        "require((long)n--);",
        "require(next(p));",
        "SIZED_ASSERT(fgets(s, 9, f));",
    ];
    let harmless = [
        "assert(n == 3 && f(n) <= 2);",
        "assert(sizeof(n++) == 4);",
        "assert(a || 0 && n++);",
        "assert(snprintf(NULL, 0, f, i) < 9);",
        "assert(all_of(v, [k = 1](int n) { return n++; }));",
        "assert(once(n));",
        "assert(({ int k; k = f(); k; }));",
        "assert(file->close(fd) && File::read(name));",
        "assert(*--v.end() == 3 && &T::operator++);",
        "verify(n++);",
        "ASSERT_TRUE(n++);",
        "unused(n++);",
        "\n#if !defined NDEBUG\n#if 1\n#endif\nassert(count++ < 9);\n#endif\n",
    ];
    for lead in ["", "#define NDEBUG\n"] {
        check(Rule::SideEffectInAssert, &format!("{lead}{definitions}"), &harmful, &harmless);
    }
    check(Rule::SideEffectInAssert, &format!("#undef NDEBUG\n{definitions}"), &[], &["assert(n++);"]);
}

#[test]
fn the_systems_assert_counts_unless_the_file_keeps_its_effects() {
    let config = config(&[("s/assert.h", "#define assert(e) ((e) ? (void)0 : abort())")]);
    let config = config.with_flags(["-isystem", "s"]).unwrap();
    let lint = |code: &str| {
        let source = Source::text("a.c", format!("#include <assert.h>\nassert(n++);\n{code}"));
        places(&Inspector::c(source, &config).lint(no_fault).unwrap())
    };
    assert_eq!(lint(""), ["a.c:2:1 side-effect-in-assert"]);
    assert_eq!(lint("#ifdef NDEBUG\n#undef assert\n#define assert(e) (void)(e)\n#endif"), [""; 0]);
}

#[test]
fn a_side_effect_counts_where_a_loop_uses_it_as_a_value_on_each_round() {
    let definitions = "#define repeat(n) for (int k = 0; k < (int)(n); k++)
        #define again(n) repeat(n) work()
        #define upto(n) do { int k = 0; while (k < (n)) k++; } while (0)
        #define stride(n) for (k = 0; k < 9; k += (n))
        #define clear(p) ({ int k = 0; do (p)[k] = 0; while (++k < 9); })
        #define show(x) for (auto &out : outs) out.put(x)
        #define drain(x) while (has_more(0)) put(x)
        #define from(n) for (int k = (n); k > 0; k--)
        #define over(v) for (auto &item : (v))
        #define times(s) repeat(3) { (void)(s); }
        #define until(c) while (__builtin_expect(!!(!(c)), 0)) k++
        #define loop(a, b, c) for (a; b; k++, c)
        #define retry(e) do r = (e); while (r < 0 && tries--)
        #define skip(e) while ((e) != 0) {}
        #define find(out) repeat(9) if (v[k]) { (out) = k; break; }
        #define scoped(x) for (int once = 1; once; once = 0) f(x)
        #define once(x) do { f(x); } while ((void)0, 0)";
    let harmful = [
        "repeat(n--) f();",
        "repeat(rand() % 9) f();",
        "again(*p++);",
        "upto(n -= 2);",
        "stride(++n) f();",
        "clear(*rows++);",
        "show(i++);",
        "drain(i++);",
        "retry(f(p++));",
    ];
    let harmless = [
        "repeat(n) i++;",
        "from(n--) f();",
        "over(*rows++) f();",
        "times(i++);",
        "until(n--);",
        "until(n-- == 0);",
        "loop(i = 0, n--, i += 2) f();",
        "retry(read(fd, s, 9));",
        "skip(*p++);",
        "find(*p++);",
        "scoped(i++);",
        "once(i++);",
    ];
    check(Rule::SideEffectInLoop, definitions, &harmful, &harmless);
}

#[test]
fn a_finding_is_in_the_text_or_body_that_does_the_harm() {
    let code = "#define SIZE N + 1\n#define TOTAL SIZE\n#define WRONG (SIZE * 2)\nTOTAL * 2; WRONG; WRONG;\n\
        #if 2 * TOTAL\n#endif";
    let found = places(&c(code).lint(no_fault).unwrap());
    assert_eq!(found, ["a.c:3:16", "a.c:4:1", "a.c:5:9"].map(|place| format!("{place} unparenthesized-body")));
}

#[test]
fn neighbours_are_kept_however_long_the_file_is() {
    let line = format!("{{ int tmp; {} if (a) check(b); else swap(b, tmp); }}\n", "f(1); ".repeat(500));
    let definitions = "#define check(c) if (c) f()\n#define swap(a, b) do { int tmp = a; a = b; } while (0)\n";
    let findings = c(&format!("{definitions}{}", line.repeat(70))).lint(no_fault).unwrap();
    assert_eq!(findings.iter().len(), 140);
}

#[test]
fn a_wrong_count_of_arguments_has_a_hint_at_the_comma() {
    for call in ["f(v[i, j])", "f((T){1, 2})", "f(pair<A, B>)"] {
        let mut faults = Vec::new();
        c(&format!("#define f(x) x\n{call}")).lint(|fault| faults.push(fault)).unwrap();
        assert!(faults[0].notes().iter().any(|note| note.message().contains("do not keep this comma")), "{faults:?}");
    }
}

#[test]
fn a_comment_turns_a_rule_off() {
    let code = "min(i++, 1); // cppx-lint: disable=repeated-side-effect\n\
        /* cppx-lint: disable */\nmin(i++, 2);\n\
        min(i++, 3); // cppx-lint: disable=split-argument\n";
    let lint = |lead: &str| places(&c(&format!("{MIN}{code}{lead}")).lint(no_fault).unwrap());
    assert_eq!(lint(""), ["a.c:5:1 repeated-side-effect"]);
    assert_eq!(lint("// cppx-lint: disable-file=repeated-side-effect"), [""; 0]);
}

#[test]
fn a_system_header_is_silent_but_a_call_of_its_macro_is_not() {
    let lint = |flag| {
        let config = config(&[("s/m.h", &format!("{MIN}min(i++, 1);\n"))]).with_flags([flag, "s"]).unwrap();
        places(&Inspector::c(Source::text("a.c", "#include <m.h>\nmin(j++, 1);"), &config).lint(no_fault).unwrap())
    };
    assert_eq!(lint("-isystem"), ["a.c:2:1 repeated-side-effect"]);
    assert_eq!(lint("-I"), ["a.c:2:1 repeated-side-effect", "s/m.h:2:1 repeated-side-effect"]);
}

#[test]
fn a_finding_has_its_rule_place_reason_and_mend_in_json() {
    let source = Source::text("a b.c", format!("{MIN} min(i++, 1);"));
    let findings = Inspector::c(source, &config(&[])).lint(no_fault).unwrap();
    let expected = serde_json::json!({ "version": 1, "findings": [{
        "rule": "repeated-side-effect",
        "place": { "file": "a b.c", "line": 2, "column": 2 },
        "reason": "`i++` has a side effect, and `min` may evaluate it twice",
        "mend": "evaluate it into a variable before the call",
        "related": [{ "note": "`min` is defined here", "place": { "file": "a b.c", "line": 1, "column": 9 } }],
    }] });
    assert_eq!(json(|out| findings.write_json(out)), expected);
}

#[test]
fn a_rule_is_found_by_its_name() {
    assert!(Rule::all().all(|rule| Rule::from_name(rule.name()) == Some(rule)));
}

#[test]
fn an_expansion_with_thousands_of_side_effects_is_said_to_be_unchecked() {
    let code = format!("#define twice(x) ((x) + (x))\n#define block(x) {{ x }}\nblock({})", "twice(i++);".repeat(2000));
    let mut notes = Vec::new();
    let findings = super::c(&code).lint(|note| notes.push(note.to_string())).unwrap();
    assert!(!findings.is_empty());
    assert_eq!(notes, ["a.c:3:1: note: this expansion is too large to be checked"]);
}
