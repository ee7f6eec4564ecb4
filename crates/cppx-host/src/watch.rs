//! Hearing from the system that files have changed, which saves asking about each of them again.

pub use self::platform::Watcher;

#[cfg(target_os = "linux")]
mod platform {
    use std::collections::{HashMap, HashSet};
    use std::ffi::{OsStr, OsString};
    use std::fs::File;
    use std::io;
    use std::mem::MaybeUninit;
    use std::os::fd::OwnedFd;
    use std::path::Path;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
    use rustix::io::Errno;

    use crate::FileKind;

    /// The file systems on which every change passes through this kernel, by their numbers in `statfs`. On NFS, 9P or
    /// FUSE, another machine can change a file with no event.
    const LOCAL_FILE_SYSTEMS: [u32; 10] = [
        0x0000_ef53, // ext2, ext3 and ext4
        0x0102_1994, // tmpfs
        0x2fc1_2fc1, // ZFS
        0x5846_5342, // XFS
        0x7371_7368, // SquashFS
        0x794c_7630, // OverlayFS
        0x9123_683e, // Btrfs
        0xca45_1a4e, // bcachefs
        0xe0f5_e1e2, // EROFS
        0xf2f5_2010, // F2FS
    ];

    /// All of a user's programs share one allowance of watches.
    const MAX_WATCHES: i32 = 40_000;

    /// Says whether anything has changed that it was asked to watch. An event is queued before the call that causes it
    /// returns, so no change is missed that has been made by the time of the question.
    ///
    /// Ask for a watch *before* looking at what it covers. After an error, the watcher is not to be relied on.
    pub struct Watcher {
        events: OwnedFd,
        /// Signals when anything is mounted or unmounted.
        mounts: File,
        directories: HashMap<OsString, i32>,
        interests: HashMap<i32, Interest>,
        local_devices: HashSet<u64>,
        /// The system numbers the watches from 1.
        latest_watch: i32,
    }

    /// Which events of a watch count, beside those of the file or directory itself.
    #[derive(Default)]
    struct Interest {
        has_all_names: bool,
        /// As [`fold`] gives them.
        names: HashSet<Vec<u8>>,
    }

    impl Watcher {
        /// Fails on a system that has no such service.
        pub fn new() -> io::Result<Self> {
            Ok(Self {
                events: inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK)?,
                mounts: File::open("/proc/self/mounts")?,
                directories: HashMap::new(),
                interests: HashMap::new(),
                local_devices: HashSet::new(),
                latest_watch: 0,
            })
        }

        /// Watches the attributes of what lies at a real path on this device, and the contents of a file. A write is
        /// seen by whichever hard link it comes.
        pub fn watch(&mut self, path: &Path, kind: FileKind, device: u64) -> io::Result<()> {
            if !self.local_devices.contains(&device) {
                if !LOCAL_FILE_SYSTEMS.contains(&(rustix::fs::statfs(path)?.f_type as u32)) {
                    return Err(io::Error::other("its file system may change unannounced"));
                }
                self.local_devices.insert(device);
            }
            match kind {
                FileKind::Directory => self.directory(path).map(|_| ()),
                // A write through a mapping is announced only when the file is closed.
                _ => self.add(path, WatchFlags::MODIFY | WatchFlags::CLOSE_WRITE).map(|_| ()),
            }
        }

        /// Watches for a name to come or go in the directory with this real path. `None` stands for any name.
        pub fn watch_name(&mut self, directory: &Path, name: Option<&OsStr>) -> io::Result<()> {
            let watch = self.directory(directory)?;
            let interest = self.interests.entry(watch).or_default();
            match name {
                Some(name) => _ = interest.names.insert(fold(name.as_encoded_bytes())),
                None => interest.has_all_names = true,
            }
            Ok(())
        }

        /// Whether there may have been a change since the last call. If so, nothing is watched any longer.
        pub fn take_change(&mut self) -> io::Result<bool> {
            let mut mounts = [PollFd::new(&self.mounts, PollFlags::PRI)];
            let mut has_changed = rustix::io::retry_on_intr(|| poll(&mut mounts, Some(&Timespec::default())))? > 0;
            let mut buffer = [MaybeUninit::uninit(); 8192];
            let mut reader = inotify::Reader::new(&self.events, &mut buffer);
            loop {
                let event = match reader.next() {
                    Ok(event) => event,
                    Err(Errno::AGAIN) => break,
                    Err(Errno::INTR) => continue,
                    Err(errno) => return Err(errno.into()),
                };
                has_changed |= match (self.interests.get(&event.wd()), event.file_name()) {
                    (None, _) => event.events().contains(ReadFlags::QUEUE_OVERFLOW),
                    (Some(_), None) => true,
                    (Some(interest), Some(name)) => {
                        interest.has_all_names || interest.names.contains(&fold(name.to_bytes()))
                    }
                };
            }
            if has_changed {
                self.directories.clear();
                self.interests.clear();
                self.local_devices.clear();
            }
            Ok(has_changed)
        }

        /// Whether it holds so many watches that it should be replaced.
        pub fn is_full(&self) -> bool {
            self.latest_watch >= MAX_WATCHES
        }

        fn directory(&mut self, path: &Path) -> io::Result<i32> {
            if let Some(&watch) = self.directories.get(path.as_os_str()) {
                return Ok(watch);
            }
            let watch = self.add(path, WatchFlags::CREATE | WatchFlags::DELETE | WatchFlags::MOVE)?;
            self.directories.insert(path.into(), watch);
            Ok(watch)
        }

        fn add(&mut self, path: &Path, events: WatchFlags) -> io::Result<i32> {
            let always = WatchFlags::ATTRIB | WatchFlags::DELETE_SELF | WatchFlags::MOVE_SELF | WatchFlags::DONT_FOLLOW;
            let watch = inotify::add_watch(&self.events, path, events | always)?;
            self.interests.entry(watch).or_default();
            self.latest_watch = self.latest_watch.max(watch);
            Ok(watch)
        }
    }

    /// The same for all names that a directory which ignores case might take for one.
    fn fold(name: &[u8]) -> Vec<u8> {
        if name.is_ascii() { name.to_ascii_lowercase() } else { Vec::new() }
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    use std::ffi::OsStr;
    use std::io;
    use std::path::Path;

    use crate::FileKind;

    /// Only Linux has one: elsewhere, events come some time after the change.
    pub enum Watcher {}

    #[expect(missing_docs, reason = "no value exists to call these on")]
    impl Watcher {
        pub fn new() -> io::Result<Self> {
            Err(io::ErrorKind::Unsupported.into())
        }

        pub fn watch(&mut self, _: &Path, _: FileKind, _: u64) -> io::Result<()> {
            match *self {}
        }

        pub fn watch_name(&mut self, _: &Path, _: Option<&OsStr>) -> io::Result<()> {
            match *self {}
        }

        pub fn take_change(&mut self) -> io::Result<bool> {
            match *self {}
        }

        pub fn is_full(&self) -> bool {
            match *self {}
        }
    }
}
