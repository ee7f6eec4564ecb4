//! The numbers of `string(RANDOM)`.

/// The additive generator behind `rand` in the GNU C library, so that a seed gives the string that CMake gives there.
pub(crate) struct Random {
    state: [u32; 31],
    at: usize,
}

impl Random {
    pub(crate) fn new(seed: u32) -> Self {
        let mut word = i64::from(seed.max(1) as i32);
        let state = std::array::from_fn(|_| {
            let next = (word * 16807).rem_euclid(i32::MAX.into());
            std::mem::replace(&mut word, next) as u32
        });
        let mut random = Self { state, at: 0 };
        // `srand` discards the first 310 numbers.
        for _ in 0..310 {
            random.below(1);
        }
        random
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        let front = (self.at + 3) % 31;
        self.state[front] = self.state[front].wrapping_add(self.state[self.at]);
        self.at = (self.at + 1) % 31;
        ((u64::from(self.state[front] >> 1) * bound as u64) >> 31) as usize
    }
}
