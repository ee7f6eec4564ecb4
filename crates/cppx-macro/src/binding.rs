//! What a name means, in eight bytes.

use cppx_token::Location;

use crate::body::BodyId;

/// The meaning of a name at one time, which can be saved and put back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Binding {
    /// The number of the compiled body, if any, above the bits of state.
    pub(crate) bits: u32,
    pub(crate) location: Location,
}

impl Binding {
    const DEFINED: u32 = 1;
    /// The definition was met in a system header, so the tokens of its body have `Flags::SYSTEM`.
    const SYSTEM: u32 = 2;
    /// The source wants to hear of every use, so the macro is never marked as [`Self::USED`].
    const ANNOTATED: u32 = 4;
    /// The body is compiled, and has been expanded.
    pub(crate) const USED: u32 = 8;
    /// `#ifdef` or `defined` has asked about the name.
    pub(crate) const TESTED: u32 = 16;
    /// The same text may be compiled otherwise, or draw a diagnostic, in another run.
    pub(crate) const UNCACHEABLE: u32 = 32;
    /// A change to the name starts a new generation of the table.
    pub(crate) const WATCHED: u32 = 64;
    /// The macro's replacement is being rescanned.
    pub(crate) const EXPANDING: u32 = 128;
    const BODY_SHIFT: u32 = 8;
    /// The highest number of a body that fits.
    pub(crate) const MAX_BODY: u32 = u32::MAX >> Self::BODY_SHIFT;

    /// No macro.
    pub const NONE: Self = Self { bits: 0, location: Location::NONE };

    /// The macro whose name is written at `location` in a valid definition.
    #[inline]
    pub fn written_at(location: Location, is_system: bool) -> Self {
        Self { bits: Self::DEFINED | if is_system { Self::SYSTEM } else { 0 }, location }
    }

    /// Whether the definition was met in a system header. The same text may be met in both kinds of file.
    #[inline]
    pub fn is_system(self) -> bool {
        self.bits & Self::SYSTEM != 0
    }

    /// Whether there is a macro.
    #[inline(always)]
    pub fn is_defined(self) -> bool {
        self.bits & Self::DEFINED != 0
    }

    /// The same macro, each of whose uses is a [first use](crate::Source::first_use), as after
    /// `#pragma clang deprecated`.
    #[must_use]
    pub fn annotated(self) -> Self {
        Self { bits: self.bits & !Self::USED | Self::TESTED | Self::ANNOTATED, ..self }
    }

    /// Whether it is [annotated](Self::annotated).
    #[inline(always)]
    pub fn is_annotated(self) -> bool {
        self.bits & Self::ANNOTATED != 0
    }

    /// Whether the macro has been expanded or tested.
    pub fn is_used(self) -> bool {
        self.bits & (Self::USED | Self::TESTED) != 0
    }

    /// Where the macro's name is written in its definition. A built-in macro has [`Location::NONE`].
    #[inline]
    pub fn location(self) -> Location {
        self.location
    }

    /// Whether the body is good for this run only.
    #[inline]
    fn is_uncacheable(self) -> bool {
        self.bits & Self::UNCACHEABLE != 0
    }

    /// A number that two bindings of one name share if they mean the same. Two defined names are at least a `#define `
    /// apart, so the three bits can be added to the location without reaching another's.
    #[inline(always)]
    pub(crate) fn identity(self) -> u32 {
        self.location.0 + (self.bits & (Self::DEFINED | Self::SYSTEM | Self::ANNOTATED))
    }

    /// The identity to keep for later runs. That of an uncacheable binding matches nothing.
    pub(crate) fn lasting_identity(self) -> u32 {
        if self.is_uncacheable() { u32::MAX } else { self.identity() }
    }

    pub(crate) fn with_body(self, body: BodyId) -> Self {
        Self { bits: self.bits | body.0 << Self::BODY_SHIFT, ..self }
    }

    #[inline(always)]
    pub(crate) fn body(self) -> BodyId {
        BodyId(self.bits >> Self::BODY_SHIFT)
    }
}
