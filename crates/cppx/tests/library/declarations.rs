//! Constants that depend on the declarations of their header.

use std::fmt::Write;

use cppx::constant::{Constant, Reason, Type, Value};
use cppx_testkit::Tool;
use pretty_assertions::assert_eq;

use super::oracle::confirmed_constants;
use super::{config, doubling, start};

const LP64: &str = "--target=x86_64-linux-gnu";

fn describe(constant: &Constant) -> String {
    match constant.value() {
        Ok(value) => format!("{value} ({})", value.type_name()),
        Err(omission) => omission.reason().id().to_owned(),
    }
}

/// Each line with ` => ` is the body of a macro, then its value and type or the reason that it has none. The other
/// lines are the header's own.
#[track_caller]
fn check_with(read: impl FnOnce(&str) -> Vec<Constant>, rows: &str) {
    let mut header = String::new();
    for (index, row) in rows.lines().map(str::trim).enumerate() {
        match row.split_once(" => ") {
            Some((body, _)) => writeln!(header, "#define ROW{index} {body}").unwrap(),
            None => writeln!(header, "{row}").unwrap(),
        }
    }
    let constants = read(&header);
    let mut expected = Vec::new();
    let mut found = Vec::new();
    for (index, row) in rows.lines().map(str::trim).enumerate() {
        if let Some((body, _)) = row.split_once(" => ") {
            let constant = constants.iter().find(|constant| constant.name() == format!("ROW{index}")).unwrap();
            expected.push(row);
            found.push(format!("{body} => {}", describe(constant)));
        }
    }
    assert_eq!(found, expected);
}

fn read(flags: &str, header: &str) -> Vec<Constant> {
    start(header, &config().with_flags(flags.split(' ')).unwrap()).constants(|it| panic!("{it}")).unwrap()
}

#[track_caller]
fn check(flags: &str, rows: &str) {
    check_with(|header| read(flags, header), rows);
}

/// As [`check`], and the compiler confirms each value.
#[track_caller]
fn confirm(command: &str, rows: &str) {
    check_with(|header| confirmed_constants(command, header), rows);
}

const C_ROWS: &str = r#"
    typedef unsigned char u8, *bytes, pair[2];
    typedef void (*handler)(int);
    enum colour { RED, GREEN = RED + 5, BLUE };
    struct frame { u8 kind; union { int id; double stamp; }; struct { pair rows[3]; } inner; enum { NESTED = 9 } e; };
    extern const long table[7], *find(int);
    static const char *const names[] = { "a", [4] = "b", "c", }, word[] = "word";
    static inline int twice(int RED) { typedef long u8; enum { BLUE = 100 }; return RED * BLUE; }
    (u8)257 => 1 (unsigned char)
    BLUE => 6 (int)
    NESTED => 9 (int)
    (enum colour)-1 => 4294967295 (unsigned int)
    sizeof(struct frame[2]) => 64 (unsigned long)
    sizeof(struct { char c; _Alignas(16) struct { int i; }; }) => 32 (unsigned long)
    _Alignof(struct frame) => 8 (unsigned long)
    __builtin_offsetof(struct frame, inner.rows[2][1]) => 21 (unsigned long)
    (unsigned long)&((struct frame *)0)->stamp => 8 (unsigned long)
    sizeof(((struct frame *)0)->inner.rows[0]) => 2 (unsigned long)
    (char *)((struct frame *)16)->inner.rows - (char *)0 => 32 (long)
    sizeof table / sizeof *table => 7 (unsigned long)
    sizeof names / sizeof names[0] + sizeof word => 11 (unsigned long)
    sizeof(*find(1)) + sizeof(twice(1)) => 12 (unsigned long)
    sizeof(__typeof__(table[0] + 1.f)) + sizeof(int (*[3])(void)) => 28 (unsigned long)
    sizeof(struct { int : 3; char c; }) + sizeof((int[]){1, 2, 3}) => 14 (unsigned long)
    sizeof(1 ? "a" : "bcd") => 8 (unsigned long)
    ((void *)-1) => 18446744073709551615 (void *)
    (handler)1 => 1 (handler)
    (const char *const *(*)(int, long))0 => 0 (const char *const *(*)(int, long))
    (int *)8 + 2 => 16 (int *)
    _Generic((u8)1, char: 1, unsigned char: 2L, default: twice(1)) => 2 (long)
    __builtin_choose_expr(__builtin_types_compatible_p(bytes, unsigned char *), 'a', 0.5) => 97 (int)
    __builtin_constant_p(1) ? __builtin_bswap16(0x1234) : twice(1) => 13330 (int)
    __builtin_clzl(1) + __builtin_popcount(7) + __builtin_ffs(8) => 70 (int)
    0 ?: 3 => 3 (int)
    sizeof(*(8 ? (void *)((long)(3) * 0l) : (int *)8)) => 4 (unsigned long)
    sizeof(*(8 ? (void *)((long)sizeof(table[0]) * 0l) : (int *)8)) => 4 (unsigned long)
    sizeof(*(8 ? (void *)((long)(*table) * 0l) : (int *)8)) => 1 (unsigned long)
    sizeof(*(0 ? (short *)8 : 0)) + sizeof(*(0 ? (short *)8 : (void *)1)) => 3 (unsigned long)
    sizeof(*(8 ? (void *)(long)(char *)0 : (int *)8)) => unsupported
    static char braced[] = {"abc"}, *pointers[] = {"abc"};
    sizeof braced + sizeof pointers => 12 (unsigned long)
    (long)(1.L / 3 * 3e18L) => 1000000000000000000 (long)
    _Pragma("GCC warning \"old\"") 4 => 4 (int)
    table[1] => not-constant
    twice(2) => not-constant
    *(volatile int *)0x1000 => not-constant
    (1, 2) => not-constant
    missing => undeclared
    (uint8_t)1 => undeclared
    sizeof(struct later) => undeclared
    u8 => not-an-expression
    { 0 } => not-an-expression
    1 / 0 => undefined
    (__int128)1 => unsupported"#;

