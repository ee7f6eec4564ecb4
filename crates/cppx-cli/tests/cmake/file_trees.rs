//! Runs the same random steps under CMake and cppx, on two equal trees with hard, symbolic and dangling links, and compares
//! the trees, the output and the exit code after each.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use cppx_testkit::{Ran, Scratch, Tool, seeds};
use fastrand::Rng;

use super::file_steps;
use crate::CPPX;

const STEPS: u64 = 8;

/// Files get times from this second on. A later time means that the last step has written the file.
const LONG_AGO: u64 = 1_000_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Directory,
    /// The time is `None` if it is of the last step.
    File {
        text: String,
        modified: Option<u64>,
    },
    Link(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    kind: Kind,
    mode: String,
    /// The first of the names that share its inode.
    inode: String,
}

type Snapshot = BTreeMap<String, Entry>;

/// The tree lies some way down in its folder, so that a link which has just been made to point out of it stays in there.
struct Tree {
    scratch: Scratch,
    root: PathBuf,
}

fn set_time(path: &Path, seconds: u64) -> io::Result<()> {
    File::open(path)?.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(LONG_AGO + seconds))
}

impl Tree {
    fn new(seed: u64) -> Self {
        let scratch = Scratch::new(&[]);
        let root = scratch.root().canonicalize().unwrap().join("1/2/3/4/tree");
        fs::create_dir_all(&root).unwrap();
        let random = &mut Rng::with_seed(seed);
        let mut made: Vec<PathBuf> = Vec::new();
        // An attempt fails if the name is taken or its directory is missing.
        for attempt in 0..40 {
            let name = file_steps::path(random);
            let path = root.join(&name);
            let target = file_steps::link_target(random);
            let depth = name.matches('/').count();
            if path.symlink_metadata().is_ok() || path.parent().unwrap().canonicalize().ok().as_deref() != path.parent()
            {
                continue;
            }
            let outcome = match random.u8(..8) {
                _ if attempt < 3 => fs::create_dir(&path),
                0 => fs::create_dir(&path),
                1 | 2 if depth > 0 || !target.starts_with("..") => symlink(target, &path),
                3 if !made.is_empty() => fs::hard_link(&made[random.usize(..made.len())], &path),
                _ => {
                    let text = ["", "one", "two", "one\n", "one\r\n", "x\r\n@v@\r\n\r\nlast line"][random.usize(..6)];
                    let mode = [0o644, 0o600, 0o755, 0o444][random.usize(..4)];
                    fs::write(&path, text)
                        .and_then(|()| set_time(&path, random.u64(..3) * 5))
                        .and_then(|()| fs::set_permissions(&path, PermissionsExt::from_mode(mode)))
                }
            };
            if outcome.is_ok() && !path.is_symlink() {
                made.push(path);
            }
        }
        Self { scratch, root }
    }

    fn run(&self, program: impl AsRef<OsStr>, lead: &[&str], words: &[String], script: Option<&str>) -> Ran {
        let mut command = self.scratch.command(program, lead);
        command.args(words).current_dir(&self.root).env("PWD", &self.root);
        if let Some(script) = script {
            let path = self.scratch.path("step.cmake");
            fs::write(&path, script).unwrap();
            command.arg(path);
        }
        self.scratch.finish(&mut command)
    }

    /// Also gives what is new the time `now`, so that the next step does not depend on the clock.
    fn snapshot(&self, now: u64) -> Snapshot {
        let mut found = BTreeMap::new();
        let mut pending = vec![self.root.clone()];
        while let Some(directory) = pending.pop() {
            set_time(&directory, 7).unwrap();
            for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
                let metadata = path.symlink_metadata().unwrap();
                if metadata.is_dir() {
                    // Copying a file onto a directory can take away the right to enter it.
                    fs::set_permissions(&path, PermissionsExt::from_mode(metadata.mode() | 0o500)).unwrap();
                    pending.push(path.clone());
                }
                found.insert(path.strip_prefix(&self.root).unwrap().to_str().unwrap().to_owned(), metadata);
            }
        }
        let mut first_names = HashMap::new();
        let mut snapshot = Snapshot::new();
        for (name, metadata) in found {
            let path = self.root.join(&name);
            let kind = if metadata.is_dir() {
                Kind::Directory
            } else if let Ok(target) = fs::read_link(&path) {
                Kind::Link(target.to_str().unwrap().replace(self.root.to_str().unwrap(), "<tree>"))
            } else {
                let modified = (metadata.mtime() as u64).checked_sub(LONG_AGO).filter(|&seconds| seconds < 1000);
                set_time(&path, modified.unwrap_or(now)).unwrap();
                Kind::File { text: fs::read_to_string(&path).unwrap(), modified }
            };
            let inode = first_names.entry(metadata.ino()).or_insert_with(|| name.clone()).clone();
            snapshot.insert(name, Entry { kind, mode: format!("{:o}", metadata.mode() & 0o7777), inode });
        }
        snapshot
    }
}

