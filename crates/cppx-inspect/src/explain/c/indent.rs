//! Lays an expansion out as code: a statement on each line, blocks indented, and long lines broken.
//!
//! Only white space is added, so the tokens stay the same. Nothing is parsed. Braces are a block if they hold a `;` or
//! follow `else`, and otherwise a list, which stays on its line if it fits. A line that is too long is broken after a
//! comma or before an operator, as far out in its parentheses as can be.

use cppx_driver::observer::View;
use cppx_token::{Flags, Precedence, Symbol, Token};

use crate::text::is_spaced;

const WIDTH: usize = 100;
const INDENT: usize = 4;
const MAX_INDENT: usize = 60;

/// The lines of `tokens`. Each of the `pragmas` has a line of its own, after so many tokens.
pub(super) fn lay_out(tokens: &[Token], pragmas: &[(usize, Vec<u8>)], view: View) -> Vec<u8> {
    let shapes = measure(tokens, view);
    let outermost = Bracket::new(Layout::Block, Head::Other, 0, 0);
    let mut writer =
        Writer { tokens, view, text: Vec::new(), column: 0, indent: 0, open: vec![outermost], pending: None };
    let mut pragmas = pragmas.iter().peekable();
    for (index, &shape) in shapes.iter().enumerate() {
        while let Some((_, line)) = pragmas.next_if(|(before, _)| *before <= index) {
            writer.write_pragma(line);
        }
        writer.write_token(index, shape);
    }
    for (_, line) in pragmas {
        writer.write_pragma(line);
    }
    writer.end_line();
    writer.text
}

/// What has to be known of a token before it is written.
#[derive(Clone, Copy, Default)]
struct Shape {
    /// If a line may start with the token, the width from there to the next such place in the same brackets.
    reach: Option<usize>,
    /// For a `{`, whether it starts a block.
    is_block: bool,
    /// For a `{`, the width up to its `}`.
    width: usize,
}

/// The brackets in which [`measure`] is.
#[derive(Default)]
struct Measured {
    /// The opening bracket and the latest token that may start a line, each with its offset in one long line.
    opening: Option<(usize, usize)>,
    start: Option<(usize, usize)>,
    holds_statement: bool,
}

fn measure(tokens: &[Token], view: View) -> Vec<Shape> {
    let mut shapes = vec![Shape::default(); tokens.len()];
    let mut open = vec![Measured::default()];
    let mut offset = 0;
    for (index, &token) in tokens.iter().enumerate() {
        let before = offset;
        offset += view.lexicon().spelling(token.symbol()).len() + usize::from(has_space(tokens, index, view));
        let is_closing = is_closing(token) && open.len() > 1;
        let Some(inner) = open.last_mut() else { break };
        let may_start = may_start_line(tokens, index);
        if (may_start || is_closing || token.is(Symbol::SEMICOLON))
            && let Some((start, from)) = inner.start.take()
        {
            shapes[start].reach = Some(if may_start { before } else { offset } - from);
        }
        if may_start {
            inner.start = Some((index, before));
        }
        inner.holds_statement |= token.is(Symbol::SEMICOLON);
        if is_opening(token) {
            open.push(Measured { opening: Some((index, before)), ..Measured::default() });
        } else if is_closing
            && let Some(Measured { opening: Some((opening, from)), holds_statement, .. }) = open.pop()
            && let Some(outer) = open.last_mut()
        {
            let is_block = tokens[opening].is(Symbol::OPEN_BRACE)
                && index > opening + 1
                && (holds_statement || follows_head(tokens, opening, view));
            shapes[opening].is_block = is_block;
            shapes[opening].width = offset - from;
            outer.holds_statement |= is_block;
            // A block ends its line, so all of it counts as little for what is around it.
            if is_block {
                offset = from + 2;
            }
        }
    }
    for unclosed in open {
        if let Some((start, from)) = unclosed.start {
            shapes[start].reach = Some(offset - from);
        }
        if let Some((opening, _)) = unclosed.opening {
            shapes[opening].is_block = tokens[opening].is(Symbol::OPEN_BRACE);
        }
    }
    shapes
}

