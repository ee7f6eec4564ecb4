//! Apple's frameworks, where `<Kit/a.h>` is `Kit.framework/Headers/a.h`.

use rustc_hash::FxHashMap;

use super::loader::{LoadError, Loader};
use super::path::join;
use super::sources::{FileId, Sources, System};

const EXTENSION: &[u8] = b".framework";

/// The name of a header that may be a framework's.
#[derive(Clone, Copy)]
pub(super) struct FrameworkHeader<'a> {
    framework: &'a [u8],
    header: &'a [u8],
}

impl<'a> FrameworkHeader<'a> {
    /// `None` if the name has no slash.
    pub(super) fn parse(name: &'a [u8]) -> Option<Self> {
        let slash = memchr::memchr(b'/', name)?;
        Some(Self { framework: &name[..slash], header: &name[slash + 1..] })
    }

    /// The path of its framework, if that lies in `directory`.
    fn bundle_in(self, directory: &[u8]) -> Vec<u8> {
        let mut path = Vec::new();
        join(&mut path, directory, &[self.framework, EXTENSION].concat());
        path
    }

    fn open_in(self, bundle: &[u8], sources: &mut Sources, loader: &Loader) -> Result<Option<FileId>, LoadError> {
        for folder in [&b"/Headers/"[..], b"/PrivateHeaders/"] {
            if let Some(file) = sources.open(&[bundle, folder, self.header].concat(), loader)? {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// Looks in a subframework of the one that holds `includer`: from `Cocoa.framework/Headers/a.h`, `<Kit/b.h>` may be
    /// `Cocoa.framework/Frameworks/Kit.framework/Headers/b.h`.
    pub(super) fn open_below(
        self,
        includer: &[u8],
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<FileId>, LoadError> {
        let Some(start) = memchr::memmem::find(includer, EXTENSION) else { return Ok(None) };
        let (umbrella, rest) = includer.split_at(start + EXTENSION.len());
        if !rest.starts_with(b"/") {
            return Ok(None);
        }
        self.open_in(&self.bundle_in(&[umbrella, b"/Frameworks"].concat()), sources, loader)
    }
}

/// Where each framework has been found. A framework is taken whole from the first directory that has it, so a header
/// that is missing there is not looked for in a later copy.
#[derive(Default)]
pub(super) struct Frameworks(FxHashMap<Box<[u8]>, Home>);

#[derive(Clone, Copy)]
struct Home {
    /// The index of the directory in the search path.
    directory: usize,
    /// Whether it holds a file `.system_framework`, which makes its headers system headers.
    is_marked_as_system: bool,
}

impl Frameworks {
    /// Looks in `directory`, which is given with its index in the search path.
    pub(super) fn open(
        &mut self,
        name: FrameworkHeader,
        (index, directory, system): (usize, &[u8], System),
        sources: &mut Sources,
        loader: &Loader,
    ) -> Result<Option<(FileId, System)>, LoadError> {
        let bundle = name.bundle_in(directory);
        let home = match self.0.get(name.framework) {
            Some(&home) if home.directory == index => home,
            None if loader.is_directory(&bundle) => {
                let marker = [&bundle[..], b"/.system_framework"].concat();
                let is_marked_as_system = loader.host.metadata(&loader.resolve(&marker)).is_ok();
                *self.0.entry(name.framework.into()).or_insert(Home { directory: index, is_marked_as_system })
            }
            _ => return Ok(None),
        };
        let system = if home.is_marked_as_system && system == System::No { System::Yes } else { system };
        Ok(name.open_in(&bundle, sources, loader)?.map(|file| (file, system)))
    }
}
