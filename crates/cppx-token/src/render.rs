//! Diagnostics as text, in the form that editors know from gcc. Whatever is `pub` here is stable, as in
//! [`diagnostic`](crate::diagnostic).

use std::fmt::Write;

use crate::diagnostic::{Diagnostic, Excerpt, Severity};
use crate::terminal::printable;

/// Whether rendered text holds ANSI colour codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Text alone.
    Plain,
    /// Colours for a terminal.
    Colored,
}

impl Style {
    fn paint(self, code: &str, text: &str) -> String {
        match self {
            Self::Plain => printable(text),
            Self::Colored => format!("\x1b[{code}m{}\x1b[0m", printable(text)),
        }
    }
}

impl Diagnostic {
    /// The whole diagnostic in lines of text: the chain of includes, the message, the source line and the notes.
    pub fn render(&self, style: Style) -> String {
        let mut text = String::new();
        let includes = self.included_from();
        for (index, place) in includes.iter().enumerate() {
            let lead = if index == 0 { "In file included from" } else { "                 from" };
            let end = if index + 1 == includes.len() { ':' } else { ',' };
            _ = writeln!(text, "{lead} {}{end}", style.paint(BOLD, &place.to_string()));
        }
        for part in std::iter::once(self).chain(self.notes()) {
            render_part(&mut text, part, style);
        }
        text
    }
}

const BOLD: &str = "1";

fn render_part(text: &mut String, part: &Diagnostic, style: Style) {
    let colour = match part.severity() {
        Severity::Note => "1;36",
        Severity::Warning => "1;35",
        Severity::Error | Severity::Fatal => "1;31",
    };
    let place = style.paint(BOLD, &part.place().map_or_else(|| "cppx:".to_owned(), |place| format!("{place}:")));
    let severity = style.paint(colour, &format!("{}:", part.severity()));
    _ = write!(text, "{place} {severity} {}", part.printable_message());
    if let Some(option) = part.option() {
        _ = write!(text, " [{}]", style.paint(colour, option));
    }
    text.push('\n');
    if let Some(place) = part.place()
        && let Some(Excerpt { before, marked, after, .. }) = place.excerpt()
    {
        let indent: String = before.chars().map(|c| if c == '\t' { '\t' } else { ' ' }).collect();
        let underline = style.paint(colour, &format!("{:~<1$}", '^', marked.chars().count()));
        _ = writeln!(
            text,
            "{:5} | {}{}{}",
            place.line(),
            printable(before),
            style.paint(colour, marked),
            printable(after)
        );
        _ = writeln!(text, "{:1$} | {indent}{underline}", "", place.line().to_string().len().max(5));
    }
}

#[cfg(test)]
mod tests {
    use pretty_assertions::assert_eq;

    use super::*;
    use crate::diagnostic::Place;

    #[test]
    fn a_mark_never_cuts_a_character() {
        let place = Place::new("a.c", 1, 3).with_excerpt("a é b".as_bytes(), 2, 1);
        let expected = "a.c:1:3: error: odd\n    1 | a é b\n      |   ^\n";
        assert_eq!(Diagnostic::new(Severity::Error, "odd").at(place).render(Style::Plain), expected);
    }

    #[test]
    fn shows_includes_source_and_notes() {
        let diagnostic = Diagnostic::new(Severity::Warning, "odd")
            .at(Place::new("a.h", 2, 3).with_excerpt(b"one\n\t name \x1b\n", 6, 4))
            .with_option("-Wodd")
            .with_includes(vec![Place::new("b.h", 7, 0), Place::new("c.c", 1, 0)])
            .with_note("a hint", None);
        let expected = "In file included from b.h:7,\n                 from c.c:1:\n\
            a.h:2:3: warning: odd [-Wodd]\n    2 | \t name \u{fffd}\n      | \t ^~~~\ncppx: note: a hint\n";
        assert_eq!(diagnostic.render(Style::Plain), expected);
    }
}