/// Whether the `{` at `index` follows `else`, `do` or the like, and so starts a block even if that holds no `;`.
fn follows_head(tokens: &[Token], index: usize, view: View) -> bool {
    tokens[..index]
        .last()
        .is_some_and(|head| matches!(view.lexicon().spelling(head.symbol()), b"else" | b"do" | b"try"))
}

fn is_opening(token: Token) -> bool {
    matches!(token.symbol(), Symbol::OPEN_PAREN | Symbol::OPEN_BRACKET | Symbol::OPEN_BRACE)
}

fn is_closing(token: Token) -> bool {
    matches!(token.symbol(), Symbol::CLOSE_PAREN | Symbol::CLOSE_BRACKET | Symbol::CLOSE_BRACE)
}

fn has_space(tokens: &[Token], index: usize, view: View) -> bool {
    tokens[..index].last().is_some_and(|&previous| is_spaced(previous, tokens[index], view))
}

/// Whether a long line may be broken before the token at `index`.
fn may_start_line(tokens: &[Token], index: usize) -> bool {
    let Some(&previous) = tokens[..index].last() else { return false };
    let token = tokens[index];
    if is_closing(token) || token.is(Symbol::COMMA) || token.is(Symbol::OPEN_BRACE) && !previous.is(Symbol::COMMA) {
        return false;
    }
    let follows_operand = !is_opening(previous) && Precedence::of_binary(previous.symbol()).is_none();
    match Precedence::of_binary(token.symbol()) {
        _ if previous.is(Symbol::COMMA) => true,
        Some(Precedence::Conditional | Precedence::LogicalOr | Precedence::LogicalAnd | Precedence::BitOr) => true,
        Some(Precedence::Additive) => follows_operand,
        // In `static int __attribute__((used)) __attribute__((cold)) f(void)`, nothing else would do.
        _ => token.is(Symbol::COLON) || previous.is(Symbol::CLOSE_PAREN) && token.has(Flags::SPACE),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// A line for each statement.
    Block,
    /// A line for each element.
    List,
    /// As much on a line as fits.
    Filled,
}

/// What comes before a `{`, which tells what may follow its `}` on the same line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    /// `do`, which `while` follows.
    Do,
    /// `struct point` or the like, which a declarator may follow.
    Tag,
    Other,
}

/// The brackets in which the [`Writer`] is.
struct Bracket {
    layout: Layout,
    head: Head,
    indent: usize,
    closing_indent: usize,
    /// The `?` that wait for their `:`.
    questions: usize,
    /// Whether a `case` has come, from which the statements are indented.
    has_case: bool,
}

impl Bracket {
    fn new(layout: Layout, head: Head, indent: usize, closing_indent: usize) -> Self {
        Self { layout, head, indent, closing_indent, questions: 0, has_case: false }
    }

    /// The indentation of what it holds.
    fn inner_indent(&self) -> usize {
        if self.has_case { self.indent + INDENT } else { self.indent }
    }
}

struct Writer<'a> {
    tokens: &'a [Token],
    view: View<'a>,
    text: Vec<u8>,
    column: usize,
    /// The indentation of the current line.
    indent: usize,
    /// The first stands for all the text, and is never closed.
    open: Vec<Bracket>,
    /// If the next token has to start a line, the indentation of that.
    pending: Option<usize>,
}

