//! The socket, and the threads behind it.
//!
//! Each connection has a thread that only reads and writes, so a client that stalls holds up no other. A few workers
//! answer the requests: each keeps a workspace of replayed headers, so their number bounds the memory.

use std::io::{self, BufReader};
use std::os::unix::fs::symlink;
use std::os::unix::net::{UnixListener, UnixStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{fmt, thread};

use cppx_build::launch::Declined;
use cppx_build::pump::{Answer, IncludeServer, Request};
use cppx_host::describe;

use super::clients::Clients;
use super::folders::Folders;
use crate::report;

/// Further connections wait in the socket's queue.
const MAX_CONNECTIONS: usize = 128;
/// A client that has sent or taken nothing for this long is dropped.
const PATIENCE: Duration = Duration::from_secs(60);

/// Serves until the process ends. Dropping it removes the socket and the copies.
pub(super) struct Server {
    shared: Arc<Shared>,
    folders: Folders,
}

struct Shared {
    includes: IncludeServer,
    clients: Clients,
    failure_counter: PathBuf,
    is_verbose: bool,
}

/// A request, and where its answer goes.
type Task = (Request, SyncSender<Answer>);

impl Server {
    pub(super) fn start(threads: usize, is_verbose: bool) -> io::Result<Self> {
        let folders = Folders::create()?;
        let includes = IncludeServer::new(folders.roots());
        let failure_counter = folders.failure_counter();
        let shared = Shared { includes, clients: Clients::default(), failure_counter, is_verbose };
        let server = Self { shared: Arc::new(shared), folders };
        let listener = UnixListener::bind(server.socket())?;
        let (tasks, queue) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads.min(MAX_CONNECTIONS) {
            let shared = Arc::clone(&server.shared);
            let queue = Arc::clone(&queue);
            thread::Builder::new().spawn(move || shared.work(&queue))?;
        }
        let shared = Arc::clone(&server.shared);
        thread::Builder::new().spawn(move || shared.accept(&listener, &tasks))?;
        Ok(server)
    }

    pub(super) fn socket(&self) -> PathBuf {
        self.folders.socket()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.includes.close();
    }
}

impl Shared {
    fn accept(&self, listener: &UnixListener, tasks: &Sender<Task>) {
        // The channel holds a token for each connection that may still be opened.
        let (closed, room) = mpsc::channel();
        for _ in 0..MAX_CONNECTIONS {
            _ = closed.send(());
        }
        thread::scope(|scope| {
            for () in &room {
                let started = listener.accept().and_then(|(stream, _)| {
                    let closed = &closed;
                    thread::Builder::new().spawn_scoped(scope, move || {
                        self.converse(stream, tasks);
                        _ = closed.send(());
                    })
                });
                // The system has run out of threads or descriptors, which the jobs in progress will give back.
                if started.is_err() {
                    thread::sleep(Duration::from_millis(10));
                    _ = closed.send(());
                }
            }
        });
    }

    fn converse(&self, mut stream: UnixStream, tasks: &Sender<Task>) {
        _ = stream.set_read_timeout(Some(PATIENCE));
        _ = stream.set_write_timeout(Some(PATIENCE));
        let answer = match Request::read(&mut BufReader::new(&stream)) {
            Ok(request) => {
                let (reply, answered) = mpsc::sync_channel(1);
                _ = tasks.send((request, reply));
                answered.recv().unwrap_or_default()
            }
            Err(cause) => {
                self.explain(format_args!("refused a request: {}", describe(&cause)));
                Answer::default()
            }
        };
        let client = Clients::process_of(&stream);
        if answer.write(&mut stream).is_ok() {
            drop(stream);
            self.clients.keep(client, answer);
        }
    }

    fn work(&self, queue: &Mutex<Receiver<Task>>) {
        loop {
            let task = queue.lock().unwrap_or_else(PoisonError::into_inner).recv();
            let Ok((request, reply)) = task else { return };
            let result = catch_unwind(AssertUnwindSafe(|| self.includes.answer(&request)));
            if let Some(reason) = self.includes.take_watch_failure() {
                self.explain(format_args!("checking each job's files, since changes cannot be watched: {reason}"));
            }
            let result = result.unwrap_or_else(|_| Err(Declined("cppx has met a bug of its own".to_owned())));
            match &result {
                Ok(answer) => {
                    let count = answer.file_count();
                    self.explain(format_args!("sent as source: {} (files: {count})", answer.source().display()));
                }
                Err(Declined(reason)) => self.explain(format_args!("left to distcc: {reason}")),
            }
            if result.is_err() && request.fails_as_text() && self.disable_failure_counter().is_ok() {
                self.explain(format_args!("that job will fail on the farm, so distcc's count of failures is now off"));
            }
            _ = reply.send(result.unwrap_or_default());
        }
    }

    /// distcc can neither find nor make a file whose link leads into a missing directory. Fails if the name is taken.
    fn disable_failure_counter(&self) -> io::Result<()> {
        symlink("disabled/counter", &self.failure_counter)
    }

    fn explain(&self, message: fmt::Arguments) {
        if self.is_verbose {
            report::note(message.to_string());
        }
    }
}
