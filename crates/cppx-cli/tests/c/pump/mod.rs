//! `cppx pump`.

mod changes;
mod declined;
mod objects;
mod process;

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use cppx_testkit::Scratch;

/// A server whose command waits, so that a test can ask it as distcc does.
struct Session {
    server: Child,
    socket: PathBuf,
    directory: PathBuf,
}

impl Session {
    fn start(scratch: &Scratch) -> Self {
        Self::start_with(scratch, "")
    }

    /// `wrapper` is the start of a command, which runs cppx.
    fn start_with(scratch: &Scratch, wrapper: &str) -> Self {
        let line = format!("exec {wrapper} cppx pump -v -j2 -- sh -c 'echo $INCLUDE_SERVER_PORT; read end' 2>> said");
        let mut server = scratch.shell(&line).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut socket = String::new();
        BufReader::new(server.stdout.as_mut().unwrap()).read_line(&mut socket).unwrap();
        Self { server, socket: socket.trim_end().into(), directory: scratch.root().canonicalize().unwrap() }
    }

    fn exchange(&self, request: &[u8]) -> String {
        let mut stream = UnixStream::connect(&self.socket).unwrap();
        stream.write_all(request).unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        let mut answer = String::new();
        stream.read_to_string(&mut answer).unwrap();
        answer
    }

    /// The copies in the answer for a command.
    fn ask(&self, command: &str) -> Vec<PathBuf> {
        let item = |tag: &str, text: &str| format!("{tag}{:08x}{text}", text.len());
        let words = Vec::from_iter(command.split_whitespace().map(|word| item("ARGV", word)));
        let directory = item("CDIR", self.directory.to_str().unwrap());
        let answer = self.exchange(format!("{directory}ARGC{:08x}{}", words.len(), words.concat()).as_bytes());
        let mut rest = &answer[12..];
        let mut copies = Vec::new();
        for _ in 0..usize::from_str_radix(&answer[4..12], 16).unwrap() {
            let (copy, after) = rest[12..].split_at(usize::from_str_radix(&rest[4..12], 16).unwrap());
            copies.push(copy.into());
            rest = after;
        }
        copies
    }

    /// What the farm would get for a command: each name from the test's folder, with its text or the target of its
    /// link.
    fn mirror(&self, command: &str) -> BTreeMap<String, String> {
        let mut mirror = BTreeMap::new();
        for copy in self.ask(command) {
            let original = Path::new("/").join(PathBuf::from_iter(copy.iter().skip(4)));
            let name = original.strip_prefix(&self.directory).unwrap_or(&original).to_str().unwrap();
            mirror.insert(name.trim_end_matches(".lzo").to_owned(), contents(&copy));
        }
        mirror
    }

    /// The names of the files among those.
    fn files(&self, command: &str) -> String {
        Vec::from_iter(self.mirror(command).into_keys().filter(|name| !name.contains("forcing"))).join(" ")
    }

    /// The last line of `-v`.
    fn last_said(&self) -> String {
        fs::read_to_string(self.directory.join("said")).unwrap().lines().last().unwrap_or_default().to_owned()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        _ = self.server.wait();
    }
}

fn contents(copy: &Path) -> String {
    if let Ok(target) = fs::read_link(copy) {
        return format!("-> {}", target.display());
    }
    let compressed = fs::read(copy).unwrap();
    let mut text = vec![0; 1 << 20];
    let length =
        if compressed.is_empty() { 0 } else { lzokay::decompress::decompress(&compressed, &mut text).unwrap() };
    String::from_utf8_lossy(&text[..length]).into_owned()
}
