//! `string(ASCII)`, `string(RANDOM)` and `string(UUID)`.

use std::hash::{BuildHasher, RandomState};

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::hash::{digest, from_hexadecimal, hexadecimal};
use crate::number;
use crate::random::Random;
use crate::value::Value;

pub(crate) fn ascii(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [_, .., output] = arguments else { usage!() };
    let byte = |code: &Value| match u8::try_from(number::lenient_integer(code)) {
        Ok(byte @ 1..) => Ok(byte),
        _ => fail!("`{code}` is not the code of a character, from 1 to 255"),
    };
    engine.set(output, arguments[..arguments.len() - 1].iter().map(byte).collect::<Result<Vec<u8>>>()?)
}

pub(crate) fn random(engine: &mut Engine, arguments: &[Value]) -> Result {
    let ([output] | [_, _, .., output]) = arguments else { usage!() };
    let mut length = 5;
    let mut alphabet = &b"qwertyuiopasdfghjklzxcvbnmQWERTYUIOPASDFGHJKLZXCVBNM0123456789"[..];
    let mut options = &arguments[..arguments.len() - 1];
    while let [option, value, rest @ ..] = options {
        match &**option {
            b"LENGTH" => length = number::lenient_integer(value),
            b"ALPHABET" if !value.is_empty() => alphabet = value,
            b"RANDOM_SEED" => engine.state.random = Some(Random::new(number::lenient_integer(value) as u32)),
            _ => {
                options = &options[1..];
                continue;
            }
        }
        options = rest;
    }
    let Ok(length @ 1..) = usize::try_from(length) else { fail!("the length {length} is not positive") };
    engine.limits.check_size(length)?;
    let random = engine.state.random.get_or_insert_with(|| Random::new(RandomState::new().hash_one(0) as u32));
    let text: Vec<u8> = (0..length).map(|_| alphabet[random.below(alphabet.len())]).collect();
    engine.set(output, text)
}

/// The number of digits in each group of a UUID.
const GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

pub(crate) fn uuid(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, options @ ..] = arguments else { usage!() };
    let mut namespace = Value::EMPTY;
    let mut name = Value::EMPTY;
    let mut algorithm = Value::from("MD5");
    let mut is_upper = false;
    let mut words = options.iter();
    while let Some(word) = words.next() {
        let slot = match &**word {
            b"NAMESPACE" => &mut namespace,
            b"NAME" => &mut name,
            b"TYPE" => &mut algorithm,
            b"UPPER" => {
                is_upper = true;
                continue;
            }
            _ => usage!(),
        };
        let Some(value) = words.next() else { usage!() };
        slot.clone_from(value);
    }
    let groups: Vec<_> = namespace.split(|&byte| byte == b'-').collect();
    let seed = match from_hexadecimal(&groups.concat()) {
        Some(seed) if groups.iter().map(|group| group.len()).eq(GROUPS) => seed,
        _ => fail!("the namespace `{namespace}` is not a UUID"),
    };
    let (version, mut bytes) = match (&*algorithm, digest(&algorithm, &[&seed[..], &name].concat())) {
        (b"MD5", Some(bytes)) => (3, bytes),
        (b"SHA1", Some(bytes)) => (5, bytes),
        _ => return Err(Error::unknown("type", &algorithm, "MD5 SHA1")),
    };
    // RFC 4122, 4.3.
    bytes[6] = bytes[6] & 0x0f | version << 4;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    let digits = hexadecimal(&bytes);
    let mut rest = &digits[..];
    let text = GROUPS.map(|len| rest.split_off(..len).unwrap_or_default()).join(&b'-');
    engine.set(output, if is_upper { text.to_ascii_uppercase() } else { text })
}
