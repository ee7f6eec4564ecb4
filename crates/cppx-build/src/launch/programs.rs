//! The programs at the start of a command, and whether they can be relied on to pass it along as it is.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cppx_host::Host;
use cppx_toolchain::{find_program, is_named_like_a_compiler};

use super::{Declined, decline};

/// Which launchers and wrappers are taken to treat preprocessed text as they treat its source, beside those of farms.
#[derive(Clone, Debug)]
pub enum Trust {
    /// These, each by a path or a name on `PATH`.
    Listed(Vec<PathBuf>),
    /// All, as when the result is only to be compared.
    All,
}

impl Trust {
    fn covers(&self, host: &dyn Host, program: &Path) -> bool {
        let place = |name: &Path| {
            let (path, _) = find_program(host, name)?;
            let directory = host.canonicalize(path.parent()?).ok()?;
            Some(directory.join(path.file_name()?))
        };
        match self {
            Self::Listed(programs) => programs.iter().filter_map(|name| place(name)).any(|p| Some(p) == place(program)),
            Self::All => true,
        }
    }
}

/// The kinds of build farm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Farm {
    Distcc,
    Icecream,
}

/// Any launchers, and then the compiler.
pub(super) struct Programs<'a> {
    pub(super) words: &'a [OsString],
    pub(super) farm: Option<Farm>,
    pub(super) is_compiler_trusted: bool,
}

impl<'a> Programs<'a> {
    pub(super) fn check(host: &dyn Host, command: &'a [OsString], trust: &Trust) -> Result<Self, Declined> {
        let mut names = command.iter().take_while(|word| !word.as_encoded_bytes().starts_with(b"-"));
        let Some(at) = names.position(|word| Path::new(word).file_name().is_some_and(is_named_like_a_compiler)) else {
            return decline("no program is named like gcc or clang");
        };
        let mut farm = None;
        for launcher in command[..at].iter().map(Path::new) {
            match farm_client(host, launcher) {
                Some(client) => farm = Some(client),
                None if trust.covers(host, launcher) => {}
                None => return decline(format!("'{}' may change the command", launcher.display())),
            }
        }
        let compiler = Path::new(&command[at]);
        // `/usr/lib/distcc/gcc` is a link to distcc, which then runs the next gcc on the path.
        let masquerading = farm_client(host, compiler);
        let is_compiler_trusted = masquerading.is_some() || trust.covers(host, compiler);
        if !is_compiler_trusted && is_script(host, compiler) {
            return decline(format!("'{}' is a script, which may change the command", compiler.display()));
        }
        Ok(Self { words: &command[..=at], farm: farm.or(masquerading), is_compiler_trusted })
    }

    pub(super) fn compiler(&self) -> &'a Path {
        Path::new(&self.words[self.words.len() - 1])
    }
}

fn farm_client(host: &dyn Host, program: &Path) -> Option<Farm> {
    let real = host.canonicalize(&find_program(host, program)?.0).ok()?;
    let farm = match real.file_stem()?.to_str()? {
        "distcc" => Farm::Distcc,
        "icecc" => Farm::Icecream,
        _ => return None,
    };
    (!is_script(host, &real)).then_some(farm)
}

fn is_script(host: &dyn Host, program: &Path) -> bool {
    find_program(host, program).is_some_and(|(path, _)| host.read_start(&path, 2).is_ok_and(|start| start == b"#!"))
}
