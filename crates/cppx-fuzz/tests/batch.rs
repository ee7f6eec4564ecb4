//! Runs the `batch` target on seeded random inputs, without libFuzzer.

use std::panic;

#[test]
fn random_projects_come_out_the_same_in_a_batch() {
    let rounds = std::env::var("CPPX_RANDOM_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let fails = |&seed: &u64| {
        let mut input = [0; 800];
        fastrand::Rng::with_seed(seed).fill(&mut input);
        panic::catch_unwind(|| cppx_fuzz::batch::check(&input)).is_err()
    };
    let failing: Vec<u64> = (0..200 * rounds).filter(fails).collect();
    assert!(failing.is_empty(), "{} seeds fail: {failing:?}", failing.len());
}
