//! From the small [`Host`] that users implement to the wide one that the engines use, which is thus free to change.

use std::any::Any;
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use cppx_host::{
    Access, Answer, Contents, LinkKind, Listener, Lock, Metadata, Pipeline, Query, Reader, Termination, WriteMode,
};

use super::{Host, MemoryHost, RestrictedHost, SystemHost};

/// A user's host reads only whole files, and one of which only a part is wanted may be endless.
const MAX_READ_FOR_A_PART: u64 = 256 << 20;

/// The hosts of this crate are the engines' own underneath, and need no adapter.
pub(crate) fn for_engines(mut host: impl Host + 'static) -> Arc<dyn cppx_host::Host> {
    let any: &mut dyn Any = &mut host;
    if any.is::<SystemHost>() {
        Arc::new(cppx_host::SystemHost)
    } else if let Some(MemoryHost(files)) = any.downcast_mut() {
        Arc::new(std::mem::take(files))
    } else if let Some(RestrictedHost(restricted)) = any.downcast_mut() {
        Arc::new(std::mem::take(restricted))
    } else {
        Arc::new(Adapter(Box::new(host)))
    }
}

struct Adapter(Box<dyn Host>);

/// Every method of the engines' host refuses by default.
struct Refusing;

impl cppx_host::Host for Refusing {}

impl Adapter {
    /// Does what the user's host has no method for.
    fn machine(&self) -> &'static dyn cppx_host::Host {
        if self.0.allows_effects() { &cppx_host::SystemHost } else { &Refusing }
    }

    /// A real file of more than `limit` bytes is left to the machine.
    fn open_up_to(&self, path: &Path, limit: u64) -> io::Result<Box<dyn Reader>> {
        let is_real = || self.0.allows_effects() && self.0.metadata(path).is_ok_and(|file| file.0.identity.is_some());
        match self.0.read(path, limit) {
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge && is_real() => self.machine().open(path),
            whole => Ok(Box::new(io::Cursor::new(whole?))),
        }
    }
}

macro_rules! leave_to_the_machine {
    ($(fn $method:ident($($parameter:ident: $type:ty),*) -> $result:ty;)*) => {
        $(fn $method(&self, $($parameter: $type),*) -> io::Result<$result> {
            self.machine().$method($($parameter),*)
        })*
    };
}

impl cppx_host::Host for Adapter {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        // Asked first, so that a change in between makes the contents look old and never new.
        let metadata = self.metadata(path);
        let mut contents = Contents::new(self.0.read(path, limit)?);
        contents.metadata = metadata.unwrap_or(contents.metadata);
        if contents.bytes.len() as u64 > limit { Err(cppx_host::too_large(limit)) } else { Ok(contents) }
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        self.open_up_to(path, MAX_READ_FOR_A_PART)
    }

    fn read_start(&self, path: &Path, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open_up_to(path, count.max(MAX_READ_FOR_A_PART))?.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        Ok(self.0.metadata(path)?.0)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<OsString>> {
        self.0.list(directory)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        self.0.current_dir()
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        self.0.variable(name)
    }

    fn now(&self) -> SystemTime {
        self.0.now()
    }

    fn allows(&self, path: &Path, access: Access) -> bool {
        self.metadata(path).is_ok() && (access == Access::Read || self.machine().allows(path, access))
    }

    leave_to_the_machine! {
        fn canonicalize(path: &Path) -> PathBuf;
        fn read_link(path: &Path) -> PathBuf;
        fn permissions(path: &Path) -> u32;
        fn ask(query: &Query) -> Answer;
        fn run(pipeline: &Pipeline, listener: Listener) -> Vec<Termination>;
        fn replace_file(path: &Path, contents: &[u8]) -> ();
        fn write(path: &Path, contents: &[u8], mode: WriteMode) -> ();
        fn set_permissions(path: &Path, mode: u32) -> ();
        fn set_modified(path: &Path, time: Option<SystemTime>) -> ();
        fn create_directory(path: &Path, mode: u32) -> ();
        fn replace_with_link(original: &Path, link: &Path, kind: LinkKind) -> ();
        fn link(original: &Path, link: &Path, kind: LinkKind) -> ();
        fn copy(from: &Path, to: &Path) -> ();
        fn rename(from: &Path, to: &Path) -> ();
        fn remove_file(path: &Path) -> ();
        fn remove_tree(path: &Path) -> ();
        fn lock(path: &Path, timeout: Option<Duration>) -> Lock;
    }
}
