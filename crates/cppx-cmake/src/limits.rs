//! The bounds on what a script may use.

use crate::error::{Error, Result};

/// Something that is bounded. Going past a bound is an error of the kind `LimitExceeded`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Calls and files inside one another, whatever `CMAKE_MAXIMUM_RECURSION_DEPTH` allows. The default is 100,000.
    CallDepth,
    /// Bytes in one value, in all the arguments of one command, or in a file that is read. The default is 256 MiB, and
    /// the most is 1 GiB.
    ValueSize,
    /// Bytes in all variables, definitions and running calls together. The default is 1 GiB.
    Memory,
    /// Commands that are run. By default there is no bound.
    Commands,
}

impl Limit {
    /// Every limit, for the command line.
    #[doc(hidden)]
    pub const ALL: &[Self] = &[Self::CallDepth, Self::ValueSize, Self::Memory, Self::Commands];

    /// The flag that sets the limit, without its `=N`.
    #[doc(hidden)]
    pub fn flag(self) -> &'static str {
        match self {
            Self::CallDepth => "-fmax-call-depth",
            Self::ValueSize => "-fmax-value-size",
            Self::Memory => "-fmax-memory",
            Self::Commands => "-fmax-commands",
        }
    }
}

/// A value for each [`Limit`].
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub(crate) depth: usize,
    pub(crate) value_size: usize,
    pub(crate) memory: usize,
    pub(crate) commands: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: 100_000, value_size: 256 << 20, memory: 1 << 30, commands: u64::MAX }
    }
}

impl Limits {
    /// Changes one of them.
    pub fn set(&mut self, limit: Limit, value: u64) {
        let size = value.min(isize::MAX as u64) as usize;
        match limit {
            Limit::CallDepth => self.depth = size,
            // Offsets into a value are 32 bits wide.
            Limit::ValueSize => self.value_size = size.min(1 << 30),
            Limit::Memory => self.memory = size,
            Limit::Commands => self.commands = value,
        }
    }

    /// Fails if a value of `len` bytes would be too large.
    #[inline]
    pub(crate) fn check_size(&self, len: usize) -> Result {
        if len <= self.value_size { Ok(()) } else { Err(past("a value is", Limit::ValueSize, self.value_size)) }
    }

    /// Fails if this much memory is too much.
    #[inline]
    pub(crate) fn check_memory(&self, bytes: usize) -> Result {
        if bytes <= self.memory { Ok(()) } else { Err(past("the memory in use is", Limit::Memory, self.memory)) }
    }

    /// Fails if splitting `list`, with `items` already held, would take too much memory.
    #[inline]
    pub(crate) fn check_split(&self, list: &[u8], items: usize) -> Result {
        // An item is held twice over while a vector grows, and a long one has a header of its own.
        const PER_ITEM: usize = 64;
        if (items + list.len()).saturating_mul(PER_ITEM) <= self.memory {
            return Ok(());
        }
        self.check_memory((items + memchr::memchr_iter(b';', list).count()).saturating_mul(PER_ITEM))
    }
}

#[cold]
fn past(subject: &str, limit: Limit, bytes: usize) -> Error {
    let size = if bytes > 0 && bytes.is_multiple_of(1 << 20) {
        format!("{} MiB", bytes >> 20)
    } else {
        format!("{bytes} bytes")
    };
    Error::limit(format!("{subject} past the limit of {size} ({})", limit.flag()))
}