#[test]
fn typedefs_enumerations_and_records_are_read() {
    check(LP64, C_ROWS);
}

#[test(needs(Clang))]
fn clang_agrees_with_what_is_read() {
    confirm(&format!("{} {LP64}", Tool::Clang), C_ROWS);
}

#[test]
fn a_macro_that_depends_on_its_use_is_no_constant() {
    check(
        LP64,
        "#define STRING(x) #x
        #define EXPANDED(x) STRING(x)
        __LINE__ => depends-on-use
        __COUNTER__ + 1 => depends-on-use
        sizeof __FILE__ => depends-on-use
        \"built \" __DATE__ => depends-on-use
        EXPANDED(__LINE__) => depends-on-use
        STRING(__LINE__) => \"__LINE__\" (char[9])",
    );
    assert!(start("", &config()).evaluate("__LINE__").is_err());
}

#[test]
fn bool_is_a_name_like_any_other_before_c23() {
    check(LP64, "typedef int bool;\n enum { false, true };\n (bool)4 => 4 (int)\n true => 1 (int)");
    check(LP64, "sizeof(bool) => undeclared\n true => undeclared");
    assert_eq!(start("", &config()).evaluate("(bool)4 + true").unwrap(), Value::Integer(2, Type::Int));
    check("--target=x86_64-linux-gnu -xc++", "(bool)4 => 1 (_Bool)");
}

#[test]
fn what_is_not_understood_is_unknown_and_so_is_all_that_depends_on_it() {
    check(
        LP64,
        "typedef int odd __attribute__((novel));
        struct holds { odd first; enum { INSIDE = 3 } second; };
        struct wraps { struct holds inner[2]; };
        struct points { struct holds *to; };
        struct trailing { int a; } NOVEL(1) name;
        typedef _BitInt(7) narrow;
        enum partly { KNOWN = 1, LOST = sizeof(odd), NEXT, FOUND = 7 };
        typedef int twice;
        typedef int twice __attribute__((aligned(16)));
        int old(a, b) int a; char *b; { return a; }
        struct before { char c; int i; };
        #pragma pack(novel, 1)
        struct after { char c; int i; };
        (odd)1 => unknown-declaration
        sizeof(struct wraps) => unknown-declaration
        sizeof(struct trailing) => unknown-declaration
        sizeof(b) => unknown-declaration
        sizeof(narrow) => unknown-declaration
        NEXT => unknown-declaration
        sizeof(enum partly) => unknown-declaration
        _Alignof(twice) => unknown-declaration
        sizeof(struct after) => unknown-declaration
        sizeof(struct points) + sizeof(struct before) => 16 (unsigned long)
        INSIDE + KNOWN + FOUND => 11 (int)",
    );
}

