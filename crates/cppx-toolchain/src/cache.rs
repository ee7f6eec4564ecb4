//! What compilers have said, on disk.
//!
//! There is one file for each compiler, language and set of flags. It is only ever replaced whole, so parallel runs
//! need no lock: at worst one of them asks again. A file that is stale, damaged or unwritable is as good as none.
//!
//! A file is a checksum and a row of fields, all ended by NUL. A field that is a list has an item to a line.

use std::ffi::OsString;
use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cppx_host::{Host, Metadata, bytes_to_path, path_to_bytes};
use rustc_hash::FxBuildHasher;

use crate::implicit::{ExtraDependency, ImplicitFlags, os_string};
use crate::probe::Probe;
use crate::questions::Answers;
use crate::survey::SurveyResult;
use crate::{Edition, Family, IncludeDirectory, Indirection, Toolchain};

/// Changes whenever the layout does, or the same compiler would give other result.
const FORMAT: u32 = 5;
const MAX_FILE_SIZE: usize = 1 << 19;

/// File systems keep times as coarsely as this, so a watched path that is younger may change again and keep its time.
const TIME_GRAIN: Duration = Duration::from_secs(2);

/// The variables that the drivers of gcc and clang read.
const DRIVER_VARIABLES: &str = "CCC_OVERRIDE_OPTIONS CLANG_NO_DEFAULT_CONFIG COMPILER_PATH DEVELOPER_DIR \
    DRIVERKIT_DEPLOYMENT_TARGET EXTERNAL_INCLUDE GCC_EXEC_PREFIX GCC_ROOT INCLUDE IPHONEOS_DEPLOYMENT_TARGET \
    LIBRARY_PATH MACOSX_DEPLOYMENT_TARGET SDKROOT TOOLCHAINS TVOS_DEPLOYMENT_TARGET VCINSTALLDIR \
    VCToolsInstallDir WATCHOS_DEPLOYMENT_TARGET XROS_DEPLOYMENT_TARGET";

/// The place of one probe's result.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    file: PathBuf,
    /// The whole request, and the compiler's identity, size and age.
    key: Vec<u8>,
}

impl Entry {
    /// `None` if the host has no place for a cache.
    pub(crate) fn new(host: &dyn Host, probe: &Probe, program: Metadata) -> Option<Self> {
        let has_flag = |test: fn(&[u8]) -> bool| probe.flags.iter().any(|flag| test(flag.as_encoded_bytes()));
        let mut words = vec![format!("{FORMAT} {:?}", probe.language).into(), probe.program.clone().into_os_string()];
        words.extend(probe.directory.clone().map(OsString::from));
        words.extend(probe.flags.iter().cloned());
        // For another target, clang looks along `PATH` for MinGW's gcc or Microsoft's cl.
        let path = has_flag(|flag| flag.starts_with(b"--target=")).then_some("PATH");
        for name in DRIVER_VARIABLES.split(' ').chain(path) {
            if let Some(value) = host.variable(name.as_ref()) {
                words.extend([name.into(), value]);
            }
        }
        let mut key = join(words.iter().map(|word| word.as_encoded_bytes()));
        let file = directory(host)?.join(format!("toolchain-{}", digest(&key)));
        key.extend(digest(stamp(program)).bytes());
        if has_flag(|flag| flag.ends_with(b"=native")) {
            // A home directory may be shared by machines with different processors. Only Linux tells them apart.
            if !cfg!(target_os = "linux") {
                return None;
            }
            key.extend(host.read(Path::new("/proc/sys/kernel/random/boot_id"), 64).ok()?.bytes);
        }
        Some(Self { file, key })
    }

    /// The result, if the file is whole and no watched path has changed.
    pub(crate) fn read(&self, host: &dyn Host) -> Option<SurveyResult> {
        let bytes = host.read(&self.file, MAX_FILE_SIZE as u64).ok()?.bytes;
        let (checksum, body) = bytes.split_at(memchr::memchr(0, &bytes)?);
        if checksum != digest(body).as_bytes() {
            return None;
        }
        let mut fields = Fields(&body[1..]);
        if fields.bytes()? != self.key {
            return None;
        }
        let watched_paths: Vec<PathBuf> = fields.list()?.map(path).collect();
        if fields.bytes()? != stamps(host, &watched_paths).as_bytes() {
            return None;
        }
        let fingerprint = fields.text()?.parse().ok()?;
        let is_volatile = fields.text()?.parse().ok()?;
        let toolchain = decode_toolchain(&mut fields)?;
        if fields.bytes()? != library_path(host, toolchain.family).as_encoded_bytes() {
            return None;
        }
        Some(SurveyResult {
            toolchain,
            answers: Answers(fields.text()?.to_owned()),
            fingerprint,
            is_volatile,
            watched_paths,
        })
    }

