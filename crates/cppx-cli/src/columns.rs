//! The columns of `-fdiagnostics-format=json`, as gcc counts them.

use cppx::Place;
use cppx_build::command::{ColumnUnit, Columns};
use cppx_token::diagnostic::text_before;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthChar;

/// A place, with its column in bytes, on a terminal, and in the unit that the command line chose.
pub(crate) fn place_to_json(place: &Place, columns: Columns) -> Value {
    let count = |preceding: u64| if place.column() == 0 { 0 } else { preceding + u64::from(columns.origin) };
    let bytes = place.column().saturating_sub(1).into();
    let byte_column = count(bytes);
    let display_column = count(text_before(place).map_or(bytes, |text| display_width(text, columns.tab_stop)));
    json!({
        "file": place.file().to_string_lossy(),
        "line": place.line(),
        "column": if columns.unit == ColumnUnit::Byte { byte_column } else { display_column },
        "display-column": display_column,
        "byte-column": byte_column,
    })
}

/// How many cells of a terminal the start of a line takes. A control character takes one.
fn display_width(text: &str, tab_stop: u32) -> u64 {
    let mut width = 0_u64;
    for character in text.chars() {
        width = match character {
            '\t' => (width + 1).next_multiple_of(tab_stop.into()),
            _ => width + character.width().unwrap_or(1) as u64,
        };
    }
    width
}
