//! The typed values of constant expressions.

use cppx::constant::{Declarations, Type, Value};
use pretty_assertions::assert_eq;

use super::oracle;
use super::{config, start};

struct Known;

impl Declarations for Known {
    fn constant(&mut self, name: &str) -> Option<Value> {
        (name == "RED").then_some(Value::Integer(3, Type::Int))
    }

    fn arithmetic_type(&mut self, name: &str) -> Option<Type> {
        matches!(name, "byte" | "enum small" | "bool").then_some(Type::UnsignedChar)
    }

    fn size_of(&mut self, operand: &str) -> Option<u64> {
        matches!(operand, "struct s" | "s_t" | "((s_t*)0)->m").then_some(12)
    }

    fn align_of(&mut self, name: &str) -> Option<u64> {
        (name == "struct s").then_some(4)
    }

    fn offset_of(&mut self, name: &str, member: &str) -> Option<u64> {
        ((name, member) == ("struct s", "m[1]")).then_some(8)
    }
}

/// Each row is an expression, ` => `, and its type and value or the message.
#[track_caller]
fn check(flags: &str, rows: &str) {
    let mut run = start("", &config().with_flags(flags.split(' ')).unwrap());
    for row in rows.lines().map(str::trim) {
        let (text, _) = row.split_once(" => ").unwrap();
        let found = match run.evaluate_with(text, &mut Known) {
            Ok(Value::Integer(number, of)) => format!("{of} {number}"),
            Ok(Value::Float(number, of)) => format!("{of} {number:?}"),
            Ok(Value::String(bytes)) => bytes.escape_ascii().to_string(),
            Ok(other) => format!("{other:?}"),
            Err(error) => error.message().to_owned(),
        };
        assert_eq!(format!("{text} => {found}"), row);
    }
}

const LP64: &str = "--target=x86_64-linux-gnu";

#[test]
fn types_are_the_targets() {
    check(
        LP64,
        "-1L < 1U => int 1\n 4000000000 => long 4000000000\n '\\377' => int -1\n sizeof(long*) => unsigned long 8",
    );
    check(
        "--target=i686-linux-gnu",
        "-1L < 1U => int 0\n 4000000000 => long long 4000000000\n (size_t)-1 => unsigned int 4294967295",
    );
    check("--target=aarch64-linux-gnu", "'\\377' => int 255\n (char)-1 => char 255");
    check(
        "--target=x86_64-windows",
        "sizeof(long) => unsigned long long 4\n L\"\\U0001F600\" => WideString([55357, 56832], UnsignedShort)",
    );
}

#[test]
fn arithmetic_is_not_that_of_conditions() {
    check(
        LP64,
        "~0U => unsigned int 4294967295
        1 << 31 => int -2147483648
        0xffffffff + 1 => unsigned int 0
        (unsigned char)200 + (unsigned char)200 => int 400
        1 ? -1 : 0U => unsigned int 4294967295
        (_Bool)0.5 => _Bool 1",
    );
}

#[test]
fn floats_are_rounded_to_their_types() {
    check(
        LP64,
        "0.1f => float 0.10000000149011612
        1 / 4. => double 0.25
        0x1.8p1 => double 3.0
        0x1p-1074 => double 5e-324
        0x1.000001p0f => float 1.0
        0x1.0000010000000000000000000000001p0f => float 1.0000001192092896
        (int)-2.9 => int -2
        -1.5L => long double -1.5
        1e999L / 1e998L => long double 10.0
        -__builtin_inff() => float -inf",
    );
}

#[test]
fn strings_are_joined_and_unescaped() {
    check(
        LP64,
        r#""a\x41" "\101\n" u8"é" => aAA\n\xc3\xa9
        R"x(\n")x" => \\n\"
        "é" U"b" => WideString([233, 98], UnsignedInt)
        sizeof "abc" - 1 => unsigned long 3
        0 ? "a" : ("b") => b
        'ab' => int 24930"#,
    );
}

