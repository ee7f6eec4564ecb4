//! `file(STRINGS)`.

use std::io::{self, Read};
use std::rc::Rc;

use crate::engine::{Engine, matches};
use crate::error::{Error, Result, fail, usage};
use crate::files::Context;
use crate::hash::from_hexadecimal;
use crate::keywords::Keywords;
use crate::name::Name;
use crate::number;
use crate::path::legacy;
use crate::policy::Policy;
use crate::regex::Regex;
use crate::value::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Ascii,
    Utf8,
    /// UTF-16 or UTF-32, of which only the ASCII characters count as text.
    Wide {
        width: usize,
        is_big_endian: bool,
    },
}

impl Encoding {
    /// The most bytes in one character.
    const MAX_WIDTH: usize = 4;
    const NAMES: &str = "UTF-8 UTF-32LE UTF-32BE UTF-16LE UTF-16BE";

    /// Each encoding of `NAMES`, with its byte-order mark.
    fn all() -> [(Self, &'static [u8]); 5] {
        let wide = |width, is_big_endian| Self::Wide { width, is_big_endian };
        [
            (Self::Utf8, b"\xef\xbb\xbf"),
            (wide(4, false), b"\xff\xfe\0\0"),
            (wide(4, true), b"\0\0\xfe\xff"),
            (wide(2, false), b"\xff\xfe"),
            (wide(2, true), b"\xfe\xff"),
        ]
    }

    /// The bytes of the character at the start of `text`, if it could be text, and its length in the file.
    fn character(self, text: &[u8]) -> (Option<&[u8]>, usize) {
        match self {
            Self::Wide { width, is_big_endian } => {
                let unit = &text[..width.min(text.len())];
                let at = if is_big_endian { unit.len() - 1 } else { 0 };
                let is_ascii = unit[at].is_ascii() && (0..unit.len()).all(|other| other == at || unit[other] == 0);
                (if is_ascii { Some(&unit[at..=at]) } else { None }, unit.len())
            }
            _ if text[0].is_ascii() => (Some(&text[..1]), 1),
            Self::Utf8 => {
                let len = text[0].leading_ones() as usize;
                let is_whole =
                    |bytes: &&[u8]| (2..=4).contains(&len) && bytes[1..].iter().all(|byte| byte.leading_ones() == 1);
                text.get(..len).filter(is_whole).map_or((None, 1), |bytes| (Some(bytes), len))
            }
            Self::Ascii => (None, 1),
        }
    }
}

/// A file, as far as it has been read.
struct Input<'h> {
    bytes: Vec<u8>,
    rest: Option<Box<dyn Read + 'h>>,
    limit: usize,
}

impl<'h> Input<'h> {
    fn open(engine: &Engine<'h>, path: &Value, stops_early: bool) -> io::Result<Self> {
        let mut input = Self { bytes: Vec::new(), rest: None, limit: engine.limits.value_size };
        if engine.is_directory(path) {
            return Ok(input);
        }
        if stops_early {
            input.rest = Some(Box::new(engine.files().open(path)?));
            input.read_to(256)?;
        } else {
            input.bytes = engine.read(path)?;
        }
        Ok(input)
    }

    /// Reads on until there are `len` bytes or the file ends.
    fn read_to(&mut self, len: usize) -> io::Result<()> {
        let Some(rest) = &mut self.rest else { return Ok(()) };
        let wanted = len.min(self.limit + 1).saturating_sub(self.bytes.len());
        if rest.take(wanted as u64).read_to_end(&mut self.bytes)? < wanted {
            self.rest = None;
        }
        if self.bytes.len() > self.limit { Err(cppx_host::too_large(self.limit as u64)) } else { Ok(()) }
    }
}

/// The strings that pass the filters.
struct Collector {
    min_length: usize,
    regex: Option<Rc<Regex>>,
    strings_left: usize,
    bytes_left: usize,
    list: Option<Value>,
}

impl Collector {
    fn offer(&mut self, engine: &mut Engine, string: &[u8]) -> Result {
        if string.len() < self.min_length || self.strings_left == 0 {
            return Ok(());
        }
        if let Some(regex) = &self.regex {
            let Some(found) = regex.find(string, Default::default())? else { return Ok(()) };
            if engine.is_new(Policy::STRINGS_SETS_MATCHES) {
                matches::clear(engine);
                matches::store(engine, string, &found);
            }
        } else {
            // Without a REGEX, CMake stores a match of nothing, whatever the policy says.
            matches::clear(engine);
            engine.variables.set(Name::CMAKE_MATCH_COUNT, Value::EMPTY);
        }
        self.bytes_left = self.bytes_left.saturating_sub(string.len() + 1);
        if self.bytes_left == 0 {
            self.strings_left = 0;
            return Ok(());
        }
        self.strings_left -= 1;
        if let Some(list) = &mut self.list {
            list.append(b";");
        }
        self.list.get_or_insert_default().append(&Value::new(string).escaping(b';'));
        Ok(())
    }
}

