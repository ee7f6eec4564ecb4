//! Compression to LZO1X, the only form in which distccd takes a source.
//!
//! A stream alternates between literal bytes and *matches*, each of which repeats earlier output. This encoder takes
//! the first match that one probe of a hash table gives. The crates with a fitting licence search for the longest, at a
//! cost greater than all the rest of the server's.

const MIN_MATCH: usize = 4;
const MAX_DISTANCE: usize = 0xbfff;
const HASH_BITS: u32 = 13;
const END_OF_STREAM: [u8; 3] = [0x11, 0, 0];

pub(super) fn compress(input: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(input.len() / 2 + 64);
    let mut latest = vec![0_u32; 1 << HASH_BITS];
    let mut literals_start = 0;
    let mut at = 0;
    while let Some(word) = input[at..].first_chunk::<MIN_MATCH>() {
        let slot = &mut latest[(u32::from_le_bytes(*word).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS)) as usize];
        let earlier = std::mem::replace(slot, at as u32) as usize;
        if (1..=MAX_DISTANCE).contains(&(at - earlier)) && input[earlier..].first_chunk() == Some(word) {
            let length = common_length(&input[earlier..], &input[at..]);
            push_literals(&mut out, &input[literals_start..at]);
            push_match(&mut out, at - earlier, length);
            at += length;
            literals_start = at;
        } else {
            at += 1;
        }
    }
    push_literals(&mut out, &input[literals_start..]);
    out.extend(END_OF_STREAM);
    out
}

fn common_length(earlier: &[u8], later: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in earlier.as_chunks().0.iter().zip(later.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + earlier[length..].iter().zip(&later[length..]).take_while(|(a, b)| a == b).count()
}

fn push_literals(out: &mut Vec<u8>, literals: &[u8]) {
    match literals.len() {
        0 => {}
        count @ ..=238 if out.is_empty() => out.push(17 + count as u8),
        // Each match has two spare bits, in its last byte but one.
        count @ ..=3 => {
            let spare = out.len() - 2;
            out[spare] |= count as u8;
        }
        count => push_length(out, 0, count - 3, 15),
    }
    out.extend_from_slice(literals);
}

fn push_match(out: &mut Vec<u8>, distance: usize, length: usize) {
    if length <= 8 && distance <= 0x800 {
        let code = distance - 1;
        out.extend([((length - 1) << 5 | (code & 7) << 2) as u8, (code >> 3) as u8]);
    } else if distance <= 0x4000 {
        push_length(out, 0x20, length - 2, 31);
        out.extend((((distance - 1) << 2) as u16).to_le_bytes());
    } else {
        let code = distance - 0x4000;
        push_length(out, 0x10 | (code >> 14 << 3) as u8, length - 2, 7);
        out.extend(((code << 2) as u16).to_le_bytes());
    }
}

/// Writes an opcode whose low bits hold a length of up to `max`. For a longer one they are zero, and the rest follows:
/// a zero byte for each 255, and then a byte that is not zero.
fn push_length(out: &mut Vec<u8>, opcode: u8, length: usize, max: usize) {
    if length <= max {
        return out.push(opcode | length as u8);
    }
    let zeros = (length - max - 1) / 255;
    out.push(opcode);
    out.resize(out.len() + zeros, 0);
    out.push((length - max - 255 * zeros) as u8);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(input: &[u8]) -> usize {
        let compressed = compress(input);
        let mut output = vec![0; input.len()];
        assert_eq!(lzokay::decompress::decompress(&compressed, &mut output).ok(), Some(input.len()));
        assert!(output == input);
        compressed.len()
    }

    fn noise(length: usize, random: &mut fastrand::Rng) -> Vec<u8> {
        (0..length).map(|_| random.u8(..)).collect()
    }

    #[test]
    fn literals_of_any_length_come_back() {
        let random = &mut fastrand::Rng::with_seed(1);
        for length in 0..600 {
            let literals = noise(length, random);
            check(&literals);
            check(&[&[b'a'; 20], &literals[..], &[b'a'; 20]].concat());
        }
    }

    #[test]
    fn matches_of_any_length_and_distance_come_back() {
        let random = &mut fastrand::Rng::with_seed(2);
        for distance in [0x7ff, 0x800, 0x801, 0x3fff, 0x4000, 0x4001, 0x7fff, 0x8000, 0x8001, 0xbfff, 0xc000] {
            for length in [4, 8, 9, 10, 33, 34, 264, 265, 288, 289, 1000] {
                let repeated = noise(length, random);
                let size = check(&[&repeated[..], &vec![0; distance - length], &repeated, b"!"].concat());
                assert!(distance > MAX_DISTANCE || size < length + 250, "{distance} {length}");
            }
        }
    }
}
