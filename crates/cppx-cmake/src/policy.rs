//! Policies: cmake-policies(7).

use std::fmt;

/// Major, minor, patch and tweak.
pub(crate) type Version = [u32; 4];

/// The CMake whose behaviour the engine has.
pub(crate) const VERSION: Version = [4, 5, 1, 0];

/// The last policy of each release. Those before 3.6 can no longer be `OLD`.
#[rustfmt::skip]
const RELEASES: [(u8, u8, u8); 32] = [
    (3, 5, 65), (3, 7, 66), (3, 8, 67), (3, 9, 69), (3, 10, 71), (3, 11, 72), (3, 12, 75), (3, 13, 81), (3, 14, 88),
    (3, 15, 94), (3, 16, 97), (3, 17, 102), (3, 18, 108), (3, 19, 114), (3, 20, 120), (3, 21, 126), (3, 22, 128),
    (3, 23, 129), (3, 24, 139), (3, 25, 142), (3, 26, 143), (3, 27, 151), (3, 28, 155), (3, 29, 161), (3, 30, 170),
    (3, 31, 180), (4, 0, 185), (4, 1, 197), (4, 2, 204), (4, 3, 210), (4, 4, 219), (4, 5, 226),
];

/// The number of a policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Policy(u8);

impl Policy {
    pub(crate) const OPTION_HONORS_VARIABLE: Self = Self(77);
    pub(crate) const ADVANCED_NEEDS_ENTRY: Self = Self(102);
    pub(crate) const PROGRAM_MUST_BE_EXECUTABLE: Self = Self(109);
    pub(crate) const LIST_CHECKS_INDICES: Self = Self(121);
    pub(crate) const LOOP_VARIABLE_IS_LOCAL: Self = Self(124);
    pub(crate) const FIND_OVERWRITES: Self = Self(125);
    pub(crate) const CACHE_KEEPS_VARIABLE: Self = Self(126);
    pub(crate) const WHILE_REPORTS_ERRORS: Self = Self(130);
    pub(crate) const PATH_EQUAL: Self = Self(139);
    pub(crate) const RETURN_CHECKS_ARGUMENTS: Self = Self(140);
    pub(crate) const REAL_PATH_RESOLVES_FIRST: Self = Self(152);
    pub(crate) const STRINGS_SETS_MATCHES: Self = Self(159);
    pub(crate) const EMPTY_KEYWORD_VALUE_IS_SET: Self = Self(174);
    pub(crate) const ANCHOR_MATCHES_ONCE: Self = Self(186);
    pub(crate) const LINK_FALLBACK_COPIES_TREE: Self = Self(205);
    pub(crate) const MACROS_ARE_NOT_LISTED: Self = Self(217);
    pub(crate) const DEPRECATION_VARIABLES_IGNORED: Self = Self(218);
    pub(crate) const MACRO_KEEPS_BACKSLASHES: Self = Self(219);
    pub(crate) const PATH_IS_PREFIX: Self = Self(222);
    pub(crate) const EMPTY_PATH_IS_NO_PREFIX: Self = Self(223);

    const LAST_REQUIRED: u8 = RELEASES[0].2;
    const LAST: u8 = RELEASES[RELEASES.len() - 1].2;

    /// The policy under which CMake no longer has the module of this name.
    pub(crate) fn removing_module(name: &[u8]) -> Option<Self> {
        Some(Self(match name {
            b"Documentation" => 106,
            b"WriteCompilerDetectionHeader" => 120,
            b"Dart" | b"FindDart" => 145,
            b"FindCUDA" => 146,
            b"FindPythonInterp" | b"FindPythonLibs" => 148,
            b"FindBoost" => 167,
            b"FindGCCXML" => 188,
            b"FindCABLE" => 191,
            _ => return None,
        }))
    }

    /// Reads `CMP<NNNN>`.
    pub(crate) fn parse(id: &[u8]) -> Option<Self> {
        let digits =
            id.strip_prefix(b"CMP").filter(|digits| digits.len() == 4 && digits.iter().all(u8::is_ascii_digit))?;
        str::from_utf8(digits).ok()?.parse().ok().filter(|&number| number <= Self::LAST).map(Self)
    }

    /// Every policy that still has two behaviours.
    pub(crate) fn optional() -> impl Iterator<Item = Self> {
        (Self::LAST_REQUIRED + 1..=Self::LAST).map(Self)
    }

    /// Whether only its `NEW` behaviour is left.
    pub(crate) fn is_required(self) -> bool {
        self.0 <= Self::LAST_REQUIRED
    }

    /// Whether CMake of this version knew the policy.
    pub(crate) fn is_known_to(self, version: Version) -> bool {
        RELEASES.iter().any(|&(major, minor, last)| self.0 <= last && [major.into(), minor.into(), 0, 0] <= version)
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CMP{:04}", self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// As `Old`, and with a warning where it matters.
    Unset,
    Old,
    New,
}

impl Setting {
    pub(crate) fn parse(word: &[u8]) -> Option<Self> {
        [Self::Unset, Self::Old, Self::New].into_iter().find(|setting| setting.name().as_bytes() == word)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Unset => "",
            Self::Old => "OLD",
            Self::New => "NEW",
        }
    }
}

/// The setting of every optional policy, in two bits each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Policies([u64; 6]);

impl Policies {
    #[inline]
    pub(crate) fn get(&self, policy: Policy) -> Setting {
        let Some((word, shift)) = Self::locate(policy) else { return Setting::New };
        match self.0[word] >> shift & 3 {
            0 => Setting::Unset,
            1 => Setting::Old,
            _ => Setting::New,
        }
    }

    pub(crate) fn set(&mut self, policy: Policy, setting: Setting) {
        if let Some((word, shift)) = Self::locate(policy) {
            self.0[word] = self.0[word] & !(3 << shift) | (setting as u64) << shift;
        }
    }

    /// The newest version whose policies all have a setting here, and what asking for that version gives.
    pub(crate) fn nearest_version(&self) -> (Version, Self) {
        let first_unset = Policy::optional().find(|&policy| self.get(policy) == Setting::Unset);
        let is_covered = |&&(.., last): &&(u8, u8, u8)| first_unset.is_none_or(|unset| last < unset.0);
        let &(major, minor, last) = RELEASES.iter().rfind(is_covered).unwrap_or(&RELEASES[0]);
        let mut policies = Self::default();
        for number in 0..=last {
            policies.set(Policy(number), Setting::New);
        }
        ([major.into(), minor.into(), 0, 0], policies)
    }

    #[inline]
    fn locate(policy: Policy) -> Option<(usize, usize)> {
        let index = usize::from(policy.0.checked_sub(Policy::LAST_REQUIRED + 1)?);
        Some((index / 32, index % 32 * 2))
    }
}
