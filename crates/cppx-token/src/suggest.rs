//! Finds the word for a "did you mean" note.

/// Comparing two words takes time with the product of their lengths.
const MAX_WORD_BYTES: usize = 100;

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let tolerance = (word.len() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= tolerance)
        .filter(|&candidate| candidate != word)
        .map(|candidate| (strsim::osa_distance(&word.to_lowercase(), &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// How many insertions, deletions and replacements turn one word into another, unless they are too long to compare.
pub fn edit_distance(a: &str, b: &str) -> Option<usize> {
    if a.len().max(b.len()) <= MAX_WORD_BYTES { Some(strsim::levenshtein(a, b)) } else { None }
}

/// As [`edit_distance`], where swapping two neighbours is one edit too.
pub fn edit_distance_with_swaps(a: &str, b: &str) -> Option<usize> {
    if a.len().max(b.len()) <= MAX_WORD_BYTES { Some(strsim::osa_distance(a, b)) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_word_is_suggested() {
        let words = ["define", "include", "undef"];
        assert_eq!(closest("inlcude", words), Some("include"));
        assert_eq!(closest("DEFINE", words), Some("define"));
        assert_eq!(closest("banana", words), None);
    }
}
