//! Moving runs between threads, and stopping them from one.

use std::sync::Barrier;
use std::{io, thread};

use cppx::{Cancellation, Config, Limit, Preprocessor, Source};
use pretty_assertions::assert_eq;

use super::{config, doubling, start, words};

/// Users may rely on these, so no release can take them away.
const _: fn() = || {
    fn shared<T: Send + Sync + Clone + std::fmt::Debug>() {}
    shared::<(Config, cppx::Cache, Cancellation, cppx::Diagnostic, cppx::Macro, cppx::Token, cppx::Location)>();
    shared::<(cppx::batch::Database, cppx::batch::Compilers, cppx::constant::Value)>();
};

#[test]
fn a_run_can_move_in_the_middle_of_an_expansion() {
    let mut run = start("#define A 1 2 3\nA", &config().with_chains(true));
    run.next_token_with(&mut ());
    assert_eq!(thread::spawn(move || words(&mut run)).join().unwrap(), "2 3");
}

/// Has another thread cancel `work` once that has reached `tail`, which would take hours. Gives the last message.
fn cancelled(tail: &str, work: fn(&mut Preprocessor) -> String) -> String {
    let cancellation = Cancellation::new();
    let reached = std::sync::Arc::new(Barrier::new(2));
    let signal = reached.clone();
    let config: Config = config().with_limit(Limit::Calls, u64::MAX).with_cancellation(cancellation.clone());
    let config = config.with_resolver(move |_| {
        signal.wait();
        None::<Source>
    });
    let mut run = start(&format!("{}#if __has_include(<signal>)\n#endif\n{tail}", doubling("")), &config);
    let worker = thread::spawn(move || (work(&mut run), run.failed()));
    reached.wait();
    thread::sleep(std::time::Duration::from_millis(20));
    cancellation.cancel();
    let (message, failed) = worker.join().unwrap();
    assert!(failed);
    message
}

fn write(run: &mut Preprocessor) -> String {
    let mut message = String::new();
    run.write_text(io::sink(), |diagnostic| message += diagnostic.message()).unwrap();
    message
}

#[test]
fn an_expansion_that_gives_nothing_can_be_cancelled() {
    assert_eq!(cancelled("E40", words), "[the run was cancelled]");
    assert_eq!(cancelled("E40", write), "the run was cancelled");
    assert_eq!(cancelled("#if E40 1\n#endif", write), "the run was cancelled");
}

#[test]
fn many_short_expansions_can_be_cancelled() {
    let calls = "#define CALL() E11\n".to_owned() + &"CALL()\n".repeat(1_000_000);
    assert_eq!(cancelled(&calls, write), "the run was cancelled");
    assert_eq!(cancelled(&"#if E11 1\n#endif\n".repeat(500_000), write), "the run was cancelled");
}

#[test]
fn a_run_that_starts_after_the_cancellation_does_nothing() {
    let cancellation = Cancellation::new();
    cancellation.cancel();
    let config = config().with_cancellation(cancellation);
    let mut messages = String::new();
    start("#error", &config).scan(|diagnostic| messages += diagnostic.message());
    assert_eq!([messages, write(&mut start("#error", &config))], ["the run was cancelled"; 2]);
}
