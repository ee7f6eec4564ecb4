//! Code that is ready to run: files, and the bodies of functions and macros.

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use crate::condition::Plan;
use crate::engine::Extension;
use crate::expression::Formula;
use crate::names::{Name, Names};
use crate::path;
use crate::policy::Policies;
use crate::stop::Result;
use crate::syntax::{Command, Construct, Role, Script};
use crate::template::{Shape, Template};
use crate::value::Value;
use crate::warning::Actions;

/// A run of commands. Each is compiled when it is first reached, since most of a module never is.
pub(crate) struct Body {
    pub(crate) script: Rc<Script>,
    pub(crate) range: Range<usize>,
    /// The parameters, if this is the body of a macro.
    pub(crate) parameters: Option<Rc<[Name]>>,
    /// Whether it may well be run more than once. A file is not, until it is included again.
    pub(crate) is_reused: Cell<bool>,
    instructions: OnceCell<Box<[OnceCell<Box<Instruction>>]>>,
}

/// A compiled command.
pub(crate) struct Instruction {
    pub(crate) role: Role,
    /// The name in lower case.
    pub(crate) name: Name,
    pub(crate) templates: Box<[Template]>,
    /// The index of the command that ends this clause. For the end of a block, of the one that opened it.
    pub(crate) partner: u32,
    /// The index of the command that ends the block.
    pub(crate) end: u32,
    /// Whether it opens a block whose end has arguments, which ought to repeat its own.
    pub(crate) has_labelled_end: bool,
    shortcut: Option<Box<Shortcut>>,
}

/// What can be worked out beforehand for the commands that loops and recursions spend their time in.
pub(crate) enum Shortcut {
    /// The expression of `math(EXPR)`.
    Formula(Formula),
    /// The operations of a condition, provided that each argument gives one word and no variable gives a keyword.
    Plan(Plan),
    /// A `set` that adds to its own variable.
    Extension(Extension),
}

impl Instruction {
    #[inline]
    pub(crate) fn shortcut(&self) -> Option<&Shortcut> {
        self.shortcut.as_deref()
    }

    #[inline]
    pub(crate) fn plan(&self) -> Option<&Plan> {
        if let Shortcut::Plan(plan) = self.shortcut.as_deref()? { Some(plan) } else { None }
    }
}

impl Shortcut {
    fn find(role: Role, name: &[u8], templates: &[Template]) -> Option<Self> {
        match (role, templates) {
            (Role::Open(Construct::If | Construct::While) | Role::ElseIf, _) => {
                Plan::foresee(templates).map(Self::Plan)
            }
            (
                _,
                [Template { shape: Shape::Constant(mode), .. }, _, Template { shape: Shape::Parts(parts), unquoted }],
            ) if name == b"math" && mode.is("EXPR") && !unquoted => Formula::foresee(parts).map(Self::Formula),
            _ if name == b"set" => Extension::foresee(templates).map(Self::Extension),
            _ => None,
        }
    }
}

impl Body {
    pub(crate) fn new(script: Rc<Script>, range: Range<usize>, parameters: Option<Rc<[Name]>>) -> Rc<Self> {
        Rc::new(Self { script, range, parameters, is_reused: Cell::new(true), instructions: OnceCell::new() })
    }

    pub(crate) fn whole(script: Script) -> Rc<Self> {
        let range = 0..script.commands().len();
        let body = Self::new(Rc::new(script), range, None);
        body.is_reused.set(false);
        body
    }

    /// The command at `index`, if it has been compiled and kept.
    #[inline]
    pub(crate) fn kept(&self, index: usize) -> Option<&Instruction> {
        self.instructions.get()?[index - self.range.start].get().map(|instruction| &**instruction)
    }

    /// The command at `index`, which is kept for the next time.
    #[inline]
    pub(crate) fn instruction(&self, index: usize, names: &mut Names) -> Result<&Instruction> {
        self.kept(index).map_or_else(|| self.keep(index, names), Ok)
    }

    #[cold]
    fn keep(&self, index: usize, names: &mut Names) -> Result<&Instruction> {
        let mut instruction = self.compile(index, names)?;
        let shortcut = Shortcut::find(instruction.role, names.spelling(instruction.name), &instruction.templates);
        instruction.shortcut = shortcut.map(Box::new);
        let instructions = self.instructions.get_or_init(|| self.range.clone().map(|_| OnceCell::new()).collect());
        Ok(instructions[index - self.range.start].get_or_init(|| Box::new(instruction)))
    }

    /// The command at `index`, without the short cuts that pay only when it is repeated.
    pub(crate) fn compile(&self, index: usize, names: &mut Names) -> Result<Instruction> {
        let command = self.script.command(index);
        let (role, name) = (command.role(), names.intern(&lower_case(command.name()))?);
        let compile = |argument| Template::compile(argument, self.parameters.as_deref(), names);
        let templates = command.arguments().map(compile).collect();
        let (partner, end) = (command.partner().index() as u32, command.end().index() as u32);
        let has_labelled_end = matches!(role, Role::Open(_)) && command.end().arguments().len() > 0;
        Ok(Instruction { role, name, templates, partner, end, has_labelled_end, shortcut: None })
    }

    /// This reference's share of the memory behind the body.
    pub(crate) fn footprint(self: &Rc<Self>) -> usize {
        let instructions = self.instructions.get().map_or(&[][..], |instructions| instructions);
        let templates = instructions
            .iter()
            .filter_map(OnceCell::get)
            .map(|compiled| size_of::<Instruction>() + size_of_val(&compiled.templates[..]));
        let own = size_of::<Self>() + size_of_val(instructions) + templates.sum::<usize>();
        (own + self.script.footprint() / Rc::strong_count(&self.script)) / Rc::strong_count(self)
    }
}

pub(crate) fn lower_case(text: &[u8]) -> Value {
    Value::mapped(text, |byte| byte.to_ascii_lowercase())
}

/// The two kinds of command that a script can define.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DefinitionKind {
    Function,
    Macro,
}

/// A function or macro.
pub(crate) struct Definition {
    pub(crate) kind: DefinitionKind,
    /// The name as the definition spelt it.
    pub(crate) name: Value,
    pub(crate) parameters: Rc<[Name]>,
    /// The commands after the one that defined it, which is in the same script.
    pub(crate) body: Rc<Body>,
    /// The settings at the definition, which the body runs under.
    pub(crate) policies: Policies,
    pub(crate) actions: Actions,
    pub(crate) origin: OnceCell<Box<Origin>>,
}

/// Where a function was defined, as the values of `CMAKE_CURRENT_FUNCTION_LIST_*`.
pub(crate) struct Origin {
    pub(crate) directory: Value,
    pub(crate) file: Value,
    pub(crate) line: Value,
}

impl Definition {
    /// The `function` or `macro` command.
    pub(crate) fn head(&self) -> Command<'_> {
        self.body.script.command(self.body.range.start - 1)
    }

    pub(crate) fn origin(&self) -> &Origin {
        self.origin.get_or_init(|| {
            let file = Value::from(self.head().file());
            Box::new(Origin {
                directory: path::legacy::directory(&file),
                file,
                line: Value::number(self.head().line()),
            })
        })
    }
}
