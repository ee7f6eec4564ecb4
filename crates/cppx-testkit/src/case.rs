//! The files of cases in `testdata/`. What their sections mean is up to the tests of each language.
//!
//! ```text
//! === a title
//! the source
//! --- the heading of a section
//! its body
//! ```

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use crate::repository::repository_path;

/// One case of a file.
#[derive(Clone, Debug)]
pub struct Case {
    file: PathBuf,
    title: String,
    /// The lines between the title and the first section.
    pub source: String,
    /// In the order of the file.
    pub sections: Vec<Section>,
}

/// A part of a case that starts with `--- `.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// The rest of that line.
    pub heading: String,
    /// The lines after it, without the last newline.
    pub body: String,
}

impl Section {
    /// A section of an expected result, in which white space at the end does not count.
    pub fn new(heading: impl Into<String>, body: &str) -> Self {
        Self { heading: heading.into(), body: body.trim_end().to_owned() }
    }
}

impl Case {
    /// The cases of each `*.cases` in a directory, whose name starts at the root of the repository.
    pub fn read_all(directory: &str) -> Vec<Self> {
        let mut cases = Vec::new();
        for entry in fs::read_dir(repository_path(directory)).expect(directory) {
            let path = entry.unwrap().path();
            if path.extension() == Some("cases".as_ref()) {
                let file = File::open(&path).unwrap();
                file.lock_shared().unwrap();
                cases.extend(parse_file(&path, &io::read_to_string(file).unwrap()).1);
            }
        }
        assert!(!cases.is_empty(), "{directory} has no cases");
        cases
    }

    /// `arguments::a_comma_ends_it` for "a comma, ends it" in `arguments.cases`.
    pub fn name(&self) -> String {
        let words: Vec<&str> =
            self.title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty()).collect();
        format!("{}::{}", self.file.file_stem().unwrap().display(), words.join("_").to_lowercase())
    }

    /// Changes the sections, here and in the file.
    pub fn rewrite(&mut self, sections: Vec<Section>) {
        if sections == self.sections {
            return;
        }
        self.sections = sections;
        // Other threads, and under nextest other processes, rewrite other cases of the file.
        let mut file = File::options().read(true).write(true).open(&self.file).unwrap();
        file.lock().unwrap();
        let (mut text, cases) = parse_file(&self.file, &io::read_to_string(&file).unwrap());
        let texts = cases.iter().map(|case| if case.title == self.title { self.text() } else { case.text() });
        text += &texts.collect::<Vec<_>>().join("\n");
        file.rewind().unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file.set_len(text.len() as u64).unwrap();
    }

    /// `text` starts at the title.
    fn parse(file: &Path, text: &str) -> Self {
        let mut parts = text.trim_end_matches('\n').split("\n--- ").map(|part| {
            let (heading, body) = part.split_once('\n').unwrap_or((part, ""));
            Section { heading: heading.to_owned(), body: body.to_owned() }
        });
        let first = parts.next().expect("split gives at least one part");
        Self { file: file.to_owned(), title: first.heading, source: first.body, sections: parts.collect() }
    }

    fn text(&self) -> String {
        let mut text = format!("=== {}\n{}\n", self.title, self.source);
        for Section { heading, body } in &self.sections {
            text += &format!("--- {heading}\n");
            if !body.is_empty() {
                text += &format!("{body}\n");
            }
        }
        text
    }
}

/// Whatever comes before the first case, and the cases.
fn parse_file(file: &Path, text: &str) -> (String, Vec<Case>) {
    let text = format!("\n{text}");
    let mut parts = text.split("\n=== ");
    let introduction = format!("{}\n", parts.next().expect("split gives at least one part"));
    (introduction[1..].to_owned(), parts.map(|part| Case::parse(file, part)).collect())
}

#[cfg(test)]
mod tests {
    use pretty_assertions::assert_eq;

    use super::*;
    use crate::scratch::Scratch;

    #[test]
    fn rewriting_a_case_leaves_the_rest_of_its_file_alone() {
        for introduction in ["", "About these.\n\n"] {
            let text =
                format!("{introduction}=== One, or #1\na\n--- output\nlong\n\n=== two\nb\n--- file c\n--- x\ny\n");
            let scratch = Scratch::new(&[("some.cases", &text)]);
            let mut cases = Case::read_all(scratch.root().to_str().unwrap());
            assert_eq!(cases.iter().map(Case::name).collect::<Vec<_>>(), ["some::one_or_1", "some::two"]);
            cases[0].rewrite(vec![Section::new("output", "b\n")]);
            assert_eq!(scratch.read("some.cases"), text.replace("long", "b"));
        }
    }
}
