//! What compilers have said, on disk.
//!
//! There is one file for each compiler, language and set of flags. It is only ever replaced whole, so parallel runs
//! need no lock: at worst one of them asks again. A file that is stale, damaged or unwritable is as good as none.
//!
//! A file is a checksum and a row of fields, all ended by NUL. A field that is a list has an item to a line.

use std::ffi::OsString;
use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};

use cppx_host::{Host, Metadata, bytes_to_path, path_to_bytes};
use rustc_hash::FxBuildHasher;

use super::probe::{Findings, Probe};
use super::questions::Answers;
use super::{Edition, Family, Toolchain};

/// Changes whenever the layout does, or the same compiler would give other findings.
const FORMAT: u32 = 1;
const LARGEST_FILE: usize = 1 << 19;

/// Variables that steer a compiler's driver.
const STEERING: &[&str] = &[
    "CCC_OVERRIDE_OPTIONS",
    "COMPILER_PATH",
    "GCC_EXEC_PREFIX",
    "MACOSX_DEPLOYMENT_TARGET",
    "NIX_CFLAGS_COMPILE",
    "SDKROOT",
];

/// The place of one probe's findings.
#[derive(Debug)]
pub(super) struct Entry {
    file: PathBuf,
    /// The whole request, and the compiler's size and age.
    key: Vec<u8>,
}

impl Entry {
    /// `None` if the host has no place for a cache.
    pub(super) fn new(host: &dyn Host, probe: &Probe, program: Metadata) -> Option<Self> {
        let mut words = vec![format!("{FORMAT} {:?}", probe.language).into(), probe.program.clone().into_os_string()];
        words.extend(probe.flags.iter().cloned());
        words.extend(STEERING.iter().map(|name| host.variable(name.as_ref()).unwrap_or_default()));
        let mut key = join(words.iter().map(|word| word.as_encoded_bytes()));
        let file = directory(host)?.join(format!("toolchain-{}", digest(&key)));
        key.extend(stamp(Some(program)).bytes());
        if probe.flags.iter().any(|flag| flag.as_encoded_bytes().ends_with(b"=native")) {
            // A home directory may be shared by machines with different processors. Only Linux tells them apart.
            if !cfg!(target_os = "linux") {
                return None;
            }
            key.extend(host.read(Path::new("/proc/sys/kernel/random/boot_id"), 64).ok()?.bytes);
        }
        Some(Self { file, key })
    }

    pub(super) fn read(&self, host: &dyn Host) -> Option<Findings> {
        let bytes = host.read(&self.file, LARGEST_FILE as u64).ok()?.bytes;
        let mut start = 0;
        let fields: Vec<&[u8]> =
            memchr::memchr_iter(0, &bytes).map(|end| &bytes[std::mem::replace(&mut start, end + 1)..end]).collect();
        let [checksum, key, witnesses, stamps, edition, preinclude, directories, operators, predefined, answers] =
            fields[..]
        else {
            return None;
        };
        if checksum != digest(&fields[1..]).as_bytes() || key != self.key {
            return None;
        }
        let witnesses: Vec<PathBuf> = paths(witnesses).collect();
        if stamps != current_stamps(host, &witnesses).as_bytes() {
            return None;
        }
        let (family, edition) = decode_edition(edition)?;
        let toolchain = Toolchain {
            preinclude: paths(preinclude).next(),
            directories: paths(directories).collect(),
            operators: str::from_utf8(operators).ok()?.lines().map(str::to_owned).collect(),
            ..Toolchain::bare(family, edition, predefined)
        };
        Some(Findings { toolchain, answers: Answers(str::from_utf8(answers).ok()?.to_owned()), witnesses })
    }

    pub(super) fn write(&self, host: &dyn Host, findings: &Findings) {
        let Findings { toolchain, answers, witnesses } = findings;
        let fields: [&[u8]; _] = [
            &self.key,
            &join(witnesses.iter().map(|path| path_to_bytes(path))),
            &current_stamps(host, witnesses).into_bytes(),
            &encode_edition(toolchain.family, toolchain.edition).into_bytes(),
            &join(toolchain.preinclude.iter().map(|path| path_to_bytes(path))),
            &join(toolchain.directories.iter().map(|path| path_to_bytes(path))),
            &join(toolchain.operators.iter().map(String::as_bytes)),
            &toolchain.predefined,
            answers.0.as_bytes(),
        ];
        let bytes = [digest(&fields[..]).as_bytes(), &fields.join(&0), b""].join(&0);
        if bytes.len() <= LARGEST_FILE {
            _ = host.replace_file(&self.file, &bytes);
        }
    }
}

fn directory(host: &dyn Host) -> Option<PathBuf> {
    let variable = |name: &str| host.variable(name.as_ref()).filter(|value: &OsString| !value.is_empty());
    let below = |name, rest| Some(PathBuf::from(variable(name)?).join(rest)).filter(|path| path.is_absolute());
    let chosen = variable("CPPX_CACHE_DIR").map(PathBuf::from);
    chosen
        .or_else(|| below("XDG_CACHE_HOME", "cppx").or_else(|| below("HOME", ".cache/cppx")))
        .or_else(|| below("LOCALAPPDATA", "cppx"))
}

fn digest(value: impl Hash) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(value))
}

fn stamp(metadata: Option<Metadata>) -> String {
    metadata.map_or_else(|| "absent".to_owned(), |metadata| digest((metadata.size, metadata.modified)))
}

fn current_stamps(host: &dyn Host, paths: &[PathBuf]) -> String {
    paths.iter().map(|path| stamp(host.metadata(path).ok()) + "\n").collect()
}

fn join<'a>(items: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    items.flat_map(|item| [item, b"\n"]).collect::<Vec<_>>().concat()
}

fn paths(list: &[u8]) -> impl Iterator<Item = PathBuf> {
    list.split(|&byte| byte == b'\n').filter(|item| !item.is_empty()).map(|item| bytes_to_path(item).into_owned())
}

fn switches(edition: &mut Edition) -> [&mut bool; 7] {
    let Edition {
        version: _,
        compiler_version: _,
        strict,
        char_is_unsigned,
        wchar_is_unsigned,
        wchar_is_short,
        modules,
        openmp,
        openacc,
    } = edition;
    [strict, char_is_unsigned, wchar_is_unsigned, wchar_is_short, modules, openmp, openacc]
}

fn encode_edition(family: Family, mut edition: Edition) -> String {
    let switches: String = switches(&mut edition).iter().map(|on| if **on { '+' } else { '-' }).collect();
    let family = if family == Family::Clang { "clang" } else { "gcc" };
    format!("{family} {} {} {switches}", edition.compiler_version, edition.version)
}

fn decode_edition(text: &[u8]) -> Option<(Family, Edition)> {
    let mut words = str::from_utf8(text).ok()?.split(' ');
    let family = if words.next()? == "clang" { Family::Clang } else { Family::Gcc };
    let (compiler_version, version) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    let mut edition = Edition { version, compiler_version, ..Edition::default() };
    switches(&mut edition).into_iter().zip(words.next()?.chars()).for_each(|(switch, sign)| *switch = sign == '+');
    Some((family, edition))
}