    pub(crate) fn write(&self, host: &dyn Host, result: &SurveyResult) {
        let now = host.now();
        let is_young = |path: &PathBuf| {
            let modified = host.metadata(path).ok().and_then(|metadata| metadata.modified);
            modified.is_some_and(|time| now.duration_since(time).unwrap_or_else(|ahead| ahead.duration()) < TIME_GRAIN)
        };
        if result.watched_paths.iter().any(is_young) {
            return;
        }
        let mut fields = vec![
            self.key.clone(),
            join(result.watched_paths.iter().map(|path| path_to_bytes(path))),
            stamps(host, &result.watched_paths).into_bytes(),
            result.fingerprint.to_string().into_bytes(),
            result.is_volatile.to_string().into_bytes(),
        ];
        fields.extend(encode_toolchain(&result.toolchain));
        fields.push(library_path(host, result.toolchain.family).into_encoded_bytes());
        fields.push(result.answers.0.clone().into_bytes());
        let body = [&[0][..], &fields.join(&0), &[0]].concat();
        if body.len() < MAX_FILE_SIZE {
            _ = host.replace_file(&self.file, &[digest(&body[..]).as_bytes(), &body].concat());
        }
    }

    /// The text on a subject that few runs need, which is kept in a file of its own. It holds for the survey with this
    /// fingerprint.
    pub(crate) fn read_supplement(&self, host: &dyn Host, fingerprint: u64, subject: &str) -> Option<String> {
        let bytes = host.read(&self.supplement_file(subject), MAX_FILE_SIZE as u64).ok()?.bytes;
        let (checksum, text) = str::from_utf8(&bytes).ok()?.split_once('\0')?;
        if checksum == digest((&self.key, fingerprint, subject, text)) { Some(text.to_owned()) } else { None }
    }

    pub(crate) fn write_supplement(&self, host: &dyn Host, fingerprint: u64, subject: &str, text: &str) {
        let contents = format!("{}\0{text}", digest((&self.key, fingerprint, subject, text)));
        if contents.len() < MAX_FILE_SIZE {
            _ = host.replace_file(&self.supplement_file(subject), contents.as_bytes());
        }
    }

    fn supplement_file(&self, subject: &str) -> PathBuf {
        self.file.with_extension(digest(subject))
    }
}

/// The fields that are still to be read.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn bytes(&mut self) -> Option<&'a [u8]> {
        let (field, rest) = self.0.split_at(memchr::memchr(0, self.0)?);
        self.0 = &rest[1..];
        Some(field)
    }

    fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    fn list(&mut self) -> Option<impl Iterator<Item = &'a [u8]> + use<'a>> {
        Some(self.bytes()?.split(|&byte| byte == b'\n').filter(|item| !item.is_empty()))
    }
}

fn encode_toolchain(toolchain: &Toolchain) -> [Vec<u8>; 9] {
    let flags = |flags: &[OsString]| join(flags.iter().map(|flag| flag.as_encoded_bytes()));
    let mut extra_dependencies = Vec::new();
    for file in &toolchain.extra_dependencies {
        extra_dependencies
            .extend([if file.is_system { b"s" } else { b"u" }, path_to_bytes(&file.path), b"\n"].concat());
    }
    let mut directories = Vec::new();
    for directory in &toolchain.directories {
        let letter = if directory.holds_frameworks { b"F" } else { b"I" };
        directories.extend([letter, path_to_bytes(&directory.path), b"\n"].concat());
    }
    [
        encode_edition(toolchain.family, toolchain.edition).into_bytes(),
        join(toolchain.preinclude.iter().map(|path| path_to_bytes(path))),
        directories,
        join(toolchain.operators.iter().map(String::as_bytes)),
        flags(&toolchain.implicit_flags.before),
        flags(&toolchain.implicit_flags.after),
        extra_dependencies,
        format!("{:?}", toolchain.indirection).into_bytes(),
        toolchain.predefined.clone(),
    ]
}

