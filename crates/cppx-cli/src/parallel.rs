//! Work on several threads whose results come in order, with a bound on how many wait.

use std::io;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread;

/// How many messages of one item may wait before its thread does.
const MAX_WAITING_MESSAGES: usize = 4;
/// How many items may be ahead of the one whose messages are due, beside one for each thread.
const MAX_ITEMS_AHEAD: usize = 256;

/// Runs `work` on other threads, and gives the messages that it sends to `accept` on this one: all those of the first
/// item, then all those of the second. After an error, no further item is started.
pub(crate) fn for_each_in_order<T: Sync, M: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T, &mut dyn FnMut(M)) + Sync,
    mut accept: impl FnMut(M) -> io::Result<()>,
) -> io::Result<()> {
    let threads = threads.min(items.len());
    let unstarted = Mutex::new(items.iter());
    // An item's channel joins the queue under the lock, which keeps the channels in the order of the items.
    let start_next = |queue: &SyncSender<Receiver<M>>| {
        let mut unstarted = unstarted.lock().unwrap_or_else(PoisonError::into_inner);
        let item = unstarted.next()?;
        let (sender, receiver) = mpsc::sync_channel(MAX_WAITING_MESSAGES);
        queue.send(receiver).ok().map(|()| (item, sender))
    };
    thread::scope(|scope| {
        let (queue, channels) = mpsc::sync_channel(threads + MAX_ITEMS_AHEAD);
        for _ in 0..threads {
            let queue = queue.clone();
            let start_next = &start_next;
            let work = &work;
            thread::Builder::new().spawn_scoped(scope, move || {
                while let Some((item, sender)) = start_next(&queue) {
                    work(item, &mut |message| _ = sender.send(message));
                }
            })?;
        }
        drop(queue);
        channels.into_iter().flatten().try_for_each(&mut accept)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_come_in_the_order_of_the_items() {
        let items: Vec<usize> = (0..1000).collect();
        let mut messages = Vec::new();
        let work = |&item: &usize, send: &mut dyn FnMut(usize)| (0..item % 10).for_each(|_| send(item));
        for_each_in_order(&items, 7, work, |message| {
            messages.push(message);
            Ok(())
        })
        .unwrap();
        assert!(messages.is_sorted() && messages.len() == 4500);
    }

    #[test]
    fn an_error_frees_the_threads_that_wait() {
        let work = |_: &u8, send: &mut dyn FnMut(())| (0..100).for_each(|_| send(()));
        assert!(for_each_in_order(&[0; 1000], 3, work, |()| Err(io::ErrorKind::BrokenPipe.into())).is_err());
    }
}
