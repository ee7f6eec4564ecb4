//! `-fmacro-prefix-map` and `-ffile-prefix-map`: what `__FILE__` gives for a file's name.

use std::cmp::Reverse;

use cppx_toolchain::Behavior;

use crate::options::{Options, PrefixMap};
use crate::standard::Standard;

/// `name` under the maps of `options`.
pub(crate) fn map_file_name(name: &[u8], options: &Options, standard: Standard) -> Vec<u8> {
    let maps = &options.prefix_maps;
    let mapped = match best_map(name, maps, standard) {
        Some((old, new)) => [new, &name[old.len()..]].concat(),
        None => name.to_vec(),
    };
    let is_reproducible = options.has_reproducible_file_names.unwrap_or(!maps.is_empty());
    if !is_reproducible || !standard.has(Behavior::PrefixMapRemovesDots) {
        return mapped;
    }
    remove_dots(&mapped, if standard.has(Behavior::PrefixMapWritesBackslashes) { b'\\' } else { b'/' })
}

/// The old and the new start of `name`.
fn best_map<'a>(name: &[u8], maps: &'a [PrefixMap], standard: Standard) -> Option<(&'a [u8], &'a [u8])> {
    let matching = maps.iter().filter_map(|map| {
        let (old, new) = split(&map.value, standard)?;
        name.starts_with(old).then_some((map, old, new))
    });
    // `min_by_key` takes the first of equals, and `max_by_key` the last.
    let (_, old, new) = if standard.has(Behavior::LongestPrefixMapWins) {
        matching.min_by_key(|(_, old, _)| Reverse(old.len()))?
    } else {
        matching.max_by_key(|(map, ..)| map.is_for_all_file_names)?
    };
    Some((old, new))
}

fn split(value: &[u8], standard: Standard) -> Option<(&[u8], &[u8])> {
    let at = if standard.has(Behavior::PrefixMapSplitsAtFirstEquals) {
        memchr::memchr(b'=', value)?
    } else {
        memchr::memrchr(b'=', value)?
    };
    Some((&value[..at], &value[at + 1..]))
}

/// `.//a/../b/.` becomes `a/../b`.
fn remove_dots(path: &[u8], separator: u8) -> Vec<u8> {
    let is_separator = |byte: &u8| *byte == b'/' || *byte == separator;
    let parts: Vec<&[u8]> = path.split(is_separator).filter(|part| !matches!(part, [] | [b'.'])).collect();
    // Exactly two separators start the name of a host, as in `//server/a.h`.
    let root_length = match path.iter().take_while(|byte| is_separator(byte)).count() {
        2 if !parts.is_empty() => 2,
        count => count.min(1),
    };
    [vec![separator; root_length], parts.join(&separator)].concat()
}
