//! The C engine on lexing, argument collection, rescan, and a whole file as text and as tokens.
//! Each benchmark checks its result.

use std::fmt::Write;
use std::hint::black_box;
use std::sync::Arc;

use cppx_driver::options::Options;
use cppx_driver::stream::Item;
use cppx_driver::{Input, Preprocessor};
use cppx_host::MemoryHost;
use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Lexer, Lexicon, Location, Text};
use criterion::{Criterion, Throughput};

const FUNCTIONS: usize = 5_000;

/// A function of 49 tokens, with a name of its own.
fn function(number: usize) -> String {
    format!(
        "/* Gives the larger part of item {number}. */
static int part_{number}(const struct item *item, size_t at) {{
    if (at >= LENGTH) return fail(\"past the end\", 0x{number:x}u);
    return MAX(item->low[at], item->high[at]) << 2;
}}
"
    )
}

fn lexing(criterion: &mut Criterion) {
    let text = Arc::new(Text::new((0..FUNCTIONS).map(function).collect::<String>().into_bytes()));
    let dialect = Dialect { line_comments: true, ..Dialect::default() };
    let mut group = criterion.benchmark_group("c");
    group.throughput(Throughput::Bytes(text.bytes().len() as u64));
    group.bench_function("lexing", |bencher| {
        bencher.iter(|| {
            let mut lexer = Lexer::new(Arc::clone(&text), Location(1), dialect, Vectors::best());
            let mut lexicon = Lexicon::default();
            let mut tokens = 0;
            loop {
                if !lexer.next(&mut lexicon).is_end() {
                    tokens += 1;
                } else if !lexer.next_line() {
                    break;
                }
            }
            assert_eq!(tokens, 49 * FUNCTIONS);
        });
    });
}

/// Times `source`, whose text must hold `word` so many times.
fn preprocessing(criterion: &mut Criterion, name: &str, source: &str, word: &str, count: usize) {
    let host = Arc::new(MemoryHost::default());
    let mut text = Vec::new();
    criterion.benchmark_group("c").bench_function(name, |bencher| {
        bencher.iter(|| {
            let input = Input::Text { name: "bench.c".into(), bytes: source.into() };
            let mut run = Preprocessor::new(input, Options::default(), Arc::default(), host.clone(), None);
            text.clear();
            run.write_text(&mut text, &mut |diagnostic| panic!("{diagnostic}")).unwrap();
            assert_eq!(memchr::memmem::find_iter(&text, word).count(), count);
        });
    });
}

/// Long lists that are split again and again, and mostly dropped.
fn argument_collection(criterion: &mut Criterion) {
    let list: String = (0..200).map(|number| format!(", (x{number}, y[{number}])")).collect();
    let macros = "#define FIRST(first, ...) first\n#define PASS(...) FIRST(__VA_ARGS__)\n";
    let source = macros.to_owned() + &format!("PASS(kept{list})\n").repeat(200);
    preprocessing(criterion, "argument collection", &source, "kept", 200);
}

/// One name that becomes 2^17 calls, each with a paste.
fn rescan(criterion: &mut Criterion) {
    let mut source = "#define LEVEL0(x) x ## af\n".to_owned();
    for level in 1..=16 {
        writeln!(source, "#define LEVEL{level}(x) LEVEL{0}(x) LEVEL{0}(x)", level - 1).unwrap();
    }
    preprocessing(criterion, "rescan", &(source + "LEVEL16(le)\n"), "leaf", 1 << 16);
}

/// Definitions, conditionals, comments and code, as real files mix them.
fn mixed_source() -> String {
    let mut source = "#define LENGTH 8\n#define MAX(a, b) ((a) > (b) ? (a) : (b))\n".to_owned();
    for number in 0..FUNCTIONS {
        let taken = function(number);
        let skipped = function(FUNCTIONS + number);
        writeln!(source, "#define ID_{number} {number}\n#if ID_{number} >= 0\n{taken}#else\n{skipped}#endif").unwrap();
    }
    source
}

fn whole_file(criterion: &mut Criterion) {
    preprocessing(criterion, "whole file", &mixed_source(), "item->low", 2 * FUNCTIONS);
}

/// The same file, as a compiler pulls it.
fn token_stream(criterion: &mut Criterion) {
    /// Those of a function, less the call of `MAX`, plus its expansion.
    const TOKENS: usize = 49 - 16 + 37;
    let source = mixed_source();
    for (name, wants_positions) in [("tokens", false), ("tokens with positions", true)] {
        criterion.benchmark_group("c").bench_function(name, |bencher| {
            bencher.iter(|| {
                let input = Input::Text { name: "bench.c".into(), bytes: source.as_str().into() };
                let host = Arc::new(MemoryHost::default());
                let mut run = Preprocessor::new(input, Options::default(), Arc::default(), host, None);
                let mut tokens = 0;
                while let Some(item) = run.pull_token().map(Item::Token).or_else(|| run.pull()) {
                    let Item::Token(pulled) = item else { panic!("{item:?}") };
                    black_box(run.view().lexicon().spelling(pulled.token.symbol()));
                    if wants_positions {
                        black_box(run.view().presumed(pulled.expansion));
                    }
                    tokens += 1;
                }
                assert_eq!(tokens, TOKENS * FUNCTIONS);
            });
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for benchmark in [lexing, argument_collection, rescan, whole_file, token_stream] {
        benchmark(&mut criterion);
    }
    criterion.final_summary();
}