impl Writer<'_> {
    fn inner(&mut self) -> &mut Bracket {
        self.open.last_mut().expect("the outermost is never closed")
    }

    fn spelling(&self, index: usize) -> &[u8] {
        self.tokens.get(index).map_or(b"", |token| self.view.lexicon().spelling(token.symbol()))
    }

    fn end_line(&mut self) {
        if self.column > 0 {
            self.text.push(b'\n');
            self.column = 0;
        }
    }

    fn write_pragma(&mut self, line: &[u8]) {
        self.end_line();
        self.text.extend_from_slice(line);
        self.text.push(b'\n');
        self.pending.get_or_insert(self.indent);
    }

    fn write_token(&mut self, index: usize, shape: Shape) {
        let token = self.tokens[index];
        let mut ends_statement = false;
        if is_closing(token)
            && self.open.len() > 1
            && let Some(bracket) = self.open.pop()
            && bracket.layout != Layout::Filled
        {
            self.pending = Some(bracket.closing_indent);
            ends_statement = bracket.layout == Layout::Block && !self.goes_on_after_block(index, bracket.head);
        }
        self.separate(index, shape);
        let spelling = self.view.lexicon().spelling(token.symbol());
        self.text.extend_from_slice(spelling);
        self.column += spelling.len();

        if is_opening(token) {
            return self.open_bracket(index, shape);
        }
        let ends_label = token.is(Symbol::COLON) && self.inner().questions == 0 && self.is_in_case_label();
        let inner = self.inner();
        match token.symbol() {
            Symbol::QUESTION => inner.questions += 1,
            Symbol::COLON => inner.questions = inner.questions.saturating_sub(1),
            _ => {}
        }
        let ends_line = match inner.layout {
            Layout::Block => token.is(Symbol::SEMICOLON) || ends_label || ends_statement,
            Layout::List => token.is(Symbol::COMMA),
            Layout::Filled => false,
        };
        if ends_line {
            inner.has_case |= ends_label;
            let (label_indent, indent) = (inner.indent, inner.inner_indent());
            let is_before_label = matches!(self.spelling(index + 1), b"case" | b"default");
            self.pending = Some(if is_before_label { label_indent } else { indent });
        }
    }

    /// Writes the white space before a token.
    fn separate(&mut self, index: usize, shape: Shape) {
        let inner = self.inner();
        let continued = inner.inner_indent() + if inner.layout == Layout::Filled { 0 } else { INDENT };
        let gains_room = self.column > continued.min(MAX_INDENT) + INDENT;
        if self.pending.is_none() && gains_room && shape.reach.is_some_and(|reach| self.column + reach > WIDTH) {
            self.pending = Some(continued);
        }
        if let Some(indent) = self.pending.take() {
            self.end_line();
            self.indent = indent.min(MAX_INDENT);
            self.text.resize(self.text.len() + self.indent, b' ');
            self.column = self.indent;
        } else if let Some(previous) = self.tokens[..index].last() {
            let is_wanted = match previous.symbol() {
                Symbol::OPEN_PAREN => false,
                Symbol::CLOSE_BRACE => self.tokens[index].has(Flags::CANDIDATE),
                _ => shape.is_block,
            };
            if is_wanted || has_space(self.tokens, index, self.view) {
                self.text.push(b' ');
                self.column += 1;
            }
        }
    }

    fn open_bracket(&mut self, index: usize, shape: Shape) {
        let layout = match self.tokens[index].symbol() {
            _ if shape.is_block => Layout::Block,
            Symbol::OPEN_BRACE if self.column + shape.width > WIDTH => Layout::List,
            _ => Layout::Filled,
        };
        let is_tag = |before: usize| matches!(self.spelling(before), b"struct" | b"union" | b"enum" | b"class");
        let head = match index.checked_sub(1) {
            Some(before) if self.spelling(before) == b"do" => Head::Do,
            Some(before) if is_tag(before) || is_tag(before.saturating_sub(1)) => Head::Tag,
            _ => Head::Other,
        };
        // The block of an `if` is indented from the `if`, even if its condition has taken several lines.
        let line_indent = self.indent;
        let outer = self.inner();
        let base =
            if layout == Layout::Block && outer.layout == Layout::Block { outer.inner_indent() } else { line_indent };
        if layout != Layout::Filled {
            self.pending = Some(base + INDENT);
        }
        self.open.push(Bracket::new(layout, head, base + INDENT, base));
    }

    fn is_in_case_label(&self) -> bool {
        let line = &self.text[self.text.len().saturating_sub(self.column - self.indent)..];
        line.starts_with(b"case ") || line.starts_with(b"default:")
    }

    /// Whether the line of the `}` at `index` goes on, as in `} else`, `} while (0)`, `} point;` and `};`.
    fn goes_on_after_block(&self, index: usize, head: Head) -> bool {
        head != Head::Other || matches!(self.spelling(index + 1), b"else" | b"catch" | b";" | b",")
    }
}