/// A directory that may not be written would keep the folder from being removed.
impl Drop for Tree {
    fn drop(&mut self) {
        let mut pending = vec![self.root.clone()];
        while let Some(directory) = pending.pop() {
            _ = fs::set_permissions(&directory, PermissionsExt::from_mode(0o700));
            let entries = fs::read_dir(directory).into_iter().flatten().flatten();
            pending.extend(
                entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())).map(|entry| entry.path()),
            );
        }
    }
}

/// Whether it is safe and quick to go on: no link points out of the tree, and no copy has gone round a loop of links.
fn is_tame(tree: &Snapshot) -> bool {
    tree.iter().all(|(name, entry)| {
        let depth = name.matches('/').count();
        depth < 8 && !matches!(&entry.kind, Kind::Link(target) if target.matches("..").count() > depth)
    })
}

/// Where a step fails, CMake may have removed its destination first. cppx keeps it.
fn differs_only_by_keeping(before: &Snapshot, ours: &Snapshot, theirs: &Snapshot) -> bool {
    let same = |left: &Entry, right: Option<&Entry>| {
        right.is_some_and(|right| left.kind == right.kind && left.mode == right.mode)
    };
    theirs.iter().all(|(name, entry)| same(entry, ours.get(name)))
        && ours.iter().all(|(name, entry)| theirs.contains_key(name) || same(entry, before.get(name)))
}

/// By its exit code, or by a `RESULT` that is neither 0 nor unset.
fn has_failed(ran: &Ran) -> bool {
    let result = ran.stdout.split_once("-- result [").map(|(_, result)| result);
    ran.code != Some(0) || result.is_some_and(|result| !result.starts_with(['0', ']']))
}

/// Gives the number of steps that agreed, or the first that did not.
fn compare(seed: u64) -> Result<u64, String> {
    let trees = [Tree::new(seed), Tree::new(seed)];
    let random = &mut Rng::with_seed(!seed);
    for step in 0..STEPS {
        let now = 100 + step * 10;
        let [before, _] = trees.each_ref().map(|tree| tree.snapshot(now));
        let existing: Vec<_> = before.keys().map(String::as_str).collect();
        let (words, script) = file_steps::step(random, &existing);
        let ran = trees[0].run(CPPX, &["cmake"], &words, script.as_deref());
        // CMake follows a loop of links for ever, and copies a directory into itself until the paths are too long.
        if format!("{ran:?}").contains("past the limit") {
            return Ok(step);
        }
        let reference = trees[1].run(Tool::ReferenceCmake.program(), &[], &words, script.as_deref());
        let [ours, theirs] = trees.each_ref().map(|tree| tree.snapshot(now + 5));
        let is_kept = has_failed(&ran) && ours != theirs && differs_only_by_keeping(&before, &ours, &theirs);
        // The reason that CMake gives may be that what it has just removed is missing.
        let is_same_output = ran.stdout == reference.stdout || is_kept && has_failed(&reference);
        if ran.code != reference.code || !is_same_output || ours != theirs && !is_kept {
            let lines = |tree: &Snapshot| tree.iter().map(|entry| format!("{entry:?}\n")).collect::<String>();
            return Err(format!(
                "seed {seed}: {}\ncppx:  {ran:?}\ncmake: {reference:?}\nbefore:\n{}after, from cppx to cmake:\n{}",
                script.unwrap_or(words.join(" ")),
                lines(&before),
                pretty_assertions::StrComparison::new(&lines(&ours), &lines(&theirs)),
            ));
        }
        if is_kept || !is_tame(&ours) {
            return Ok(step + 1);
        }
    }
    Ok(STEPS)
}

#[test(needs(ReferenceCmake))]
fn random_file_commands_and_tools_agree_with_cmake() {
    let seeds = seeds(60);
    let max_steps = (seeds.end - seeds.start) * STEPS;
    let mut agreed = 0;
    let mut faults = Vec::new();
    for seed in seeds {
        match compare(seed) {
            Ok(steps) => agreed += steps,
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "{} trees differ\n{}", faults.len(), faults.join("\n"));
    assert!(agreed * 3 > max_steps * 2, "only {agreed} steps were compared");
}
