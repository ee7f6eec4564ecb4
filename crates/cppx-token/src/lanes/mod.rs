//! Classifies 64 bytes at a time, with the best vector instructions that the processor has.
//!
//! A scanning loop is written once, as a [`Kernel`] that is generic over [`Lanes`]. [`Vectors::run`] picks the
//! instructions at run time, once for the whole loop.

#[cfg(target_arch = "x86_64")]
mod x86;

/// The bytes in a window.
pub const WIDTH: usize = 64;

/// A set of vector instructions. Having a value proves that the processor can run them.
///
/// Each method gives one bit for each byte of a window, with the first byte in the lowest bit.
pub trait Lanes: Copy {
    /// The bytes that are among `set`.
    fn any_of<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N]) -> u64;
    /// ASCII letters, digits and `_`.
    fn word(self, window: &[u8; WIDTH]) -> u64;
    /// How many of the bytes at the start are such.
    fn word_length(self, bytes: &[u8; 32]) -> usize;
    /// Control characters below the space, all that is not ASCII, and the bytes among `set`.
    fn unprintable_or<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N]) -> u64;
}

/// A loop over windows. `run` must be `#[inline(always)]`, to be compiled for each set of instructions.
pub trait Kernel {
    /// What the loop finds.
    type Output;

    /// Runs the loop.
    fn run(self, lanes: impl Lanes) -> Self::Output;
}

/// The window that starts at `at`.
#[inline(always)]
pub fn window(bytes: &[u8], at: usize) -> &[u8; WIDTH] {
    bytes[at..at + WIDTH].try_into().expect("the slice has the length of a window")
}

/// A choice of instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(Choice);

#[derive(Clone, Copy, Debug)]
enum Choice {
    Portable,
    #[cfg(target_arch = "x86_64")]
    X86(x86::Level),
}

impl Vectors {
    /// Plain Rust, for any processor.
    pub const PORTABLE: Self = Self(Choice::Portable);

    /// Every choice that this processor has, the slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let choices = std::iter::once(Choice::Portable);
        #[cfg(target_arch = "x86_64")]
        let choices = choices.chain(x86::Level::available().map(Choice::X86));
        choices.map(Self)
    }

    /// The fastest choice.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// Runs a kernel with these instructions.
    #[inline(always)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Choice::Portable => run_portable(kernel),
            #[cfg(target_arch = "x86_64")]
            Choice::X86(level) => level.run(kernel),
        }
    }
}

#[inline(never)]
fn run_portable<K: Kernel>(kernel: K) -> K::Output {
    kernel.run(Portable)
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Portable {
    /// Tests each byte in a loop that compilers vectorise, then gathers eight answers with each multiplication.
    #[inline(always)]
    fn mask(window: &[u8; WIDTH], test: impl Fn(u8) -> bool) -> u64 {
        let answers = window.map(|byte| u8::from(test(byte)));
        let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        answers.as_chunks().0.iter().rev().fold(0, |mask, eight| mask << 8 | gather(eight))
    }
}

impl Lanes for Portable {
    #[inline(always)]
    fn any_of<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N]) -> u64 {
        Self::mask(window, |byte| set.iter().fold(false, |found, &member| found | (member == byte)))
    }

    #[inline(always)]
    fn word(self, window: &[u8; WIDTH]) -> u64 {
        Self::mask(window, is_word)
    }

    #[inline(always)]
    fn word_length(self, bytes: &[u8; 32]) -> usize {
        bytes.iter().take_while(|&&byte| is_word(byte)).count()
    }

    #[inline(always)]
    fn unprintable_or<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N]) -> u64 {
        Self::mask(window, |byte| set.iter().fold((byte as i8) < 0x20, |found, &member| found | (member == byte)))
    }
}

/// What every processor of this kind has. It serves searches that are too short to be worth a choice.
#[cfg(target_arch = "x86_64")]
pub(crate) const BASELINE: x86::Sse2 = x86::SSE2;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) const BASELINE: Portable = Portable;

/// Whether a byte is an ASCII letter, a digit or `_`.
#[inline(always)]
pub const fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'_')
}

/// The end of the word that goes on at `at`. Padding must follow the text.
#[inline(always)]
pub fn word_end(padded: &[u8], mut at: usize) -> usize {
    const STEP: usize = 32;
    loop {
        let bytes: &[u8; STEP] = padded[at..at + STEP].try_into().expect("the slice has the length of a step");
        let length = BASELINE.word_length(bytes);
        at += length;
        if length < STEP {
            return at;
        }
    }
}

/// The line feeds in the first window, as bits.
#[inline(always)]
pub(crate) fn newlines(padded: &[u8]) -> u64 {
    BASELINE.any_of(window(padded, 0), [b'\n'])
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Classify<'a>(&'a [u8; WIDTH]);

    impl Kernel for Classify<'_> {
        type Output = [u64; 3];

        #[inline(always)]
        fn run(self, lanes: impl Lanes) -> [u64; 3] {
            [lanes.any_of(self.0, *b"\n/\xff"), lanes.word(self.0), lanes.unprintable_or(self.0, [b'?'])]
        }
    }

    #[test]
    fn every_choice_classifies_every_byte_alike() {
        let tests: [fn(u8) -> bool; 3] =
            [|byte| b"\n/\xff".contains(&byte), is_word, |byte| !(32..128).contains(&byte) || byte == b'?'];
        for first in 0..=255_u8 {
            let window: [u8; WIDTH] = std::array::from_fn(|index| first.wrapping_add(index as u8));
            let expected = tests.map(|test| (0..WIDTH).map(|index| u64::from(test(window[index])) << index).sum());
            for vectors in Vectors::available() {
                assert_eq!(vectors.run(Classify(&window)), expected, "{vectors:?}");
            }
            assert_eq!(word_end(&window, 0), expected[1].trailing_ones() as usize);
        }
    }
}
