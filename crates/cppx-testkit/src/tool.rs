//! The outside programs that tests compare with or drive.

use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fmt};

macro_rules! tools {
    ($($variant:ident $name:literal,)*) => {
        /// A program that a test may need. `.ci/run` installs them all. It is displayed as the word that runs it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Tool {
            /// GCC, and not the clang that macOS calls `gcc`.
            Gcc,
            /// GCC 16. `CPPX_GCC_NEW` names it, unless it is `gcc-16` on `PATH`.
            GccNew,
            /// The clang that `CPPX_CLANG` names, or else the newest.
            Clang,
            /// CMake 4.5, whose results cppx gives. `CPPX_CMAKE` names it, unless it is the `cmake` on `PATH`.
            ReferenceCmake,
            /// The `script` of util-linux, which gives a command a terminal.
            Script,
            /// A `python3` that has pycparser.
            Pycparser,
            /// The headers of Lua 5.4, which `pkg-config` finds.
            Lua,
            /// Those of SQLite.
            Sqlite,
            $(#[doc = concat!("`", $name, "`.")] $variant,)*
        }

        impl Tool {
            /// The name or path that runs it.
            pub fn program(self) -> &'static str {
                match self {
                    Self::Gcc => "gcc",
                    Self::GccNew => &GCC_NEW,
                    Self::Clang => &CLANG,
                    Self::ReferenceCmake => &REFERENCE_CMAKE,
                    Self::Script => "script",
                    Self::Pycparser => "python3",
                    Self::Lua | Self::Sqlite => "pkg-config",
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

// For these, any program of that name on `PATH` will do.
tools! {
    Bash "bash",
    Bear "bear",
    Ccache "ccache",
    Chromium "chromium",
    Clang14 "clang-14",
    Cmake "cmake",
    CrossGcc "aarch64-linux-gnu-gcc",
    Distcc "distcc",
    Distccd "distccd",
    Fish "fish",
    Gfortran "gfortran",
    Groff "groff",
    Gxx "g++",
    Make "make",
    Meson "meson",
    Ninja "ninja",
    PkgConfig "pkg-config",
    Strace "strace",
    Valgrind "valgrind",
    Zsh "zsh",
}

static CLANG: LazyLock<String> = LazyLock::new(|| {
    if let Ok(program) = env::var("CPPX_CLANG") {
        return program;
    }
    let mut names = (14..40).rev().map(|version| format!("clang-{version}"));
    names.find(|name| is_on_path(name)).unwrap_or("clang".to_owned())
});

static GCC_NEW: LazyLock<String> = LazyLock::new(|| env::var("CPPX_GCC_NEW").unwrap_or("gcc-16".to_owned()));

static REFERENCE_CMAKE: LazyLock<String> = LazyLock::new(|| env::var("CPPX_CMAKE").unwrap_or("cmake".to_owned()));

impl Tool {
    pub(crate) fn is_installed(self) -> bool {
        match self {
            Self::Gcc => self.prints("-v", "\ngcc version "),
            Self::GccNew => self.prints("-v", "\ngcc version 16."),
            Self::ReferenceCmake => self.prints("--version", "cmake version 4.5."),
            Self::Script => self.prints("--version", "util-linux"),
            Self::Pycparser => {
                self.prints("-cimport pycparser; print(pycparser.__name__, 'is here')", "pycparser is here")
            }
            Self::Lua => self.prints("--list-all", "lua5.4 "),
            Self::Sqlite => self.prints("--list-all", "sqlite3 "),
            _ => is_on_path(self.program()),
        }
    }

    /// What a person has to install.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::GccNew => "GCC 16 (gcc-16 on PATH, or named by CPPX_GCC_NEW)",
            Self::ReferenceCmake => "CMake 4.5 (on PATH, or named by CPPX_CMAKE)",
            Self::Script => "the script of util-linux",
            Self::Pycparser => "pycparser, for python3",
            Self::Lua => "the headers of Lua 5.4",
            Self::Sqlite => "the headers of SQLite",
            _ => self.program(),
        }
    }

    fn prints(self, flag: &str, text: &str) -> bool {
        let Ok(output) = Command::new(self.program()).arg(flag).env("LC_ALL", "C").stdin(Stdio::null()).output() else {
            return false;
        };
        [output.stdout, output.stderr].iter().any(|bytes| String::from_utf8_lossy(bytes).contains(text))
    }
}

impl fmt::Display for Tool {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.program())
    }
}

fn is_on_path(program: &str) -> bool {
    let file = format!("{program}{}", env::consts::EXE_SUFFIX);
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|directory| directory.join(&file).is_file())
}
