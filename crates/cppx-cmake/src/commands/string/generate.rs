//! `string(ASCII)`, `string(RANDOM)` and `string(UUID)`.

use std::hash::{BuildHasher, RandomState};

use super::{digest, from_hexadecimal, hexadecimal};
use crate::engine::Engine;
use crate::stop::{Result, Stop, fail, usage};
use crate::{Value, number};

pub(super) fn ascii(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [_, .., output] = arguments else { usage!("string(ASCII <number>... <variable>)") };
    let byte = |code: &Value| match u8::try_from(number::lenient_integer(code)) {
        Ok(byte @ 1..) => Ok(byte),
        _ => fail!("`{code}` is not the code of a character, from 1 to 255"),
    };
    engine.set(output, arguments[..arguments.len() - 1].iter().map(byte).collect::<Result<Vec<u8>>>()?)
}

/// The additive generator behind `rand` in the GNU C library, so that a seed gives the string that CMake gives there.
pub(crate) struct Random {
    state: [u32; 31],
    at: usize,
}

impl Random {
    fn new(seed: u32) -> Self {
        let mut word = i64::from(seed.max(1) as i32);
        let state = std::array::from_fn(|_| {
            let next = (word * 16807).rem_euclid(i32::MAX.into());
            std::mem::replace(&mut word, next) as u32
        });
        let mut random = Self { state, at: 0 };
        (0..310).for_each(|_| _ = random.below(1));
        random
    }

    fn below(&mut self, bound: usize) -> usize {
        let front = (self.at + 3) % 31;
        self.state[front] = self.state[front].wrapping_add(self.state[self.at]);
        self.at = (self.at + 1) % 31;
        ((u64::from(self.state[front] >> 1) * bound as u64) >> 31) as usize
    }
}

pub(super) fn random(engine: &mut Engine, arguments: &[Value]) -> Result {
    let ([output] | [_, _, .., output]) = arguments else {
        usage!("string(RANDOM [LENGTH <length>] [ALPHABET <alphabet>] [RANDOM_SEED <seed>] <variable>)")
    };
    let (mut length, mut alphabet) = (5, &b"qwertyuiopasdfghjklzxcvbnmQWERTYUIOPASDFGHJKLZXCVBNM0123456789"[..]);
    let mut options = &arguments[..arguments.len() - 1];
    while let [option, value, rest @ ..] = options {
        match &**option {
            b"LENGTH" => length = number::lenient_integer(value),
            b"ALPHABET" if !value.is_empty() => alphabet = value,
            b"RANDOM_SEED" => engine.stores.random = Some(Random::new(number::lenient_integer(value) as u32)),
            _ => {
                options = &options[1..];
                continue;
            }
        }
        options = rest;
    }
    let Ok(length @ 1..) = usize::try_from(length) else { fail!("the length {length} is not positive") };
    engine.limits.check_size(length)?;
    let random = engine.stores.random.get_or_insert_with(|| Random::new(RandomState::new().hash_one(0) as u32));
    let text: Vec<u8> = (0..length).map(|_| alphabet[random.below(alphabet.len())]).collect();
    engine.set(output, text)
}

/// The number of digits in each group of a UUID.
const GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

pub(super) fn uuid(engine: &mut Engine, arguments: &[Value]) -> Result {
    const FORM: &str = "string(UUID <variable> NAMESPACE <namespace> NAME <name> TYPE MD5|SHA1 [UPPER])";
    let [output, options @ ..] = arguments else { usage!(FORM) };
    let ([mut namespace, mut name, mut algorithm], mut is_upper) = (["", "", "MD5"].map(Value::from), false);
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
            _ => usage!(FORM),
        };
        slot.clone_from(words.next().ok_or_else(|| Stop::usage(FORM))?);
    }
    let groups: Vec<_> = namespace.split(|&byte| byte == b'-').collect();
    let Some(seed) = from_hexadecimal(&groups.concat()).filter(|_| groups.iter().map(|group| group.len()).eq(GROUPS))
    else {
        fail!("the namespace `{namespace}` is not a UUID")
    };
    let (version, mut bytes) = match (&*algorithm, digest(&algorithm, &[&seed[..], &name].concat())) {
        (b"MD5", Some(bytes)) => (3, bytes),
        (b"SHA1", Some(bytes)) => (5, bytes),
        _ => return Err(Stop::unknown("type", &algorithm, "MD5 SHA1")),
    };
    // RFC 4122, 4.3.
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | version << 4, bytes[8] & 0x3f | 0x80);
    let digits = hexadecimal(&bytes);
    let mut rest = &digits[..];
    let text = GROUPS.map(|len| rest.split_off(..len).unwrap_or_default()).join(&b'-');
    engine.set(output, if is_upper { text.to_ascii_uppercase() } else { text })
}
