//! Musser's introsort, with the choices that the GNU C++ library makes.
//!
//! CMake sorts with that library, and a script can see how: in the order of items that compare equal, and in the calls
//! of its `COMPARATOR`. Unlike the standard sorts, this one can stop at an error, and no comparison makes it panic.

use crate::error::Result;

/// Ranges up to this long are left to the insertion sort at the end.
const SHORT: usize = 16;

pub(super) fn sort<T>(items: &mut [T], mut is_before: impl FnMut(&T, &T) -> Result<bool>) -> Result {
    quicksort(items, 2 * items.len().max(1).ilog2(), &mut is_before)?;
    for next in 1..items.len() {
        let mut place = if next < SHORT && is_before(&items[next], &items[0])? { 0 } else { next };
        while place > 0 && is_before(&items[next], &items[place - 1])? {
            place -= 1;
        }
        items[place..=next].rotate_right(1);
    }
    Ok(())
}

fn quicksort<T>(mut items: &mut [T], mut depth: u32, is_before: &mut impl FnMut(&T, &T) -> Result<bool>) -> Result {
    while items.len() > SHORT {
        if depth == 0 {
            return heapsort(items, is_before);
        }
        depth -= 1;
        let cut = partition(items, is_before)?;
        let (front, back) = items.split_at_mut(cut);
        quicksort(back, depth, is_before)?;
        items = front;
    }
    Ok(())
}

/// Moves the median of three items to the front, and divides the rest by it. Gives where the greater ones start.
fn partition<T>(items: &mut [T], is_before: &mut impl FnMut(&T, &T) -> Result<bool>) -> Result<usize> {
    let second = 1;
    let middle = items.len() / 2;
    let last = items.len() - 1;
    let (low, high) = if is_before(&items[second], &items[middle])? { (second, middle) } else { (middle, second) };
    let median = if is_before(&items[high], &items[last])? {
        high
    } else if is_before(&items[low], &items[last])? {
        last
    } else {
        low
    };
    items.swap(0, median);

    let mut left = 1;
    let mut right = last;
    loop {
        while left < last && is_before(&items[left], &items[0])? {
            left += 1;
        }
        while right > 0 && is_before(&items[0], &items[right])? {
            right -= 1;
        }
        if left >= right {
            return Ok(left);
        }
        items.swap(left, right);
        left += 1;
        right -= 1;
    }
}

fn heapsort<T>(items: &mut [T], is_before: &mut impl FnMut(&T, &T) -> Result<bool>) -> Result {
    for root in (0..items.len() / 2).rev() {
        sift(items, root, is_before)?;
    }
    for end in (1..items.len()).rev() {
        items.swap(0, end);
        sift(&mut items[..end], 0, is_before)?;
    }
    Ok(())
}

/// Takes the item at `root` down to a leaf by way of the greater children, and then back up to where it belongs.
fn sift<T>(heap: &mut [T], root: usize, is_before: &mut impl FnMut(&T, &T) -> Result<bool>) -> Result {
    let mut at = root;
    while 2 * at + 1 < heap.len() {
        let left = 2 * at + 1;
        let right = 2 * at + 2;
        let child = if right == heap.len() || is_before(&heap[right], &heap[left])? { left } else { right };
        heap.swap(at, child);
        at = child;
    }
    while at > root && is_before(&heap[(at - 1) / 2], &heap[at])? {
        heap.swap(at, (at - 1) / 2);
        at = (at - 1) / 2;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sorts_and_survives_an_inconsistent_comparison() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..200 {
            let mut items: Vec<_> = (0..len).map(|_| random.u8(..40)).collect();
            let mut expected = items.clone();
            let mut heap = items.clone();
            expected.sort_unstable();
            heapsort(&mut heap, &mut |left, right| Ok(left < right)).unwrap();
            sort(&mut items, |_, _| Ok(random.bool())).unwrap();
            sort(&mut items, |left, right| Ok(left < right)).unwrap();
            assert_eq!((&items, &heap), (&expected, &expected));
        }
    }
}
