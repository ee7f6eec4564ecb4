//! The hashes that `string` and `file` offer.

use sha2::Digest;

use crate::Value;

/// `None` if CMake has no algorithm of this name.
pub(crate) fn digest(algorithm: &[u8], input: &[u8]) -> Option<Vec<u8>> {
    Some(match algorithm {
        b"MD5" => md5::Md5::digest(input).to_vec(),
        b"SHA1" => sha1::Sha1::digest(input).to_vec(),
        b"SHA224" => sha2::Sha224::digest(input).to_vec(),
        b"SHA256" => sha2::Sha256::digest(input).to_vec(),
        b"SHA384" => sha2::Sha384::digest(input).to_vec(),
        b"SHA512" => sha2::Sha512::digest(input).to_vec(),
        b"SHA3_224" => sha3::Sha3_224::digest(input).to_vec(),
        b"SHA3_256" => sha3::Sha3_256::digest(input).to_vec(),
        b"SHA3_384" => sha3::Sha3_384::digest(input).to_vec(),
        b"SHA3_512" => sha3::Sha3_512::digest(input).to_vec(),
        _ => return None,
    })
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