#[test]
fn an_omission_says_where_the_declaration_was_not_understood() {
    let header = "typedef int odd __attribute__((novel));\nstruct s { odd m; };\n#define SIZE sizeof(struct s)";
    let constants = read(LP64, header);
    let diagnostic = constants[0].value().unwrap_err().diagnostic();
    assert_eq!(diagnostic.message(), "the size of \"struct s\" is not known");
    assert_eq!(diagnostic.notes()[0].message(), "the attribute \"novel\" is not known");
    assert_eq!(diagnostic.notes()[0].place().unwrap().to_string(), "main.c:1:32");
}

#[test(needs(Clang))]
fn a_target_whose_rules_are_not_listed_has_sizes_but_no_layouts() {
    confirm(
        &format!("{} --target=msp430", Tool::Clang),
        "struct s { char c; long l; };
        enum e { A = 2 };
        sizeof(long[A]) => 8 (unsigned int)
        sizeof(struct s) => unknown-declaration
        sizeof(enum e) => unknown-declaration
        _Alignof(long) => unsupported",
    );
}

#[test(needs(Gcc, Clang))]
fn each_compiler_reads_pragma_pack_in_its_own_way() {
    let rows = |by_macro, within| {
        format!(
            "#define N 1
            #pragma pack(push, N)
            struct by_macro {{ char c; int i; }};
            #pragma pack(push, label, 2)
            #pragma pack(push, 8)
            #pragma pack(pop, label)
            #pragma pack(pop)
            struct within {{ char c;
            _Pragma(\"pack(1)\")
            int i; }};
            (int)sizeof(struct by_macro) => {by_macro} (int)
            (int)sizeof(struct within) => {within} (int)"
        )
    };
    confirm("gcc", &rows(8, 5));
    confirm(Tool::Clang.program(), &rows(5, 8));
}

#[test(needs(Gcc))]
fn literals_follow_the_execution_character_set() {
    confirm(
        "gcc -fexec-charset=ISO-8859-15 -funsigned-char",
        r#""é€\xe9" => "\351\244\351" (char[4])
        u8"é" => "\303\251" (char[3])
        '€' => 164 (int)
        L'€' => 8364 (int)
        "ж" => unsupported"#,
    );
    confirm("gcc -fexec-charset=SHIFT_JIS", r#""aあ" => "a\202\240" (char[4])"#);
    confirm("gcc -fwide-exec-charset=UTF-32BE", "L'a' => unsupported");
}

#[cfg(target_arch = "x86_64")]
#[test(needs(Gcc))]
fn the_x87_has_excess_precision_in_a_standard_mode() {
    confirm("gcc -m32 -std=c11", "0.1 + 0.2 => 0.3 (double)\n 0.1f == 0.1 => 1 (int)");
    confirm("gcc -m32 -std=gnu11", "0.1 + 0.2 => 0.30000000000000004 (double)\n 0.1f == 0.1 => 0 (int)");
    confirm("gcc -m32 -std=c89", "4000000000 => 4000000000 (unsigned long)");
}

#[test(needs(GccNew))]
fn the_declarations_of_c23_are_read() {
    confirm(
        &format!("{} -std=c23", Tool::GccNew),
        "enum small : unsigned char { ONE = 1 };
        constexpr short LIMIT = 3;
        struct [[gnu::packed]] s { bool b; [[deprecated]] int i; alignas(2) char c; };
        ONE => 1 (unsigned char)
        LIMIT * 2 => 6 (int)
        (int)sizeof(struct s) => 8 (int)
        (int *)nullptr => 0 (int *)
        true => 1 (_Bool)",
    );
}

#[test(needs(Gxx))]
fn the_part_of_cxx_that_is_c_is_read() {
    confirm(
        "g++ -xc++ -std=c++17",
        r#"extern "C" { struct plain { char c; int i; }; enum flags { A = 1, B = 2 }; int f() noexcept; }
        const int N = 3;
        using word = unsigned short;
        enum class scoped : char { X };
        struct empty {};
        struct hides { char N; char a[sizeof(N)]; enum { INNER = 1 } e; };
        struct methods { virtual ~methods(); int i; };
        struct derived : plain { char d; };
        template <class T = int> T get() { return T(); }
        namespace space { enum { HIDDEN, A = 7 }; }
        typedef long after;
        struct shadows { struct word { int i; }; word w; };
        sizeof(shadows) => 4 (unsigned long)
        A - B => -1 (int)
        (int)(sizeof(plain[N]) + sizeof(empty) + sizeof(scoped) + sizeof(hides)) => 34 (int)
        word(-1) => 65535 (unsigned short)
        static_cast<after>(1) => 1 (long)
        INNER => undeclared
        HIDDEN => undeclared
        space::A => unsupported
        sizeof(methods) => unknown-declaration
        sizeof(derived) => unknown-declaration"#,
    );
}

#[test(needs(Gxx))]
fn two_arrays_of_one_type_make_an_array_in_cxx() {
    let rows = r#"extern char s[4], t[4], longer[5];
        sizeof(true ? s : t) => 4 (unsigned long)
        sizeof(false ? "ab" : "cd") => 3 (unsigned long)
        sizeof(true ? s : longer) => 8 (unsigned long)
        sizeof(true ? s : "abc") => unsupported"#;
    confirm("g++ -xc++ -m64", rows);
}

#[test(needs(Gcc, Clang))]
fn write_strings_makes_strings_const() {
    let flags = [("", 1, 1), ("-Wwrite-strings", 2, 2), ("-Wwrite-strings -Wno-write-strings", 1, 1)];
    let selection = r#"_Generic("a", char *: 1, const char *: 2)"#;
    for (flags, in_gcc, in_clang) in
        flags.into_iter().chain([("-Werror=write-strings", 2, 1), ("-Wwrite-strings -w", 2, 1)])
    {
        confirm(&format!("gcc {flags}"), &format!("{selection} => {in_gcc} (int)"));
        // The claims are compiled with `-w`, which would change clang's answer.
        let clang = Tool::Clang.program();
        let claim = format!("_Static_assert({selection} == {in_clang}, \"\");");
        let scratch = cppx_testkit::Scratch::new(&[("a.c", &claim)]);
        scratch.run(&format!("{clang} {flags} -fsyntax-only a.c")).success();
        let config = cppx::Config::new().with_compiler(cppx::Compiler::Program(clang.into()));
        let mut run = start("", &config.with_flags(flags.split_whitespace()).unwrap());
        assert_eq!(run.evaluate(selection).unwrap(), Value::Integer(in_clang, Type::Int), "{flags}");
    }
}

#[test(needs(Gcc))]
fn options_end_at_their_pop_and_rare_floats_are_known() {
    let rows = r#"#pragma GCC push_options
        #pragma GCC optimize("short-enums")
        enum small { SMALL };
        #pragma GCC pop_options
        enum usual { USUAL };
        sizeof(enum small) => unknown-declaration
        (int)sizeof(enum usual) => 4 (int)
        sizeof(_Float64x) == sizeof(long double) => 1 (int)
        sizeof(_Decimal32) => unsupported
        0e99999999999999999999 => 0.0 (double)
        0x0p99999999999f => 0.0 (float)"#;
    confirm("gcc", rows);
}

#[test]
fn text_is_evaluated_with_the_declarations_once_they_are_read() {
    let mut run = start("struct s { short a[3]; };", &config().with_flags([LP64]).unwrap());
    assert!(run.constants(drop).unwrap().is_empty());
    assert_eq!(run.evaluate("sizeof(struct s)").unwrap(), Value::Integer(6, Type::UnsignedLong));
    assert!(run.constants(drop).is_err());
}

#[test]
fn deep_declarations_are_unknown_on_a_small_stack() {
    let chain = |step: &dyn Fn(usize) -> String| (0..3000).map(step).collect::<String>();
    let nested = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(3000), close.repeat(3000));
    let headers = [
        format!("typedef {} t;", nested("struct {", "int a;", "} a;")),
        format!("typedef int {};", nested("(", "t", ")")),
        format!("typedef int {}t;", "*".repeat(3000)),
        format!("typedef int t{};", "[1]".repeat(3000)),
        format!("typedef {} t;", nested("__typeof__(", "int", ")")),
        format!("typedef {} t;", nested("_Atomic(", "int", ")")),
        format!("typedef char t[{}];", nested("sizeof(struct { _Alignas(", "1", ") char c; })")),
        format!("typedef char t[{}];", nested("sizeof(enum { e = ", "1", " })")),
        format!("typedef {} t;", nested("enum e : ", "int", "")),
        format!("typedef char t[{}];", nested("sizeof((char[]){[", "1", "] = 1})")),
        format!("typedef int t0; {} typedef t3000 t;", chain(&|n| format!("typedef t{n} *t{};", n + 1))),
        format!(
            "typedef char t0; {} typedef t3000 t;",
            chain(&|n| format!("typedef struct {{ t{n} a, b; }} t{};", n + 1))
        ),
        format!("void f() {} typedef int t[-1];", nested("{", "", "}")),
    ];
    for header in headers {
        let start = header[..50].to_owned();
        let work =
            move || read(LP64, &format!("{header}\nenum {{ LATER = 1 }};\n#define A LATER\n#define B sizeof(t)"));
        let constants = std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
        assert!(constants[0].value().is_ok() && constants[1].value().is_err(), "{start}");
    }
}

#[test]
fn a_macro_that_grows_without_end_takes_no_other_with_it() {
    for (seed, reason) in [("+ 1", None), ("", Some(Reason::Empty))] {
        let kept: String = doubling(seed).split_inclusive('\n').take(22).collect();
        let constants = read(LP64, &format!("{kept}#define Z 1"));
        let reason_of =
            |name| constants.iter().find(|it| it.name() == name).unwrap().value().err().map(|it| it.reason());
        assert_eq!(["E3", "E21", "Z"].map(reason_of), [reason, Some(Reason::LimitExceeded), None]);
    }
}

#[test]
fn scrambled_declarations_give_no_panic() {
    let (declarations, macros): (Vec<&str>, Vec<&str>) = C_ROWS.lines().partition(|row| !row.contains(" => "));
    let bodies =
        macros.iter().filter_map(|row| Some(row.split_once(" => ")?.0)).filter(|body| !body.contains("_Pragma"));
    let spaced =
        |line: &str| "()[]{},;*".chars().fold(line.to_owned(), |line, it| line.replace(it, &format!(" {it} ")));
    let lines: Vec<String> = declarations.into_iter().map(spaced).chain(bodies.map(spaced)).collect();
    let words: Vec<&str> = lines.iter().flat_map(|line| line.split_whitespace()).collect();
    for seed in cppx_testkit::seeds(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut header = "enum { FIRST = 1 };\n#define A FIRST\n".to_owned();
        for (index, line) in lines.iter().enumerate() {
            if !line.contains(';') || line.contains("sizeof") {
                write!(header, "#define M{index} ").unwrap();
            }
            for word in line.split_whitespace() {
                write!(header, "{} ", if random.u32(..20) == 0 { random.choice(&words).unwrap() } else { word })
                    .unwrap();
            }
            header += "\n";
        }
        let flags = if seed % 2 == 0 { LP64 } else { "--target=i686-linux-gnu -xc++" };
        assert!(read(flags, &header)[0].value().is_ok());
    }
}

#[cfg(target_os = "linux")]
fn check_system_headers(command: &str) {
    let headers = "errno.h fcntl.h float.h inttypes.h limits.h math.h netinet/in.h paths.h pthread.h signal.h stdio.h \
        sys/ioctl.h sys/mman.h sys/stat.h wchar.h linux/input.h linux/kvm.h linux/videodev2.h";
    let source: String = headers.split(' ').map(|header| format!("#include <{header}>\n")).collect();
    let constants = confirmed_constants(command, &source);
    let names = "UINT64_MAX EVIOCGVERSION VIDIOC_QUERYCAP VIDIOC_G_EXT_CTRLS KVM_GET_REGS IPPROTO_TCP INADDR_NONE \
        MAP_FAILED SIG_IGN M_PI FLT_MAX PRIu64 INFINITY";
    for name in names.split(' ') {
        assert!(constants.iter().any(|it| it.name() == name && it.value().is_ok()), "{name} has no value");
    }
    for constant in &constants {
        assert_ne!(describe(constant), "unknown-declaration", "{}", constant.name());
    }
}

#[cfg(target_os = "linux")]
#[test(needs(Gcc))]
fn the_constants_of_the_system_headers_are_those_that_gcc_computes() {
    check_system_headers("gcc");
}

#[cfg(target_os = "linux")]
#[test(needs(CrossGcc))]
fn the_constants_of_the_headers_for_aarch64_are_those_that_its_gcc_computes() {
    check_system_headers(Tool::CrossGcc.program());
}
