//! Where a location is on disk, and what included its file.

use cppx::{Cache, Config, Preprocessor, Source};
use pretty_assertions::assert_eq;

use super::{config, rest, start, words};

/// A way to save text: a flag, a byte-order mark, and the bytes of each character.
type Encoding = (&'static str, &'static [u8], fn(char) -> Vec<u8>);

fn utf16(character: char, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    character.encode_utf16(&mut [0; 2]).iter().flat_map(|&unit| bytes(unit)).collect()
}

fn by_table(character: char, [short, long, longest]: [&[u8]; 3]) -> Vec<u8> {
    match character {
        'é' => short.to_vec(),
        '語' => long.to_vec(),
        '😀' => longest.to_vec(),
        _ => vec![character as u8],
    }
}

const ENCODINGS: &[Encoding] = &[
    ("-P", b"", |it| it.to_string().into_bytes()),
    ("-P", b"\xef\xbb\xbf", |it| it.to_string().into_bytes()),
    ("-P", b"\xff\xfe", |it| utf16(it, u16::to_le_bytes)),
    ("-P", b"\xfe\xff", |it| utf16(it, u16::to_be_bytes)),
    ("-P", b"\xff\xfe\0\0", |it| u32::from(it).to_le_bytes().to_vec()),
    ("-finput-charset=UTF-16BE", b"", |it| utf16(it, u16::to_be_bytes)),
    ("-finput-charset=UTF-16", b"\xff\xfe", |it| utf16(it, u16::to_le_bytes)),
    ("-finput-charset=UTF-32BE", b"", |it| u32::from(it).to_be_bytes().to_vec()),
    ("-finput-charset=CP1252", b"", |it| by_table(it, [b"\xe9", b"\x80", b"\xff"])),
    ("-finput-charset=CP932", b"", |it| by_table(it, [b"\xb1", b"\x8c\xea", b"\x83\x5c"])),
    ("-finput-charset=EUC-JP", b"", |it| by_table(it, [b"\x8f\xab\xb1", b"\xb8\xec", b"\x8e\xb1"])),
    ("-finput-charset=GB18030", b"\x84\x31\x95\x33", |it| {
        by_table(it, [b"\xa8\xa6", b"\xd5\x5a", b"\x94\x39\xfc\x36"])
    }),
];

/// A random file, and for each of its tokens the line, the offset and the offset of its end.
fn random_file(random: &mut fastrand::Rng, (_, mark, encode): Encoding) -> (Vec<u8>, Vec<(u32, usize, usize)>) {
    let mut bytes = mark.to_vec();
    let mut line = 1;
    let mut tokens = Vec::new();
    for _ in 0..random.usize(1..30) {
        let gap = random.choice([" ", "\n", " \\\n ", "/*é語\n😀*/", " //語\n", "\n#line 900\n", "\n\n"]).unwrap();
        let token = random.choice(["a", "na\\\nme", "\"é語😀\"", "'語'", "+\\\n=", "R\"(\n)\""]).unwrap();
        let mut save = |text: &str| {
            let start = (line, bytes.len());
            for character in text.chars() {
                // A lone CR before an LF would make one line end of the two.
                let ends = if bytes.ends_with(&encode('\r')) { &["\r", "\r\n"][..] } else { &["\n", "\r", "\r\n"] };
                let saved = if character == '\n' { random.choice(ends).unwrap().to_string() } else { character.into() };
                bytes.extend(saved.chars().flat_map(encode));
                line += u32::from(character == '\n');
            }
            (start.0, start.1, bytes.len())
        };
        save(gap);
        tokens.push(save(token));
    }
    (bytes, tokens)
}

fn places(run: &mut Preprocessor) -> Vec<(u32, usize, usize)> {
    let ranges: Vec<_> = rest(run).into_iter().map(|token| run.written_range(token)).collect();
    assert_eq!(run.take_diagnostics(), []);
    let ends = ranges.into_iter().map(|range| [range.start, range.end].map(|at| run.physical_position(at).unwrap()));
    ends.map(|[start, end]| (start.line(), start.offset(), end.offset())).collect()
}

#[test]
fn offsets_and_lines_are_those_of_the_file_as_it_was_saved() {
    for seed in cppx_testkit::seeds(20) {
        for &encoding in ENCODINGS {
            let (bytes, expected) = random_file(&mut fastrand::Rng::with_seed(seed), encoding);
            let config = config().with_file("a.c", bytes).with_flags([encoding.0]).unwrap();
            let mut run = Preprocessor::new(Source::file("a.c"), &config).unwrap();
            assert_eq!(places(&mut run), expected, "seed {seed}, {} with {:x?}", encoding.0, encoding.1);
        }
    }
}

