//! `--plain-c`: rewrites preprocessed text so that a parser with no extensions reads it.
//!
//! This is a pass of its own over the writer's text. It changes, adds and removes tokens where they stand, so lines and
//! line markers stay as they are. An [`Evaluator`] follows the original tokens, and is asked for the types and values
//! that plain C has to spell out. What cannot be rewritten is left, with a warning.

mod attributes;
mod expressions;
mod labels;
mod text;
mod types;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::{Dialect, Kind, Symbol};

use self::text::EditedText;
use crate::constant::{Evaluator, Keyword, TagKind, Target};

/// Rewrites `text`, which is the output of a run in C with line markers. Each kind of extension that is left is
/// reported once, and so is each attribute whose effect on a layout is lost.
pub fn rewrite(
    text: Vec<u8>,
    dialect: Dialect,
    target: Arc<Target>,
    writes_markers: bool,
    report: &mut dyn FnMut(Diagnostic),
) -> Vec<u8> {
    let mut rewriter = Rewriter::new(EditedText::new(text, dialect, writes_markers), dialect, target);
    rewriter.run();
    rewriter.leave_lost_layouts();
    rewriter.left.sort_by_key(|&(_, index)| index);
    for (what, index) in rewriter.left {
        let message = format!("plain C has no way to say {what}");
        report(Diagnostic::of_kind(DiagnosticKind::Incomplete, message).at(rewriter.text.place(index)));
    }
    rewriter.text.finish()
}

struct Rewriter {
    text: EditedText,
    dialect: Dialect,
    target: Arc<Target>,
    evaluator: Evaluator,
    /// The brackets that are open. The first stands for the file.
    groups: Vec<Group>,
    /// The declarations that have been added for the built-in types.
    added: Vec<String>,
    /// How many names have been made up for `typeof`.
    typedefs: usize,
    /// The first of each kind of extension that is left.
    left: Vec<(&'static str, usize)>,
    /// The name of each attribute that may change a layout, and whether the text keeps its effect, once that is known.
    layout_attributes: BTreeMap<usize, Option<bool>>,
}

/// What lies between two brackets.
struct Group {
    kind: GroupKind,
    /// The declaration or statement in progress.
    item: Item,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum GroupKind {
    /// The file, or a compound statement.
    Block,
    /// The members of a struct or union, from this `{`.
    Record(usize),
    Other,
}

#[derive(Default)]
struct Item {
    /// The index of its first token.
    start: usize,
    has_initializer: bool,
    attributes: attributes::Noted,
    /// The names of its `aligned` attributes, but for those within its brackets.
    aligned: Vec<usize>,
    /// Of a declaration at file scope: the names of the `packed` attributes that `#pragma pack` can stand for.
    packed: Vec<usize>,
    /// Of one at file scope: whether a `#pragma pack` stands within it.
    has_pack_pragma: bool,
}

impl Rewriter {
    fn new(text: EditedText, dialect: Dialect, target: Arc<Target>) -> Self {
        Self {
            text,
            dialect,
            evaluator: Evaluator::new(Arc::clone(&target)),
            target,
            groups: vec![Group { kind: GroupKind::Block, item: Item::default() }],
            added: Vec::new(),
            typedefs: 0,
            left: Vec::new(),
            layout_attributes: BTreeMap::new(),
        }
    }

    fn run(&mut self) {
        let mut pragmas = self.text.take_pragmas().into_iter().peekable();
        for index in 0..self.text.len() {
            while let Some((_, pragma)) = pragmas.next_if(|&(next_token, _)| next_token == index) {
                self.evaluator.pragma_in_output(&pragma);
                let outermost = &mut self.groups[0].item;
                outermost.has_pack_pragma |= index > outermost.start && pragma.trim_start().starts_with("pack");
            }
            if self.is_too_deep() {
                self.leave(index, "what is nested this deeply");
            } else if !self.text.is_changed(index) {
                self.rewrite_token(index);
            }
            self.follow_structure(index);
            self.evaluator.push(self.text.token(index), self.text.lexicon());
        }
    }

    fn rewrite_token(&mut self, index: usize) {
        match self.text.kind(index) {
            Kind::Identifier => self.word(index),
            Kind::Number => self.number(index),
            Kind::Punctuator => self.punctuator(index),
            _ => {}
        }
    }

    fn follow_structure(&mut self, index: usize) {
        match self.text.symbol(index) {
            Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET => self.open(GroupKind::Other, index),
            Symbol::OPEN_BRACE => {
                let kind = self.kind_of_brace(index);
                if kind == GroupKind::Block && self.groups.len() == 1 {
                    self.function_body(index);
                }
                self.open(kind, index);
            }
            Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE if self.groups.len() > 1 => {
                match self.groups.pop().map(|group| group.kind) {
                    Some(GroupKind::Block) => *self.item() = Item { start: index + 1, ..Item::default() },
                    Some(GroupKind::Record(open)) if !self.is_too_deep() => self.record_body(open, index),
                    _ => {}
                }
            }
            Symbol::ASSIGN => self.item().has_initializer = true,
            Symbol::SEMICOLON => {
                self.end_of_declaration(index);
                *self.item() = Item { start: index + 1, ..Item::default() };
            }
            _ => {}
        }
    }

    /// Each level may have the evaluator read all that lies within it.
    fn is_too_deep(&self) -> bool {
        const MAX_DEPTH: usize = 256;
        self.groups.len() > MAX_DEPTH
    }

    fn open(&mut self, kind: GroupKind, index: usize) {
        self.groups.push(Group { kind, item: Item { start: index + 1, ..Item::default() } });
    }

    fn item(&mut self) -> &mut Item {
        &mut self.groups.last_mut().expect("the file's group is never closed").item
    }

    fn kind_of_brace(&mut self, open: usize) -> GroupKind {
        match self.tag_keyword(open).and_then(|keyword| self.keyword(keyword)) {
            Some(Keyword::Tag(TagKind::Enum)) => GroupKind::Other,
            Some(_) => GroupKind::Record(open),
            None if open > 0 && self.text.symbol(open - 1) == Symbol::OPEN_PAREN => GroupKind::Block,
            None if self.groups.last().is_some_and(|group| group.kind != GroupKind::Block) => GroupKind::Other,
            None if self.item().has_initializer => GroupKind::Other,
            None => GroupKind::Block,
        }
    }

    /// The `struct`, `union` or `enum` whose body starts at `open`.
    fn tag_keyword(&self, open: usize) -> Option<usize> {
        let mut index = self.text.previous(open)?;
        if self.is_name(index) {
            index = self.text.previous(index)?;
        }
        matches!(self.keyword(index), Some(Keyword::Tag(_))).then_some(index)
    }

    fn keyword(&self, index: usize) -> Option<Keyword> {
        Keyword::of(self.text.spelling(index).as_bytes(), &self.target)
    }

    fn is_name(&self, index: usize) -> bool {
        self.text.kind(index) == Kind::Identifier && self.keyword(index).is_none()
    }

    /// Whether the edition of C is that of this year or a later one.
    fn is_at_least(&self, year: u32) -> bool {
        self.target.edition.version / 100 >= year
    }

    /// Notes an extension that stays in the text.
    fn leave(&mut self, index: usize, what: &'static str) {
        if self.left.iter().all(|&(known, _)| known != what) {
            self.left.push((what, index));
        }
    }
}
