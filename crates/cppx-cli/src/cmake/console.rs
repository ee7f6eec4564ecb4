//! Where a script's output goes.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use cppx::Diagnostic;
use cppx::cmake::Console;

use crate::report;

/// Buffers standard output, unless a person is watching, and keeps it in order with standard error.
pub(super) struct Terminal<W: Write> {
    output: BufWriter<W>,
    is_watched: bool,
}

impl<W: Write + IsTerminal> Terminal<W> {
    pub(super) fn new(output: W) -> Self {
        Self { is_watched: output.is_terminal(), output: BufWriter::with_capacity(1 << 15, output) }
    }
}

impl<W: Write> Console for Terminal<W> {
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)?;
        if self.is_watched { self.output.flush() } else { Ok(()) }
    }

    fn stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.flush()?;
        io::stderr().write_all(bytes)
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        let flushed = self.output.flush();
        report::show(&diagnostic);
        flushed
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Gives `path` what `produce` prints if it ends with the code 0, and leaves it alone otherwise.
pub(super) fn replace_file(path: &Path, produce: impl FnOnce(&mut dyn Console) -> io::Result<i32>) -> io::Result<i32> {
    let named = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return produce(&mut Terminal::new(File::create(path).map_err(named)?));
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let draft = tempfile::Builder::new()
        .make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))
        .map_err(named)?;
    let code = produce(&mut Terminal::new(draft.as_file().try_clone()?))?;
    if code == 0 {
        existing.map_or(Ok(()), |existing| draft.as_file().set_permissions(existing.permissions()))?;
        draft.persist(target).map_err(|failure| named(failure.error))?;
    }
    Ok(code)
}
