//! The two ways of going through the input that can be replayed: writing the text, and scanning for dependencies.

use cppx_macro::Expander;
use cppx_token::diagnostic::Diagnostic;

use crate::files::System;
use crate::reader::{Reader, Step};
use crate::writer::{OutputMark, RecordedOutput, Writer};

/// One way of going through the input. By default it gives no text.
pub(crate) trait Pass {
    /// Goes on to the next place where a segment may start. `false` means that the run is over.
    fn run_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool;

    /// Starts to keep the text.
    fn start_recording(&mut self) {}

    /// How far the text has got. `None` if there has been too much to keep, or anything but text.
    fn mark(&self) -> Option<OutputMark> {
        Some(OutputMark::Start)
    }

    /// Stops keeping the text, and gives what there is up to a mark.
    fn stop_recording(&mut self, _: OutputMark) -> Option<RecordedOutput> {
        None
    }

    /// Gives the same text again.
    fn write_recorded(&mut self, _: &RecordedOutput, _: System) {}
}

impl Pass for Writer<'_> {
    #[inline(always)]
    fn run_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool {
        self.write_line(reader, expander)
    }

    fn start_recording(&mut self) {
        Writer::start_recording(self);
    }

    fn mark(&self) -> Option<OutputMark> {
        Writer::mark(self)
    }

    fn stop_recording(&mut self, end: OutputMark) -> Option<RecordedOutput> {
        Writer::stop_recording(self, end)
    }

    fn write_recorded(&mut self, recorded: &RecordedOutput, system: System) {
        Writer::write_recorded(self, recorded, system);
    }
}

/// The pass that runs only the directives, as for `-M`.
pub(crate) struct Scan<'a> {
    pub(crate) report: &'a mut dyn FnMut(Diagnostic),
}

impl Pass for Scan<'_> {
    fn run_line(&mut self, reader: &mut Reader, expander: &mut Expander) -> bool {
        reader.check_cancellation(expander);
        let step = reader.step_over_text(expander, |_, _| {});
        reader.drain_diagnostics(self.report);
        !matches!(step, Step::End)
    }
}
