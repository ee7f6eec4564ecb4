//! The names of variables and commands, as small numbers.

/// An interned name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);

/// How many of `ARGV0`, `ARGV1`, … have a fixed number.
pub(crate) const NUMBERED_ARGUMENTS: usize = 16;

macro_rules! fixed_names {
    ($($name:ident)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "they are spelt as in CMake")]
        enum Position { $($name),* }

        #[allow(dead_code, reason = "the numbered ones are reached by counting")]
        impl Name {
            $(pub(crate) const $name: Self = Self(Position::$name as u32);)*
        }

        /// The names that have fixed numbers, in order, each with a space after it.
        pub(crate) const SPELLINGS: &str = concat!($(stringify!($name), " "),*);
    };
}

// The order matters: `Name` tests for groups of these by range.
fixed_names! {
    ARGV0 ARGV1 ARGV2 ARGV3 ARGV4 ARGV5 ARGV6 ARGV7 ARGV8 ARGV9 ARGV10 ARGV11 ARGV12 ARGV13 ARGV14 ARGV15
    ARGC ARGV ARGN ARGNC
    CMAKE_CURRENT_FUNCTION CMAKE_CURRENT_FUNCTION_LIST_DIR CMAKE_CURRENT_FUNCTION_LIST_FILE
    CMAKE_CURRENT_FUNCTION_LIST_LINE
    CMAKE_MATCH_0 CMAKE_MATCH_1 CMAKE_MATCH_2 CMAKE_MATCH_3 CMAKE_MATCH_4 CMAKE_MATCH_5 CMAKE_MATCH_6 CMAKE_MATCH_7
    CMAKE_MATCH_8 CMAKE_MATCH_9 CMAKE_MATCH_COUNT
    CMAKE_CURRENT_LIST_LINE CMAKE_CURRENT_LIST_FILE CMAKE_CURRENT_LIST_DIR CMAKE_PARENT_LIST_FILE
    CMAKE_CURRENT_SOURCE_DIR CMAKE_CURRENT_BINARY_DIR CMAKE_MINIMUM_REQUIRED_VERSION
    CMAKE_MAXIMUM_RECURSION_DEPTH
    CMAKE_MESSAGE_CONTEXT CMAKE_MESSAGE_CONTEXT_SHOW CMAKE_MESSAGE_INDENT CMAKE_MESSAGE_LOG_LEVEL
}

impl Name {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// `ARGV<position>`, if it has a fixed number.
    pub(crate) fn numbered_argument(position: usize) -> Option<Self> {
        (position < NUMBERED_ARGUMENTS).then_some(Self(position as u32))
    }

    /// `CMAKE_MATCH_<group>`, for a group from 0 to 9.
    pub(crate) fn match_group(group: usize) -> Self {
        Self(Self::CMAKE_MATCH_0.0 + group as u32)
    }

    /// Whether a function call gives this variable a value.
    #[inline]
    pub(crate) fn is_set_by_call(self) -> bool {
        self <= Self::CMAKE_CURRENT_FUNCTION_LIST_LINE
    }

    /// Whether CMake itself keeps this variable up to date.
    pub(crate) fn is_automatic(self) -> bool {
        self <= Self::CMAKE_MINIMUM_REQUIRED_VERSION
    }
}

impl From<Name> for u32 {
    fn from(name: Name) -> Self {
        name.0
    }
}

impl From<u32> for Name {
    fn from(number: u32) -> Self {
        Self(number)
    }
}
