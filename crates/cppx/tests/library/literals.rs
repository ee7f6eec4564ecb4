//! The values of literals, which real compilers confirm.

use std::fmt::Write;

use cppx::constant::{Type, Value};
use cppx::{Compiler, Config, Diagnostic, DiagnosticKind, Encoding, Literal};
use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

use super::{config, rest, start};

fn read(source: &str, config: &Config) -> Result<Literal, Diagnostic> {
    read_lines(source, config).remove(0)
}

/// Each line is one literal, or adjacent strings.
fn read_lines(source: &str, config: &Config) -> Vec<Result<Literal, Diagnostic>> {
    let mut run = start(source, config);
    let tokens = rest(&mut run);
    let lines = tokens.chunk_by(|_, next| !next.starts_line());
    lines.map(|line| if let [token] = *line { run.literal(token) } else { run.joined_strings(line) }).collect()
}

fn matching(command: &[&str]) -> Config {
    Config::new().with_compiler(Compiler::Program(command[0].into())).with_flags(&command[1..]).unwrap()
}

fn numbers(random: &mut fastrand::Rng) -> Vec<String> {
    let mut numbers = Vec::new();
    for bits in [0, 15, 31, 32, 63, 64] {
        for value in [(1_u128 << bits) - 1, 1 << bits].into_iter().filter_map(|value| u64::try_from(value).ok()) {
            for suffix in ["", "u", "L", "lU", "ll", "ULL"] {
                numbers.extend([
                    format!("0{value:o}{suffix}"),
                    format!("0X{value:x}{suffix}"),
                    format!("0b{value:b}{suffix}"),
                ]);
                if value >> 63 == 0 || suffix.contains(['u', 'U']) {
                    numbers.push(format!("{value}{suffix}"));
                }
            }
        }
    }
    for suffix in ["", "f", "L"] {
        let edges = ["1.", ".1", "08.5", "1e-46", "4.9e-324", "1e-4940", "1e4000", "0x.8p1", "0x1.000001p0", "1'0.2'5"];
        numbers.extend(edges.map(|digits| format!("{digits}{suffix}")));
        for _ in 0..20 {
            numbers.push(format!("{}.{}e{}{suffix}", random.u32(..), random.u64(..), random.i32(-50..28)));
            numbers.push(format!("0x{:x}.{:x}P{:+}{suffix}", random.u8(..), random.u128(..), random.i32(-150..110)));
        }
    }
    numbers
}

const QUOTED: &str = r#"'a'
'\377'
'\''
'"'
'ab'
'\e'
u8'a'
u'\xffff'
U'😀'
L'\u00e9'
L'\xffffffff'
""
"a\tb\0c\x41\101\1011\?\\é\u20ac\U0001F600"
"\x4" "1" "\12" "3"
u8"é" "ü"
"é" u"😀" "\x1234"
U"😀" U"\0"
"a" L"é\777""#;

