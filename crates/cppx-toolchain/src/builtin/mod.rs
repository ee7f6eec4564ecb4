//! The toolchain for machines with no compiler: cppx's own macros and freestanding headers, then the system's headers.

mod predefined;
mod target;

use std::path::{Path, PathBuf};

use cppx_host::Host;

use self::target::{Processor, System, Target};
use crate::Language;
use crate::macros::Macros;
use crate::questions::{GNU_ATTRIBUTES, GNU_BUILTINS, GNU_CXX_BUILTINS, Question, STANDARD_ATTRIBUTES};
use crate::{AnswerSource, Family, Request, Toolchain};

/// A directory that exists only inside cppx. It is absolute, so that no working directory is put before it.
const DIRECTORY: &str = "/<cppx>";

macro_rules! headers {
    ($($name:literal)*) => { &[$(($name, include_bytes!(concat!("include/", $name)))),*] };
}

const HEADERS: &[(&str, &[u8])] = headers! {
    "float.h" "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdbool.h" "stddef.h" "stdint.h" "stdnoreturn.h"
};

/// How the flags start that give a real compiler macros which this toolchain lacks.
const UNSUPPORTED: &str =
    "-m -arch= -B -specs= -stdlib=libc++ -iwithprefix -fsanitize= -fmodules -fchar8_t -fcoroutines -fconcepts -fgnu-tm";
/// The exceptions.
const HARMLESS: &str = "-m32 -m64 -mtune= -mno-red-zone -mno-omit-leaf-frame-pointer -momit-leaf-frame-pointer";

pub(crate) fn load(host: &dyn Host, request: &Request) -> Result<Toolchain, String> {
    let settings = Settings::new(request)?;
    let [standard, others] = predefined::macros(&settings);
    let all = [standard.as_bytes(), others.as_bytes()].concat();
    let predefined = if settings.has("-undef") { standard.as_bytes() } else { &all };
    let directories = settings.directories(host);
    let has_preinclude = settings.target.system == System::Linux && settings.is_hosted() && !directories.is_empty();
    let mut edition = Macros(&all).edition();
    edition.openmp_simd = settings.switch("openmp-simd") == Some(true);
    Ok(Toolchain {
        preinclude: has_preinclude.then(|| "stdc-predef.h".into()),
        directories: directories.into_iter().map(Into::into).collect(),
        operators: ["__has_attribute", "__has_builtin", "__has_c_attribute", "__has_cpp_attribute"]
            .map(String::from)
            .into(),
        answer_source: AnswerSource::BuiltIn(request.language),
        ..Toolchain::bare(Family::Gcc, edition, predefined)
    })
}

pub(crate) fn header(path: &Path) -> Option<&'static [u8]> {
    let name = path.strip_prefix(DIRECTORY).ok()?;
    HEADERS.iter().find(|row| name == Path::new(row.0)).map(|row| row.1)
}

pub(crate) fn answer(Question { operator, operand }: Question<'_>, language: Language) -> u32 {
    let listed = |list: &str, name: &str| list.split(' ').any(|word| word == name);
    if operator == "__has_builtin" {
        let common = operand.strip_prefix("__builtin_").is_some_and(|name| listed(GNU_BUILTINS, name));
        return u32::from(common || language == Language::Cxx && listed(GNU_CXX_BUILTINS, operand));
    }
    let (scope, name) = operand.split_once("::").unwrap_or(("", operand));
    let [scope, name] =
        [scope, name].map(|word| word.strip_prefix("__").and_then(|w| w.strip_suffix("__")).unwrap_or(word));
    let standard = STANDARD_ATTRIBUTES.iter().find(|row| row.0 == name && scope.is_empty());
    match standard.map_or(0, |&(_, c, cxx)| if language == Language::Cxx { cxx } else { c }) {
        0 => u32::from(
            (scope == "gnu" || scope.is_empty() && operator != "__has_c_attribute") && listed(GNU_ATTRIBUTES, name),
        ),
        date => date,
    }
}

#[derive(Clone, Copy)]
struct Standard {
    version: u32,
    strict: bool,
}

