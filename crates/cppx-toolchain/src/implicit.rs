//! The flags that a compiler adds to every command by itself.
//!
//! A wrapper script, a configuration file or gcc's specs can add `-I`, `-include` or `-trigraphs`. Such flags change no
//! predefined macro, so a survey does not show them, but the preprocessor's own command does. There a marker stands
//! in for the user's flags, which tells `gcc -Ifirst "$@"` from `gcc "$@" -Ilast`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cppx_host::bytes_to_path;

use crate::IncludeDirectory;

/// A macro and a directory that do not exist.
pub(crate) const MARKER: &str = "__cppx_marker";

/// One marker for each [`Group`].
pub(crate) const MARKER_FLAGS: &[&str] = &["-U__cppx_marker", "-I/__cppx_marker", "-isystem/__cppx_marker"];

/// Both drivers keep the order of the flags within each of these, but not from one to another.
#[derive(Clone, Copy)]
enum Group {
    Macros,
    Directories,
    LowerCaseI,
}

/// The flags whose order matters. Where one is the start of another, the longer comes first.
const ORDERED: &[(&str, Group)] = &[
    ("-D", Group::Macros),
    ("-U", Group::Macros),
    ("-F", Group::Directories),
    ("-I", Group::Directories),
    ("-idirafter", Group::LowerCaseI),
    ("-iframework", Group::LowerCaseI),
    ("-imacros", Group::LowerCaseI),
    ("-include-pch", Group::LowerCaseI),
    ("-include", Group::LowerCaseI),
    ("-iquote", Group::LowerCaseI),
    ("-isystem", Group::LowerCaseI),
];

/// How the other flags start that cppx must follow or refuse, since they change the text and no macro.
const UNORDERED: &str = "-W -C -fdollars-in-identifiers -fextended-identifiers -ffile-prefix-map= \
    -finput-charset= -fmacro-prefix-map= -fno-dollars-in-identifiers -fno-extended-identifiers -fno-operator-names \
    -fno-trigraphs -ftrack-macro-expansion -ftrigraphs -ivfsoverlay -pedantic -remap -traditional-cpp -trigraphs";

/// The same for those that change the values of constants.
const FOR_CONSTANTS: &str = "-fexec-charset= -fpack-struct -fshort-enums -fwide-exec-charset= \
    -malign-double -mms-bitfields -mno-ms-bitfields";

/// What a compiler adds to the user's flags, each flag in one word with its value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ImplicitFlags {
    /// Directories and forced includes that come before the user's.
    pub before: Vec<OsString>,
    /// All others.
    pub after: Vec<OsString>,
}

impl ImplicitFlags {
    /// Picks them out of the preprocessor's `command`, for which the driver was `given` some flags.
    pub(crate) fn find(command: &[Vec<u8>], given: &[OsString]) -> Self {
        let mut flags = Self::default();
        let mut is_past_marker = [false; 3];
        let mut words = command.iter().skip(1);
        while let Some(word) = words.next() {
            let Some(&(name, group)) = ORDERED.iter().find(|(name, _)| word.starts_with(name.as_bytes())) else {
                let flag = os_string(word);
                let mut starts = UNORDERED.split(' ').chain(FOR_CONSTANTS.split(' '));
                let is_listed = word == b"-w" || starts.any(|start| word.starts_with(start.as_bytes()));
                if is_listed && !given.contains(&flag) {
                    flags.after.push(flag);
                }
                continue;
            };
            let value = match &word[name.len()..] {
                [] => words.next().map_or(&[][..], Vec::as_slice),
                joined => joined,
            };
            let is_after = &mut is_past_marker[group as usize];
            let flag = os_string(&[name.as_bytes(), value].concat());
            match (name, *is_after) {
                _ if value.ends_with(MARKER.as_bytes()) => *is_after = true,
                // The survey shows these in their places, among the predefined macros or the system directories.
                ("-D" | "-U" | "-idirafter", false) | ("-isystem", true) | ("-iframework", _) => {}
                (_, false) => flags.before.push(flag),
                (_, true) => flags.after.push(flag),
            }
        }
        flags
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }

    /// Whether `-include` or `-imacros` names a header like this one.
    pub(crate) fn includes(&self, header: &Path) -> bool {
        let mut names = self.values("-include").chain(self.values("-imacros"));
        names.any(|name| bytes_to_path(name).file_name() == header.file_name())
    }

    /// Whether `-D` or `-U` names this macro after the user's flags.
    pub(crate) fn changes_macro_afterwards(&self, name: &[u8]) -> bool {
        let mut values = self.values("-D").chain(self.values("-U"));
        values.any(|value| value.split(|byte| b"=(".contains(byte)).next() == Some(name))
    }

    /// Takes the directories of `-I` and `-F` off the start of the compiler's search list, and those of `-idirafter` off
    /// its end.
    pub(crate) fn remove_from(&self, search_list: &mut Vec<IncludeDirectory>) {
        for flag in self.before.iter().chain(&self.after) {
            if let [b'-', b'I' | b'F', directory @ ..] = flag.as_encoded_bytes()
                && search_list.first().is_some_and(|first| first.path == bytes_to_path(directory))
            {
                search_list.remove(0);
            }
        }
        for directory in self.values("-idirafter").map(bytes_to_path).rev() {
            search_list.pop_if(|last| last.path == directory);
        }
    }

    fn values(&self, name: &'static str) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.before.iter().chain(&self.after).filter_map(|flag| flag.as_encoded_bytes().strip_prefix(name.as_bytes()))
    }
}

/// A file that clang lists in a Make rule though no directive names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtraDependency {
    /// The file, such as a sanitizer's ignore list.
    pub path: PathBuf,
    /// Whether it is the compiler's own, which `-MM` leaves out.
    pub is_system: bool,
}

impl ExtraDependency {
    /// Those that the preprocessor's command names, in the order in which clang lists them.
    pub(crate) fn find(command: &[Vec<u8>]) -> Vec<Self> {
        const FLAGS: [(&str, bool); 4] = [
            ("-fsanitize-ignorelist=", false),
            ("-fsanitize-system-ignorelist=", true),
            ("-fprofile-list=", false),
            ("-fdepfile-entry=", false),
        ];
        let mut files = Vec::new();
        for (flag, is_system) in FLAGS {
            let paths = command.iter().filter_map(|word| word.strip_prefix(flag.as_bytes()));
            files.extend(paths.map(|path| Self { path: bytes_to_path(path).into_owned(), is_system }));
        }
        files
    }
}

pub(crate) fn os_string(bytes: &[u8]) -> OsString {
    bytes_to_path(bytes).into_owned().into_os_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_markers_tell_which_flags_come_before_the_users() {
        let command = "cc1 -E -I a -I /__cppx_marker -Ib -D X -U __cppx_marker -D Y=1 -include p.h -isystem s \
            -isystem /__cppx_marker -isystem t -iquote q -Wvla -Wundef -O2";
        let command: Vec<Vec<u8>> = command.split(' ').map(Vec::from).collect();
        let flags = ImplicitFlags::find(&command, &["-Wvla".into()]);
        assert_eq!(flags.before, ["-Ia", "-includep.h", "-isystems"]);
        assert_eq!(flags.after, ["-Ib", "-DY=1", "-iquoteq", "-Wundef"]);
    }
}
