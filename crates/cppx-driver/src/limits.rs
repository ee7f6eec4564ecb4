//! The bounds that keep any input from exhausting time or memory.

/// Something that is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Files open inside one another.
    IncludeDepth,
    /// Files entered in one run.
    IncludeCount,
    /// Bytes in one file.
    FileSize,
    /// Bytes in one token made by `#` or `##`.
    TokenLength,
    /// Calls inside the arguments of calls, and operators or parentheses inside one another in `#if`.
    Nesting,
    /// Bytes held for each of: the expansion in progress, spellings, definitions, and source files.
    Memory,
    /// Macro calls in one top-level expansion. Each 32 tokens that a call handles count as one more.
    Calls,
    /// Tokens that one top-level expansion gives.
    Output,
}

struct Row {
    flag: &'static str,
    noun: &'static str,
    default: u64,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Self] = &[
        Self::IncludeDepth,
        Self::IncludeCount,
        Self::FileSize,
        Self::TokenLength,
        Self::Nesting,
        Self::Memory,
        Self::Calls,
        Self::Output,
    ];

    fn row(self) -> Row {
        let (flag, noun, default) = match self {
            Self::IncludeDepth => ("-fmax-include-depth", "nested includes", 200),
            Self::IncludeCount => ("-fmax-include-count", "included files", 2_000_000),
            Self::FileSize => ("-fmax-file-size", "bytes in a file", 1 << 29),
            Self::TokenLength => ("-fmax-token-length", "bytes in a token", 1 << 26),
            Self::Nesting => ("-fmax-nesting", "levels of nesting", 5_000),
            Self::Memory => ("-fmax-memory", "bytes of memory", 1 << 30),
            Self::Calls => ("-fmax-expansion-calls", "macro calls in one expansion", 300_000_000),
            Self::Output => ("-fmax-expansion-output", "tokens from one expansion", 100_000_000),
        };
        Row { flag, noun, default }
    }

    /// The flag that sets the limit, without its `=N`.
    pub fn flag(self) -> &'static str {
        self.row().flag
    }

    /// What the limit counts, in the plural.
    pub fn noun(self) -> &'static str {
        self.row().noun
    }
}

/// A value for each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].row().default))
    }
}

impl Limits {
    /// The value of a limit.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Changes a limit.
    pub fn set(&mut self, limit: Limit, value: u64) {
        self.0[limit as usize] = value;
    }

    /// The message for a run that has exceeded a limit.
    pub(crate) fn exceeded_message(&self, limit: Limit) -> String {
        format!("past the limit of {} {}; raise it with {}=N", self.get(limit), limit.noun(), limit.flag())
    }
}
