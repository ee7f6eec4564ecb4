//! The steady state allocates nothing.
#![expect(unsafe_code, reason = "an allocator can be written in no other way")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

use cppx::{Config, MemoryHost, Preprocessor, Source};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes to the system's allocator as it is, and the counter needs no memory.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller has promised the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `alloc` had the pointer from the system's allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const DEFINITIONS: &str = "#define MAX(a, b) ((a) > (b) ? (a) : (b))\n#define CAT(a, b) a ## b\n#define STR(x) #x\n\
    #define LOG(format, ...) log(format __VA_OPT__(,) __VA_ARGS__)\n#define ZERO 0\n";
const PARAGRAPH: &str = "int CAT(v, 1) = MAX(MAX(x, ZERO),\n 2.5e+3); /* c */\nLOG(STR(a + b), 'c', \"s\");\nplain text;\n\
    #if defined ZERO && MAX(ZERO, 1) > 2\nskipped\n#elif !ZERO\ntaken\n#endif\n#ifdef NONE\n#endif\n";

/// Ten times the input takes not one allocation more.
#[track_caller]
fn check(work: fn(&mut Preprocessor)) {
    let [short, long] = [2_000, 20_000].map(|paragraphs| {
        let source = Source::text("a.c", DEFINITIONS.to_owned() + &PARAGRAPH.repeat(paragraphs));
        let mut run = Preprocessor::new(source, &Config::new().with_host(MemoryHost::default())).unwrap();
        let before = ALLOCATIONS.get();
        work(&mut run);
        assert!(!run.failed());
        ALLOCATIONS.get() - before
    });
    assert!(short > 0, "the allocator counts nothing");
    assert_eq!(short, long);
}

#[test]
fn pulling_tokens_and_their_positions_allocates_nothing_for_each() {
    check(|run| {
        while let Some(token) = run.next_token() {
            black_box((token.kind(), run.spelling(token), run.text(token), run.position(token.expanded_at())));
        }
    });
}

#[test]
fn writing_text_allocates_nothing_for_each_line() {
    check(|run| run.write_text(std::io::sink(), |diagnostic| panic!("{diagnostic}")).unwrap());
}
