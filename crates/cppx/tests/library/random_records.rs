//! Seeded random structs, unions and enumerations, whose layouts the compiler confirms.

use std::fmt::Write;

use cppx_testkit::{Tool, seeds};
use fastrand::Rng;

use super::oracle::confirmed_constants;

const INTEGERS: &[(&str, u32)] = &[
    ("_Bool", 1),
    ("char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 32),
    ("long long", 64),
];

const OTHERS: &[&str] =
    &["float", "double", "long double", "void *", "_Complex float", "_Complex double", "__builtin_va_list"];

/// A header in the making. Each of its macros is a size, an alignment or an offset.
struct Header {
    random: Rng,
    text: String,
    /// The types that a member may have, and whether an array may have them too.
    types: Vec<(String, bool)>,
    names: u32,
}

impl Header {
    fn generate(seed: u64) -> String {
        let basic = INTEGERS.iter().map(|row| row.0).chain(OTHERS.iter().copied());
        let types = basic.map(|name| (name.to_owned(), true)).collect();
        let mut header = Self { random: Rng::with_seed(seed), text: String::new(), types, names: 0 };
        for _ in 0..40 {
            match header.random.u32(..10) {
                0 => header.typedef(),
                1 => header.enumeration(),
                _ => header.record(),
            }
        }
        header.text
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn alignment(&mut self) -> u32 {
        1 << self.random.u32(..6)
    }

    fn define(&mut self, expression: &str) {
        let name = self.name("M");
        writeln!(self.text, "#define {name} {expression}").unwrap();
    }

    fn add_type(&mut self, name: String, fits_arrays: bool) {
        for operator in ["sizeof", "_Alignof", "__alignof__"] {
            self.define(&format!("{operator}({name})"));
        }
        self.types.push((name, fits_arrays));
    }

    /// Most often a basic one, so that few records are unknown for the sake of another.
    fn pick_type(&mut self) -> (String, bool) {
        let count = if self.one_in(3) { self.types.len() } else { INTEGERS.len() + OTHERS.len() };
        self.types[self.random.usize(..count)].clone()
    }

    fn typedef(&mut self) {
        let name = self.name("t");
        let (base, attribute) = match self.random.u32(..4) {
            0 => ("unsigned".to_owned(), format!("mode({})", self.random.choice(["QI", "HI", "DI", "word"]).unwrap())),
            1 => ("short".to_owned(), format!("vector_size({})", 4 << self.random.u32(..4))),
            _ => (self.pick_type().0, format!("aligned({})", self.alignment())),
        };
        writeln!(self.text, "typedef {base} {name} __attribute__(({attribute}));").unwrap();
        self.add_type(name, !attribute.starts_with("aligned"));
    }

    fn enumeration(&mut self) {
        const VALUES: &[&str] = &["0", "-1", "200", "-200", "40000", "70000", "0x80000000", "1LL << 40", "3UL"];
        let tag = self.name("e");
        let packed = if self.one_in(3) { "__attribute__((packed))" } else { "" };
        let [first, second, third] = [(); 3].map(|()| self.name("E"));
        let [a, b] = [(); 2].map(|()| self.random.choice(VALUES).unwrap());
        writeln!(self.text, "enum {packed} {tag} {{ {first} = {a}, {second}, {third} = {b} }};").unwrap();
        for expression in [first, second, format!("-{third}"), format!("(enum {tag})1")] {
            self.define(&expression);
        }
        self.add_type(format!("enum {tag}"), true);
    }

    fn record(&mut self) {
        let keyword = if self.one_in(5) { "union" } else { "struct" };
        let tag = self.name("s");
        let has_pragma = self.one_in(5);
        if has_pragma {
            writeln!(self.text, "#pragma pack(push, {})", 1 << self.random.u32(..5)).unwrap();
        }
        let mut members = Vec::new();
        let mut body = self.members(&mut members, 2);
        let is_flexible = keyword == "struct" && !members.is_empty() && self.one_in(10);
        if is_flexible {
            body += "long long tail[]; ";
            members.push("tail[2]".to_owned());
        }
        let [before, after] = [(); 2].map(|()| self.attribute());
        writeln!(self.text, "{keyword} {before}{tag} {{ {body}}} {after};").unwrap();
        if has_pragma {
            self.text += "#pragma pack(pop)\n";
        }
        for member in members {
            self.define(&format!("__builtin_offsetof({keyword} {tag}, {member})"));
        }
        self.add_type(format!("{keyword} {tag}"), true);
        if is_flexible {
            self.types.pop();
        }
    }

    fn attribute(&mut self) -> String {
        match self.random.u32(..16) {
            0 => "__attribute__((packed)) ".to_owned(),
            1 => format!("__attribute__((aligned({}))) ", self.alignment()),
            _ => String::new(),
        }
    }

    /// Adds the names of those that have an offset to `names`.
    fn members(&mut self, names: &mut Vec<String>, depth: u32) -> String {
        let mut body = String::new();
        for _ in 0..self.random.u32(1..7) {
            let name = self.name("m");
            let attribute = self.attribute();
            match self.random.u32(..12) {
                0..4 => {
                    let (of, bits) = *self.random.choice(INTEGERS).unwrap();
                    let width = if self.one_in(6) { 0 } else { self.random.u32(1..=bits) };
                    let name = if width == 0 || self.one_in(6) { "" } else { &name };
                    write!(body, "{of} {name} : {width} {attribute}; ").unwrap();
                }
                4 if depth > 0 => {
                    let keyword = if self.one_in(2) { "union" } else { "struct" };
                    write!(body, "{keyword} {{ {}}} {attribute}; ", self.members(names, depth - 1)).unwrap();
                }
                5 if self.one_in(3) => {
                    write!(body, "_Alignas({}) char {name}; ", self.alignment()).unwrap();
                    names.push(name);
                }
                _ => {
                    let (of, fits_arrays) = self.pick_type();
                    let is_array = fits_arrays && self.one_in(4);
                    let suffix = if is_array { format!("[{}]", self.random.u32(..4)) } else { String::new() };
                    write!(body, "__typeof__({of}) {name}{suffix} {attribute}; ").unwrap();
                    names.push(name);
                }
            }
        }
        body
    }
}

/// Each line of `commands` has the least percentage of the macros that must have values, and the compiler's flags.
#[track_caller]
fn check(compiler: Tool, commands: &str) {
    for (row, line) in (0..).zip(commands.lines()) {
        let (percentage, flags) = line.trim().split_once('%').unwrap();
        let mut known = 0;
        let mut total = 0;
        for seed in seeds(3) {
            let constants = confirmed_constants(&format!("{compiler} {flags}"), &Header::generate(seed * 100 + row));
            known += constants.iter().filter(|constant| constant.value().is_ok()).count();
            total += constants.len();
        }
        assert!(known * 100 >= total * percentage.parse::<usize>().unwrap(), "{flags}: {known} of {total} have values");
    }
}

#[cfg(target_arch = "x86_64")]
#[test(needs(Gcc))]
fn random_records_are_laid_out_as_by_gcc() {
    check(
        Tool::Gcc,
        "75%
        70% -m32
        70% -m32 -malign-double
        75% -mx32
        75% -fshort-enums -funsigned-char
        75% -fpack-struct
        75% -fpack-struct=2
        45% -mms-bitfields
        20% -m32 -mms-bitfields",
    );
}

#[test(needs(GccNew))]
fn random_records_are_laid_out_as_by_a_new_gcc() {
    check(Tool::GccNew, "75% -std=gnu17\n75% -std=gnu23");
}

#[test(needs(CrossGcc))]
fn random_records_are_laid_out_as_by_gcc_for_aarch64() {
    check(Tool::CrossGcc, "75%\n75% -fpack-struct=4");
}

#[test(needs(Clang))]
fn random_records_are_laid_out_as_by_clang_for_each_target() {
    check(
        Tool::Clang,
        "75% --target=x86_64-linux-gnu
        75% --target=x86_64-linux-gnu -fpack-struct
        75% --target=x86_64-linux-gnu -fpack-struct=4 -fshort-enums
        45% --target=x86_64-linux-gnu -mms-bitfields
        75% --target=i686-linux-gnu
        75% --target=aarch64-linux-gnu
        75% --target=arm64-apple-macos
        75% --target=arm-linux-gnueabihf
        75% --target=thumbv7m-none-eabi
        75% --target=riscv32
        75% --target=riscv64-linux-gnu
        75% --target=powerpc64le-linux-gnu
        75% --target=s390x-linux-gnu
        75% --target=wasm32
        45% --target=x86_64-windows-gnu
        45% --target=i686-windows-gnu
        60% --target=x86_64-windows-msvc
        60% --target=i686-windows-msvc
        60% --target=aarch64-windows-msvc",
    );
}

#[test(needs(Clang14))]
fn random_records_are_laid_out_as_by_an_old_clang() {
    check(Tool::Clang14, "75% --target=x86_64-linux-gnu\n75% --target=aarch64-linux-gnu");
}