impl Standard {
    /// Reads the value of `-std=`, and tells which language it is an edition of.
    fn parse(name: &str) -> Option<(Language, Self)> {
        let year = name.strip_prefix("gnu").or(name.strip_prefix("c")).or(name.strip_prefix("iso9899:"))?;
        let version = match year {
            "89" | "90" | "1990" => 0,
            "199409" => 199409,
            "99" | "9x" | "1999" => 199901,
            "11" | "1x" | "2011" => 201112,
            "17" | "18" | "2017" | "2018" => 201710,
            "23" | "2x" | "2024" => 202311,
            "++98" | "++03" => 199711,
            "++11" | "++0x" => 201103,
            "++14" | "++1y" => 201402,
            "++17" | "++1z" => 201703,
            "++20" | "++2a" => 202002,
            "++23" | "++2b" => 202302,
            _ => return None,
        };
        let language = if year.starts_with("++") { Language::Cxx } else { Language::C };
        Some((language, Self { version, strict: !name.starts_with("gnu") }))
    }
}

/// A request, as this toolchain reads it.
struct Settings {
    language: Language,
    standard: Standard,
    target: Target,
    flags: Vec<String>,
}

impl Settings {
    fn new(request: &Request) -> Result<Self, String> {
        let flags: Vec<String> = request.flags.iter().map(|flag| flag.to_string_lossy().into_owned()).collect();
        let language = request.language;
        if !matches!(language, Language::C | Language::Cxx | Language::Assembler) {
            return Err(format!("the built-in toolchain lacks {}; name a compiler with --cc", language.name()));
        }
        let is_cxx = language == Language::Cxx;
        let mut target = Target::parse(flags.iter().rev().find_map(|flag| flag.strip_prefix("--target=")))?;
        let mut standard = Standard { version: if is_cxx { 201703 } else { 201710 }, strict: false };
        for flag in &flags {
            let starts_as = |list: &str| list.split(' ').any(|start| flag.starts_with(start));
            match flag.as_str() {
                "-ansi" => standard = Standard { version: if is_cxx { 199711 } else { 0 }, strict: true },
                "-m32" if target.is_x86() => target.processor = Processor::X86,
                "-m64" if target.is_x86() => target.processor = Processor::X86_64,
                _ if starts_as(UNSUPPORTED) && !starts_as(HARMLESS) => {
                    return Err(format!("the built-in toolchain does not support '{flag}'; name a compiler with --cc"));
                }
                _ => {
                    let Some(name) = flag.strip_prefix("-std=") else { continue };
                    let (of, named) = Standard::parse(name).ok_or_else(|| format!("unknown standard in '{flag}'"))?;
                    // As in gcc, an edition of another language is passed over.
                    standard = if of == language { named } else { standard };
                }
            }
        }
        Ok(Self { language, standard, target, flags })
    }

    fn has(&self, flag: &str) -> bool {
        self.last_of(flag).is_some()
    }

    fn last_of(&self, rivals: &str) -> Option<&str> {
        self.flags.iter().map(String::as_str).rfind(|flag| rivals.split(' ').any(|rival| rival == *flag))
    }

    /// What follows `start` in the last flag that starts so.
    fn value(&self, start: &str) -> Option<&str> {
        self.flags.iter().rev().find_map(|flag| flag.strip_prefix(start))
    }

    /// Whether `-fNAME` or `-fno-NAME` came last.
    fn switch(&self, name: &str) -> Option<bool> {
        self.last_of(&format!("-f{name} -fno-{name}")).map(|flag| !flag.starts_with("-fno-"))
    }

    fn is_hosted(&self) -> bool {
        self.last_of("-ffreestanding -fhosted") != Some("-ffreestanding")
    }

    fn directories(&self, host: &dyn Host) -> Vec<PathBuf> {
        if self.has("-nostdinc") {
            return Vec::new();
        }
        let sdk = if self.target.system == System::Darwin { host.variable("SDKROOT".as_ref()) } else { None };
        let root = self.value("-isysroot").or(self.value("--sysroot=")).map(Into::into).or(sdk);
        let usr = Path::new(&root.unwrap_or_else(|| "/".into())).join("usr");
        let include = usr.join("include");
        let multiarch = self.target.multiarch();
        let mut directories = Vec::new();
        if self.language == Language::Cxx && !self.has("-nostdinc++") {
            let versions = host.list(&include.join("c++")).unwrap_or_default();
            if let Some(newest) = versions.iter().filter_map(|name| name.to_str()?.parse::<u32>().ok()).max() {
                let library = format!("c++/{newest}");
                let own = include.join(&library);
                directories.extend([own.clone(), include.join(multiarch).join(library), own.join("backward")]);
            }
        }
        directories.push(DIRECTORY.into());
        match self.target.system {
            System::None => {}
            System::Linux => {
                let cross = usr.join(multiarch).join("include");
                directories.extend([usr.join("local/include"), cross, include.join(multiarch), include]);
            }
            _ => directories.extend([usr.join("local/include"), include]),
        }
        directories
    }
}
