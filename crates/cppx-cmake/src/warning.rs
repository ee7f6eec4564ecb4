//! The categories of warning, and what is done about each: cmake-diagnostics(7).

use cppx_token::diagnostic::DiagnosticKind;

use crate::error::{Error, Result};

/// A category of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Author,
    Deprecated,
    Experimental,
    Policy,
    Strict,
    InstallAbsoluteDestination,
    NonTargetDirective,
    Uninitialized,
    UnusedCli,
}

use Category::*;

impl Category {
    const ALL: [Self; 9] = [
        Author,
        Deprecated,
        Experimental,
        Policy,
        Strict,
        InstallAbsoluteDestination,
        NonTargetDirective,
        Uninitialized,
        UnusedCli,
    ];

    /// The names, in the order of `ALL`.
    pub(crate) const NAMES: &str = "CMD_AUTHOR CMD_DEPRECATED CMD_EXPERIMENTAL CMD_POLICY CMD_STRICT \
        CMD_INSTALL_ABSOLUTE_DESTINATION CMD_NON_TARGET_DIRECTIVE CMD_UNINITIALIZED CMD_UNUSED_CLI";

    pub(crate) fn named() -> impl Iterator<Item = (Self, &'static str)> {
        Self::ALL.into_iter().zip(Self::NAMES.split(' '))
    }

    pub(crate) fn parse(word: &[u8]) -> Option<Self> {
        Self::named().find(|(_, name)| name.as_bytes() == word).map(|(category, _)| category)
    }

    fn parent(self) -> Option<Self> {
        match self {
            Deprecated | Experimental | Policy | Strict => Some(Author),
            InstallAbsoluteDestination | NonTargetDirective => Some(Strict),
            Author | Uninitialized | UnusedCli => None,
        }
    }

    /// This category and all below it.
    pub(crate) fn family(self) -> impl Iterator<Item = Self> {
        let descends =
            move |&other: &Self| std::iter::successors(Some(other), |next| next.parent()).any(|next| next == self);
        Self::ALL.into_iter().filter(descends)
    }
}

/// What is done about a warning, from least to most severe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Action {
    Ignore,
    Warn,
    SendError,
    FatalError,
}

impl Action {
    pub(crate) fn parse(word: &[u8]) -> Option<Self> {
        [Self::Ignore, Self::Warn, Self::SendError, Self::FatalError]
            .into_iter()
            .find(|action| action.name().as_bytes() == word)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ignore => "IGNORE",
            Self::Warn => "WARN",
            Self::SendError => "SEND_ERROR",
            Self::FatalError => "FATAL_ERROR",
        }
    }
}

/// The action for each category.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Actions([Action; Category::ALL.len()]);

impl Default for Actions {
    fn default() -> Self {
        Self(Category::ALL.map(|category| match category {
            Author | Deprecated | Experimental | Policy | UnusedCli => Action::Warn,
            Strict | InstallAbsoluteDestination | NonTargetDirective | Uninitialized => Action::Ignore,
        }))
    }
}

impl Actions {
    /// The defaults after `-W<category>`, `-Wno-<category>`, `-Werror=<category>` and `-Wno-error=<category>`.
    pub(crate) fn from_flags(flags: &[String]) -> Result<Self> {
        let mut actions = Self::default();
        for flag in flags {
            // Each flag keeps the action within a range.
            let (name, min, max) = if let Some(name) = flag.strip_prefix("no-error=") {
                (name, Action::Ignore, Action::Warn)
            } else if let Some(name) = flag.strip_prefix("no-") {
                (name, Action::Ignore, Action::Ignore)
            } else if let Some(name) = flag.strip_prefix("error=") {
                (name, Action::SendError, Action::FatalError)
            } else {
                (&flag[..], Action::Warn, Action::FatalError)
            };
            let name = if name == "dev" { "AUTHOR".to_owned() } else { name.to_uppercase().replace('-', "_") };
            let Some(category) = Category::parse(format!("CMD_{name}").as_bytes()) else {
                let message = format!("`-W{flag}` names no category of warning");
                return Err(Error::of_kind(DiagnosticKind::InvalidFlag, message));
            };
            for member in category.family() {
                actions[member] = actions[member].clamp(min, max);
            }
        }
        Ok(actions)
    }
}

impl std::ops::Index<Category> for Actions {
    type Output = Action;

    fn index(&self, category: Category) -> &Action {
        &self.0[category as usize]
    }
}

impl std::ops::IndexMut<Category> for Actions {
    fn index_mut(&mut self, category: Category) -> &mut Action {
        &mut self.0[category as usize]
    }
}