fn decode_toolchain(fields: &mut Fields) -> Option<Toolchain> {
    let (family, edition) = decode_edition(fields.text()?)?;
    let extra_dependency = |item: &[u8]| ExtraDependency { path: path(&item[1..]), is_system: item[0] == b's' };
    let directory = |item: &[u8]| IncludeDirectory { path: path(&item[1..]), holds_frameworks: item[0] == b'F' };
    Some(Toolchain {
        preinclude: fields.list()?.map(path).next(),
        directories: fields.list()?.map(directory).collect(),
        operators: fields.text()?.lines().map(str::to_owned).collect(),
        implicit_flags: ImplicitFlags {
            before: fields.list()?.map(os_string).collect(),
            after: fields.list()?.map(os_string).collect(),
        },
        extra_dependencies: fields.list()?.map(extra_dependency).collect(),
        indirection: match fields.text()? {
            "None" => Indirection::None,
            "Configured" => Indirection::Configured,
            _ => Indirection::Wrapped,
        },
        predefined: fields.bytes()?.to_vec(),
        ..Toolchain::bare(family, edition, b"")
    })
}

fn directory(host: &dyn Host) -> Option<PathBuf> {
    let variable = |name: &str| host.variable(name.as_ref()).filter(|value: &OsString| !value.is_empty());
    let below = |name, rest| Some(PathBuf::from(variable(name)?).join(rest)).filter(|path| path.is_absolute());
    let chosen = variable("CPPX_CACHE_DIR").map(PathBuf::from);
    chosen
        .or_else(|| below("XDG_CACHE_HOME", "cppx").or_else(|| below("HOME", ".cache/cppx")))
        .or_else(|| below("LOCALAPPDATA", "cppx"))
}

/// Nearly all of clang may be in a shared library, which this variable chooses. gcc is whole in its programs.
fn library_path(host: &dyn Host, family: Family) -> OsString {
    match family {
        Family::Clang => host.variable("LD_LIBRARY_PATH".as_ref()).unwrap_or_default(),
        Family::Gcc => OsString::new(),
    }
}

fn digest(value: impl Hash) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(value))
}

/// Size and time alone do not tell two files apart where all have one time, as in Nix's store.
fn stamp(metadata: Metadata) -> impl Hash {
    (metadata.size, metadata.modified, metadata.identity)
}

fn stamps(host: &dyn Host, paths: &[PathBuf]) -> String {
    digest(paths.iter().map(|path| host.metadata(path).ok().map(stamp)).collect::<Vec<_>>())
}

fn join<'a>(items: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    items.flat_map(|item| [item, b"\n"]).collect::<Vec<_>>().concat()
}

fn path(bytes: &[u8]) -> PathBuf {
    bytes_to_path(bytes).into_owned()
}

fn switches(edition: &mut Edition) -> [&mut bool; 12] {
    let Edition {
        version: _,
        compiler_version: _,
        strict,
        char_is_unsigned,
        wchar_is_unsigned,
        wchar_is_short,
        modules,
        openmp,
        openmp_simd,
        openacc,
        ms_extensions,
        ms_compatibility,
        targets_windows,
        has_char8_t,
    } = edition;
    [
        strict,
        char_is_unsigned,
        wchar_is_unsigned,
        wchar_is_short,
        modules,
        openmp,
        openmp_simd,
        openacc,
        ms_extensions,
        ms_compatibility,
        targets_windows,
        has_char8_t,
    ]
}

fn encode_edition(family: Family, mut edition: Edition) -> String {
    let switches: String = switches(&mut edition).iter().map(|on| if **on { '+' } else { '-' }).collect();
    let family = if family == Family::Clang { "clang" } else { "gcc" };
    format!("{family} {} {} {switches}", edition.compiler_version, edition.version)
}

fn decode_edition(text: &str) -> Option<(Family, Edition)> {
    let mut words = text.split(' ');
    let family = if words.next()? == "clang" { Family::Clang } else { Family::Gcc };
    let compiler_version = words.next()?.parse().ok()?;
    let version = words.next()?.parse().ok()?;
    let mut edition = Edition { version, compiler_version, ..Edition::default() };
    for (switch, sign) in switches(&mut edition).into_iter().zip(words.next()?.chars()) {
        *switch = sign == '+';
    }
    Some((family, edition))
}