pub(crate) fn strings(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else { usage!() };
    let values = "LENGTH_MAXIMUM LENGTH_MINIMUM LIMIT_COUNT LIMIT_INPUT LIMIT_OUTPUT REGEX ENCODING";
    let options = Keywords::new().flags("NEWLINE_CONSUME NO_HEX_CONVERSION").values(values).parse(options);
    if let Some(stray) = options.rest.first() {
        fail!("unexpected argument `{stray}`");
    }
    let count = |keyword| {
        let read = |text: &Value| number::leading_integer(text).and_then(|(count, _)| usize::try_from(count).ok());
        options
            .value(keyword)
            .map(|text| read(text).ok_or_else(|| Error::new(format!("{keyword} `{text}` is not a count"))))
            .transpose()
    };
    let unless_zero = |count: Option<usize>| count.filter(|&count| count > 0).unwrap_or(usize::MAX);
    let max_length = unless_zero(count("LENGTH_MAXIMUM")?);
    let input_limit = count("LIMIT_INPUT")?.unwrap_or(usize::MAX);
    let mut collector = Collector {
        min_length: count("LENGTH_MINIMUM")?.unwrap_or(0),
        regex: options.value("REGEX").map(|pattern| matches::compile(engine, pattern)).transpose()?,
        strings_left: unless_zero(count("LIMIT_COUNT")?),
        bytes_left: count("LIMIT_OUTPUT")?.unwrap_or(usize::MAX),
        list: None,
    };
    let path = engine.in_source(path);
    let stops_early = ["LIMIT_COUNT", "LIMIT_INPUT", "LIMIT_OUTPUT"].iter().any(|limit| options.has(limit));
    let mut input = Input::open(engine, &path, stops_early).cannot("read", &path)?;
    // CMake converts by way of a file in this directory, and reads the records as text where there is none.
    let converts = || {
        !options.has("NO_HEX_CONVERSION")
            && engine.is_directory(&legacy::join(&engine.directories.binary, b"CMakeFiles"))
    };
    if matches!(input.bytes[..], [b':' | b'S', ..]) && converts() {
        input.read_to(usize::MAX).cannot("read", &path)?;
        input.bytes = decode_records(&input.bytes).unwrap_or(input.bytes);
    }
    let (encoding, mut at) = choose_encoding(options.value("ENCODING"), &input.bytes)?;
    let mut string = Vec::new();
    let consumes_newlines = options.has("NEWLINE_CONSUME");
    while at < input_limit && collector.strings_left > 0 {
        if at + Encoding::MAX_WIDTH > input.bytes.len() {
            input.read_to(2 * at + Encoding::MAX_WIDTH).cannot("read", &path)?;
            if at >= input.bytes.len() {
                break;
            }
        }
        let (character, len) = encoding.character(&input.bytes[at..]);
        at += len;
        let is_complete = match character {
            Some(b"\r") => continue,
            Some(b"\n") if !consumes_newlines => true,
            Some(bytes @ ([b' '..=b'~' | b'\t' | b'\n'] | [_, _, ..])) => {
                string.extend_from_slice(bytes);
                string.len() == max_length
            }
            _ => !string.is_empty(),
        };
        if is_complete {
            collector.offer(engine, &string)?;
            string.clear();
        }
    }
    if !string.is_empty() {
        collector.offer(engine, &string)?;
    }
    engine.set(output, collector.list.unwrap_or_default())
}

/// The encoding that is named or marked, and the length of the mark.
fn choose_encoding(name: Option<&Value>, contents: &[u8]) -> Result<(Encoding, usize)> {
    let marked = Encoding::all().into_iter().find(|(_, mark)| contents.starts_with(mark));
    let (marked, skipped) = marked.map_or((Encoding::Ascii, 0), |(encoding, mark)| (encoding, mark.len()));
    let Some(name) = name else { return Ok((marked, skipped)) };
    match Encoding::NAMES.split(' ').position(|known| name.is(known)) {
        Some(index) => Ok((Encoding::all()[index].0, skipped)),
        None => Err(Error::unknown("encoding", name, Encoding::NAMES)),
    }
}

/// The data in a file of Intel HEX or Motorola S-records, if that is what it is.
fn decode_records(contents: &[u8]) -> Option<Vec<u8>> {
    let mut data = Vec::new();
    for (line, _) in super::lines(contents) {
        // Only a record of data has a `header`: the number of its bytes before that data.
        let (digits, header) = match (contents[0], line) {
            (b':', [b':', digits @ ..]) if digits.get(6..8) == Some(b"00") => (digits, Some(4)),
            (b'S', [b'S', kind @ b'1'..=b'3', digits @ ..]) => (digits, Some(usize::from(kind - b'0') + 2)),
            (b':', [b':', digits @ ..]) | (b'S', [b'S', b'0'..=b'9', digits @ ..]) => (digits, None),
            _ => return None,
        };
        // The last byte of a record is its checksum.
        let record = from_hexadecimal(digits).filter(|record| record.len() >= 4)?;
        if let Some(header) = header {
            data.extend_from_slice(record.get(header..record.len() - 1)?);
        }
    }
    Some(data)
}
