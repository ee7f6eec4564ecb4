//! A document to text.

use std::fmt::Write;

use super::Json;
use crate::error::Result;
use crate::limits::Limits;

/// An array of scalars goes on one line if that is shorter than this.
const MARGIN: usize = 74;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Indented,
    /// With no white space, and with nothing in a string that would disturb a CMake list.
    ListItem,
}

pub(crate) fn write(json: &Json, layout: Layout, limits: &Limits) -> Result<String> {
    let mut writer = Writer { text: String::new(), layout, limits };
    writer.value(json, 0)?;
    Ok(writer.text)
}

struct Writer<'a> {
    text: String,
    layout: Layout,
    limits: &'a Limits,
}

impl Writer<'_> {
    fn value(&mut self, json: &Json, depth: usize) -> Result {
        match json {
            Json::Null => self.text.push_str("null"),
            Json::Boolean(truth) => _ = write!(self.text, "{truth}"),
            Json::Integer(number) => _ = write!(self.text, "{number}"),
            Json::Real(number) => self.text.push_str(&real(*number)),
            Json::String(string) => self.string(string),
            Json::Array(elements) if self.fits_on_line(elements)? => {}
            Json::Array(elements) => self.container("[]", elements.iter().map(|element| (None, element)), depth)?,
            Json::Object(members) => {
                self.container("{}", members.iter().map(|(name, value)| (Some(&name[..]), value)), depth)?
            }
        }
        self.limits.check_size(self.text.len())
    }

    fn container<'j>(
        &mut self,
        brackets: &str,
        entries: impl Iterator<Item = (Option<&'j [u8]>, &'j Json)>,
        depth: usize,
    ) -> Result {
        let (open, close) = brackets.split_at(1);
        self.text.push_str(open);
        let start = self.text.len();
        for (name, value) in entries {
            if self.text.len() > start {
                self.text.push(',');
            }
            self.new_line(depth + 1);
            if let Some(name) = name {
                self.string(name);
                self.text.push_str(if self.layout == Layout::Indented { " : " } else { ":" });
                if matches!(value, Json::Array(elements) if self.fits_on_line(elements)?) {
                    continue;
                }
                if has_children(value) {
                    self.new_line(depth + 1);
                }
            }
            self.value(value, depth + 1)?;
        }
        if self.text.len() > start {
            self.new_line(depth);
        }
        self.text.push_str(close);
        Ok(())
    }

    /// Writes an array on the current line, if it belongs there.
    fn fits_on_line(&mut self, elements: &[Json]) -> Result<bool> {
        let is_candidate = (1..=MARGIN / 3).contains(&elements.len()) && !elements.iter().any(has_children);
        if self.layout != Layout::Indented || !is_candidate {
            return Ok(false);
        }
        let start = self.text.len();
        for (index, element) in elements.iter().enumerate() {
            self.text.push_str(if index == 0 { "[ " } else { ", " });
            self.value(element, 0)?;
        }
        self.text.push_str(" ]");
        let fits = self.text.len() - start < MARGIN;
        if !fits {
            self.text.truncate(start);
        }
        Ok(fits)
    }

    fn new_line(&mut self, depth: usize) {
        if self.layout == Layout::Indented {
            self.text.push('\n');
            self.text.extend(std::iter::repeat_n("  ", depth));
        }
    }

    fn string(&mut self, string: &[u8]) {
        self.text.push('"');
        let string = String::from_utf8_lossy(string);
        let is_special =
            |character: char| !matches!(character, ' '..='\x7f') || matches!(character, '"' | '\\' | '[' | ']' | ';');
        let (plain, rest) = string.split_at(string.find(is_special).unwrap_or(string.len()));
        self.text.push_str(plain);
        for character in rest.chars() {
            match (character, "\"\\\x08\x0c\n\r\t".find(character)) {
                (_, Some(at)) => self.text.extend(['\\', char::from(b"\"\\bfnrt"[at])]),
                ('[' | ']', _) if self.layout == Layout::ListItem => {
                    _ = write!(self.text, "\\u{:04X}", u32::from(character))
                }
                (';', _) if self.layout == Layout::ListItem => self.text.push_str("\\;"),
                (' '..='\x7f', _) => self.text.push(character),
                _ => {
                    for unit in character.encode_utf16(&mut [0; 2]) {
                        _ = write!(self.text, "\\u{unit:04x}");
                    }
                }
            }
        }
        self.text.push('"');
    }
}

fn has_children(json: &Json) -> bool {
    matches!(json, Json::Array(elements) if !elements.is_empty())
        || matches!(json, Json::Object(members) if !members.is_empty())
}

/// C's `%.17g`, with `.0` after what would look like an integer.
fn real(number: f64) -> String {
    let scientific = format!("{number:.16e}");
    let Some((digits, Ok(power))) = scientific.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>()))
    else {
        return if number < 0.0 { "-1e+9999" } else { "1e+9999" }.to_owned();
    };
    if !(-4..17).contains(&power) {
        return format!("{}e{power:+03}", digits.trim_end_matches('0').trim_end_matches('.'));
    }
    let fixed = format!("{number:.0$}", (16 - power).max(1) as usize);
    let fixed = fixed.trim_end_matches('0');
    format!("{fixed}{}", if fixed.ends_with('.') { "0" } else { "" })
}