#[test]
fn the_caller_is_asked_about_declarations() {
    check(
        LP64,
        "(RED) - 1 => int 2
        (byte)-1 => unsigned char 255
        (bool)4 => unsigned char 4
        (s_t *)4 => Pointer(4, \"s_t *\")
        (const enum small)256 => unsigned char 0
        sizeof(struct s) + sizeof(const s_t[2][RED]) => unsigned long 84
        sizeof(struct unknown *const) + sizeof(RED) + sizeof(RED * 2L) => unsigned long 20
        sizeof(((s_t*)0)->m) => unsigned long 12
        _Alignof(struct s) + __builtin_offsetof(struct s, m[1]) => unsigned long 12",
    );
}

#[test]
fn cxx_has_its_own_types_and_casts() {
    check(
        "--target=x86_64-linux-gnu -xc++",
        "'a' => char 97
        1 < 2 and not false => _Bool 1
        static_cast<std::uint8_t>(257) + (int(2.5)) => int 3
        1'000 => int 1000
        1_km => \"1_km\" is not a constant of a standard type, or is out of its range",
    );
}

#[test]
fn what_is_not_evaluated_cannot_fail() {
    check(
        LP64,
        "0 && 1 / 0 => int 0\n 1 ? 2 : 1L << 99 => long 2\n sizeof(1 / 0) + sizeof(1.L + 1) => unsigned long 20",
    );
}

#[test]
fn what_has_no_value_is_refused_with_the_reason() {
    check(
        LP64,
        r#"1 % 0 => division by zero
        1 << 32 => a shift by 32 is out of range for int
        (int)1e10 => 1e10 is out of the range of int
        1e999L => this long double is out of the range of double
        09 => "09" is not a constant of a standard type, or is out of its range
        sizeof(struct t) => the size of "struct t" is not known
        BLUE => "BLUE" is not known as a constant or as an arithmetic type
        "a" + 1 => the address of a string is not a constant
        -"a" => a string cannot be used as a number
        (1 => expected ')' at the end of the expression
        1 2 => expected an operator, found "2""#,
    );
    check("-undef", "1 => the toolchain does not tell its types: it has no usable __SIZEOF_SHORT__");
}

#[test]
fn an_error_has_its_place_in_the_definition() {
    let mut run = start("\n#define A (1 + oops)", &config());
    run.scan(|diagnostic| panic!("{diagnostic}"));
    assert_eq!(run.evaluate("A").unwrap_err().place().unwrap().to_string(), "main.c:2:16");
}

#[test]
fn deep_nesting_is_refused_on_a_small_stack() {
    for opening in ["(", "- ", "(int)", "1?1:", "sizeof ", "sizeof(", "sizeof(char[", "1||1&&1|1^1&1==1<1<<1+1*("] {
        let text = opening.repeat(20_000);
        let work = move || start("", &config()).evaluate(text).unwrap_err();
        let error = std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
        assert!(error.message().contains("limit"), "{opening}: {error}");
    }
}

fn random_expression(random: &mut fastrand::Rng, depth: u32) -> String {
    const LEAVES: &str = "0 1 2 7 31 33 255 0x7fffffff 0x80000000 2147483648 037777777777 1U 3L 5UL 9LL \
        0xffffffffffffffff 9223372036854775807 16777217 'a' '\\xf0' L'b' 0.1 0.3L 2.5f 1e10 0x1.fffffffp3f \
        sizeof(long)";
    const CASTS: &str = "_Bool,char,signed char,unsigned char,short,unsigned short,int,unsigned,long,long unsigned,\
        long long,unsigned long long int,float,double,long double";
    let kind = if depth == 0 { 0 } else { random.u32(..9) };
    let [a, b, c] = [(); 3].map(|()| if kind == 0 { String::new() } else { random_expression(random, depth - 1) });
    let mut pick = |list: &'static str, separator| random.choice(list.split(separator).collect::<Vec<_>>()).unwrap();
    match kind {
        0 => pick(LEAVES, ' ').to_owned(),
        1 => format!("{} {a}", pick("+ - ~ !", ' ')),
        2 | 3 => format!("({}){a}", pick(CASTS, ',')),
        4 => format!("({a} ? {b} : {c})"),
        5 => format!("{a} {} {b}", pick("+ - * / & | ^ < == && ||", ' ')),
        _ => format!("({a} {} {b})", pick("+ - * / % << >> & | ^ < > <= >= == != && ||", ' ')),
    }
}

fn matching_gcc() -> cppx::Config {
    cppx::Config::new().with_compiler(cppx::Compiler::Program("gcc".into()))
}

#[test(needs(Gcc))]
fn random_expressions_have_the_types_and_values_that_gcc_gives_them() {
    let x86: &[&[&str]] = if cfg!(target_arch = "x86_64") { &[&["-m32", "-msse2", "-mfpmath=sse"]] } else { &[] };
    for flags in [&[&[][..], &["-funsigned-char"]], x86].concat() {
        let mut run = start("", &matching_gcc().with_flags(flags).unwrap());
        let mut random = fastrand::Rng::with_seed(flags.len() as u64);
        let expressions = (0..2000).map(|_| random_expression(&mut random, 3));
        let values: Vec<_> =
            expressions.filter_map(|text| run.evaluate(&text).ok().map(|value| (text, value))).collect();
        assert!(values.len() > 1200, "only {} have values", values.len());
        // Without this, gcc leaves an infinity or a NaN to be worked out when the program runs.
        oracle::confirm(&[&["gcc", "-fno-trapping-math"], flags].concat(), "", &values);
    }
}

#[test]
fn a_subscript_within_sizeof_is_read_once() {
    struct Arrays(u32);

    impl Declarations for Arrays {
        fn size_of(&mut self, operand: &str) -> Option<u64> {
            self.0 += u32::from(operand == "a");
            Some(4)
        }
    }

    let text = format!("{}0{}", "sizeof(a[".repeat(10), "] + 1)".repeat(10));
    let mut run = start("", &config());
    let mut arrays = Arrays(0);
    assert!(matches!(run.evaluate_with(text, &mut arrays), Ok(Value::Integer(4, _))));
    assert!(arrays.0 <= 10);
}
