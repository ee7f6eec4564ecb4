//! The hashes that `string` and `file` offer.

use std::io;

use sha2::digest::DynDigest;

use crate::value::Value;

/// A hash of all that is written to it.
pub struct Hasher(Box<dyn DynDigest>);

impl Hasher {
    /// `None` if CMake has no algorithm of this name.
    pub fn new(algorithm: &[u8]) -> Option<Self> {
        Some(Self(match algorithm {
            b"MD5" => Box::new(md5::Md5::default()),
            b"SHA1" => Box::new(sha1::Sha1::default()),
            b"SHA224" => Box::new(sha2::Sha224::default()),
            b"SHA256" => Box::new(sha2::Sha256::default()),
            b"SHA384" => Box::new(sha2::Sha384::default()),
            b"SHA512" => Box::new(sha2::Sha512::default()),
            b"SHA3_224" => Box::new(sha3::Sha3_224::default()),
            b"SHA3_256" => Box::new(sha3::Sha3_256::default()),
            b"SHA3_384" => Box::new(sha3::Sha3_384::default()),
            b"SHA3_512" => Box::new(sha3::Sha3_512::default()),
            _ => return None,
        }))
    }

    /// The hash, as CMake prints it.
    pub fn hexadecimal(self) -> Value {
        hexadecimal(&self.finish())
    }

    fn finish(mut self) -> Vec<u8> {
        let mut digest = vec![0; self.0.output_size()];
        // It fails only for a buffer of another size.
        _ = self.0.finalize_into_reset(&mut digest);
        digest
    }
}

impl io::Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `None` if CMake has no algorithm of this name.
pub(crate) fn digest(algorithm: &[u8], input: &[u8]) -> Option<Vec<u8>> {
    let mut hasher = Hasher::new(algorithm)?;
    hasher.0.update(input);
    Some(hasher.finish())
}

/// Two lower-case digits for each byte.
pub(crate) fn hexadecimal(bytes: &[u8]) -> Value {
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect::<Vec<u8>>().into()
}

/// The bytes that pairs of digits spell.
pub(crate) fn from_hexadecimal(digits: &[u8]) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_chunks::<2>() else { return None };
    let nibble = |digit: u8| char::from(digit).to_digit(16).map(|nibble| nibble as u8);
    pairs.iter().map(|&[high, low]| Some(nibble(high)? << 4 | nibble(low)?)).collect()
}