/// Has `command` build a program that holds the bytes and the type of each literal to what cppx says.
fn confirm(command: &[&str]) {
    let is_cxx = command.contains(&"-xc++");
    let mut sources = numbers(&mut fastrand::Rng::with_seed(1));
    sources.extend(QUOTED.lines().map(str::to_owned));
    if is_cxx {
        sources.extend([r#"R"x(a\n")x" "\n""#, r#"LR"(é\)""#].map(str::to_owned));
    }
    let mut program = String::from("int main(void) {\n");
    for (source, literal) in sources.iter().zip(read_lines(&sources.join("\n"), &matching(command))) {
        let literal = literal.unwrap();
        let (of, bytes): (Type, Vec<u8>) = match literal.value() {
            Value::Integer(number, of) => (*of, number.to_le_bytes().to_vec()),
            Value::Float(_, of) => (*of, literal.float_bits().unwrap().to_le_bytes().to_vec()),
            Value::String(bytes) => (Type::Char, [bytes, &[0][..]].concat()),
            Value::WideString(units, of) => {
                let width = if *of == Type::UnsignedShort { 2 } else { 4 };
                (*of, units.iter().chain(&[0]).flat_map(|unit| unit.to_le_bytes().into_iter().take(width)).collect())
            }
            other => panic!("{other:?}"),
        };
        let expected: String = bytes.iter().map(|byte| format!("\\{byte:o}")).collect();
        let claim = if source.ends_with('"') {
            format!("sizeof({source}) == {0} && !__builtin_memcmp({source}, \"{expected}\", {0})", bytes.len())
        } else {
            let has_type = match literal.encoding() {
                _ if !is_cxx => format!("__builtin_types_compatible_p(__typeof__({source}), {of})"),
                None | Some(Encoding::Ordinary) => format!("__is_same(decltype({source}), {of})"),
                Some(_) => format!("sizeof({source}) == sizeof({of})"),
            };
            // A static object has zeros in the padding of a `long double`.
            writeln!(program, "{{ static {of} it = {source};").unwrap();
            format!("{has_type} && !__builtin_memcmp(&it, \"{expected}\", sizeof it)")
        };
        let close = if source.ends_with('"') { "" } else { "}" };
        writeln!(program, "if (!({claim})) __builtin_printf(\"%s\\n\", {source:?}); {close}").unwrap();
    }
    let scratch = Scratch::new(&[("claims.c", &(program + "}"))]);
    scratch.execute(command[0], &[&command[1..], &["-w", "claims.c", "-o", "claims"]].concat()).success();
    assert_eq!(scratch.run("./claims").success(), "", "{command:?}");
}

#[cfg(target_endian = "little")]
#[test(needs(Gcc, Gxx, Clang))]
fn compilers_store_the_same_bytes_with_the_same_types() {
    for compiler in [Tool::Gcc.program(), Tool::Clang.program()] {
        confirm(&[compiler, "-std=gnu2x", "-funsigned-char"]);
        confirm(&[compiler, "-xc++", "-std=c++20"]);
    }
}

const BAD: &str = r#"09
0b12
0x
0xg
0x.p1
0x1.8
0b1.0
1e
1e+
0x1p
1.2.3
1e1e1
0x1e+2
1uu
1lL
1f
1.0u
1.0ff
1_km
1'e2
0x'1
1.'5
1'u
18446744073709551616
''
'\x100'
'\400'
u8'é'
u'😀'
"\x"
"\u12"
"\ud800"
u"\x10000"
u"a" U"b""#;

#[test(needs(Clang))]
fn what_is_called_bad_is_what_clang_rejects() {
    let command = [Tool::Clang.program(), "-std=c2x"];
    let mut program = String::new();
    for (index, source) in BAD.lines().enumerate() {
        let error = read(source, &matching(&command)).unwrap_err();
        assert_eq!(error.kind(), DiagnosticKind::InvalidToken, "{source}: {error}");
        writeln!(program, "int size{index} = sizeof({source}\n);").unwrap();
    }
    let arguments = [command[1], "-fsyntax-only", "-ferror-limit=0", "-w", "bad.c"];
    let errors = Scratch::new(&[("bad.c", &program)]).execute(command[0], &arguments).stderr;
    for (index, source) in BAD.lines().enumerate() {
        assert!(errors.contains(&format!("bad.c:{}:", 2 * index + 1)), "{source}");
    }
}

#[test]
fn a_bad_literal_is_told_from_one_of_an_unknown_type() {
    for source in ["1.0f128", "1.0iF", "2i", "3uwb", "1.5df", "9223372036854775808"] {
        assert_eq!(read(source, &config()).unwrap_err().kind(), DiagnosticKind::Unsupported, "{source}");
    }
    let messages = [
        ("019", "invalid digit \"9\" in octal constant"),
        ("1.0u", "invalid suffix \"u\" on floating constant"),
        ("0x1e+2", "invalid suffix \"+2\" on integer constant"),
        ("name", "this is not a literal"),
    ];
    for (source, message) in messages {
        assert_eq!(read(source, &config()).unwrap_err().message(), message);
    }
}

#[test]
fn the_error_is_at_the_string_that_is_at_fault() {
    for source in [r#""a" "\x100" "c""#, r#"u"" L"b" "c""#, r#""a" 1"#] {
        assert_eq!(read(source, &config()).unwrap_err().place().unwrap().column(), 5, "{source}");
    }
}

#[test]
fn types_are_those_of_the_target() {
    let value = |source, target| read(source, &config().with_flags([target]).unwrap()).unwrap().value().clone();
    assert_eq!(value("4294967296", "--target=i686-none"), Value::Integer(1 << 32, Type::LongLong));
    assert_eq!(value("4294967296", "--target=x86_64-none"), Value::Integer(1 << 32, Type::Long));
    assert_eq!(value(r"'\377'", "--target=x86_64-none"), Value::Integer(-1, Type::Int));
    assert_eq!(value(r"'\377'", "--target=aarch64-none"), Value::Integer(255, Type::Int));
}

#[test]
fn a_user_defined_literal_gives_what_its_operator_gets() {
    let config = config().with_flags(["-xc++", "-std=c++17"]).unwrap();
    let parts = |source| {
        let literal = read(source, &config).unwrap();
        (literal.value().clone(), literal.encoding(), literal.user_suffix().unwrap().to_owned())
    };
    assert_eq!(parts("0x1e_km"), (Value::Integer(30, Type::UnsignedLongLong), None, "_km".into()));
    assert_eq!(parts("1.5ms"), (Value::Float(1.5, Type::LongDouble), None, "ms".into()));
    assert_eq!(parts("'\"'_c"), (Value::Integer(34, Type::Char), Some(Encoding::Ordinary), "_c".into()));
    assert_eq!(parts(r#""a"sv u8"'""#), (Value::String(b"a'".into()), Some(Encoding::Utf8), "sv".into()));
    for source in [r#""a"_x "b"_y"#, "1km", "1y"] {
        assert_eq!(read(source, &config).unwrap_err().kind(), DiagnosticKind::InvalidToken, "{source}");
    }
}

#[test]
fn no_strings_make_no_literal() {
    assert_eq!(start("", &config()).joined_strings(&[]).unwrap_err().kind(), cppx::DiagnosticKind::InvalidToken);
}