#[test]
fn a_cache_does_not_confuse_two_ways_to_save_one_text() {
    let shared = config().with_cache(Cache::new());
    for (text, offset) in [("\nx", 1), ("\r\nx", 2), ("\u{feff}\nx", 4), ("\nx", 1)] {
        let in_memory = shared.clone().with_file("a.h", text);
        let resolved = shared.clone().with_resolver(move |_| Some(Source::text("b.h", text)));
        for config in [in_memory, resolved] {
            assert_eq!(places(&mut start("#include \"a.h\"", &config)), [(2, offset, offset + 1)]);
        }
    }
}

#[test]
fn a_refresh_sees_a_header_that_is_only_saved_in_another_way() {
    let scratch = cppx_testkit::Scratch::new(&[]);
    let cache = Cache::new();
    let config = Config::new().with_cache(cache.clone());
    let source = format!("#include \"{}\"", scratch.path("a.h").display());
    for (text, offset) in [("\nx\n", 1), ("\r\nx\r\n", 2), ("\nx\r\n", 1), ("\u{feff}\nx\n", 4), ("\nx\n", 1)] {
        scratch.write("a.h", text);
        cache.refresh();
        for _ in 0..3 {
            assert_eq!(places(&mut start(&source, &config)), [(2, offset, offset + 1)], "{text:?}");
        }
    }
}

#[test]
fn the_physical_file_is_not_the_one_that_line_claims() {
    let mut run = start("#line 7 \"claimed.y\"\na GIVEN", &config().with_macro("GIVEN"));
    let [name, given] = rest(&mut run)[..] else { panic!() };
    assert_eq!(run.position(name.written_at()).unwrap().file(), "claimed.y");
    assert_eq!(run.physical_position(name.written_at()).unwrap().file(), "main.c");
    assert_eq!(run.physical_position(given.written_at()), None);
}

/// The stack of each token, once the run is over.
fn stacks(source: &str, config: &Config) -> Vec<String> {
    let mut run = start(source, config);
    let mut stacks = Vec::new();
    for token in rest(&mut run) {
        let show = |at| run.position(at).map(|it| format!(" {}:{}:{}", it.file().display(), it.line(), it.column()));
        let stack = run.include_stack(token.written_at()).map(|stack| stack.into_iter().filter_map(show).collect());
        stacks.push(format!("{}{}", run.text(token), stack.unwrap_or(" ?".to_owned())));
    }
    assert_eq!(run.take_diagnostics(), []);
    stacks
}

#[test]
fn a_location_keeps_its_includes_after_its_file_is_left() {
    let config =
        config().with_file("a.h", "a\n#  include  \"b.h\"").with_file("b.h", "#define B b").with_file("f.h", "f");
    let config = config.with_flags(["-include", "f.h"]).unwrap().with_cache(Cache::new());
    assert_eq!(stacks("#include\"a.h\"\nB m", &config), ["f", "a main.c:1:9", "b a.h:2:13 main.c:1:9", "m"]);
    assert_eq!(stacks("\n#include \"b.h\"\nB", &config), ["f", "b main.c:2:10"]);
}

#[test]
fn the_times_that_a_header_is_entered_are_told_apart_on_request() {
    let config = config().with_file("x.h", "x\n#include \"y.h\"").with_file("y.h", "#pragma once\ny");
    let source = "#include \"x.h\"\n#include \"x.h\"\nm";
    assert_eq!(stacks(source, &config), ["x ?", "y ?", "x ?", "m"]);
    let config = config.with_include_stacks(true).with_cache(Cache::new());
    for _ in 0..3 {
        assert_eq!(stacks(source, &config), ["x main.c:1:10", "y x.h:2:10 main.c:1:10", "x main.c:2:10", "m"]);
    }
}

#[test]
fn telling_inclusions_apart_changes_no_token() {
    let config = config()
        .with_file(
            "self.h",
            "#ifndef AGAIN\n#define AGAIN\n#include \"self.h\"\n#else\n#pragma once\n#endif\ns __LINE__",
        )
        .with_file("guard.h", "#ifndef G\n#define G 1\ng\n#endif");
    let source =
        "#include \"self.h\"\n#include \"self.h\"\n".to_owned() + &"#include \"guard.h\"\n#undef G\n".repeat(2);
    for are_kept in [false, true] {
        assert_eq!(words(&mut start(&source, &config.clone().with_include_stacks(are_kept))), "s 7 s 7 g g");
    }
}
