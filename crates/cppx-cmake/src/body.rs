//! Code that is ready to run: a file, or the body of a function or macro.

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use crate::condition::Plan;
use crate::error::Result;
use crate::math_expr::Formula;
use crate::name::Name;
use crate::name_table::NameTable;
use crate::syntax::{Construct, Role, Script};
use crate::template::{Part, Reference, Shape, Template};
use crate::value::Value;

/// A range of the commands of a script. Each is compiled when it is first reached, since most of a module never is.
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
    fast_path: Option<Box<FastPath>>,
}

/// What can be worked out beforehand for the commands that loops and recursions spend their time in.
pub(crate) enum FastPath {
    /// The expression of `math(EXPR)`.
    Formula(Formula),
    /// The operations of a condition, provided that each argument gives one word and no variable gives a keyword.
    Plan(Plan),
    /// A `set` or `string(CONCAT)` that adds to its own variable.
    SelfAppend(SelfAppend),
}

impl Instruction {
    #[inline]
    pub(crate) fn fast_path(&self) -> Option<&FastPath> {
        self.fast_path.as_deref()
    }

    #[inline]
    pub(crate) fn plan(&self) -> Option<&Plan> {
        match self.fast_path.as_deref() {
            Some(FastPath::Plan(plan)) => Some(plan),
            _ => None,
        }
    }
}

impl FastPath {
    fn find(role: Role, name: &[u8], templates: &[Template]) -> Option<Self> {
        match (role, templates) {
            (Role::Open(Construct::If | Construct::While) | Role::ElseIf, _) => {
                Plan::precompile(templates).map(Self::Plan)
            }
            (
                _,
                [Template { shape: Shape::Constant(mode), .. }, _, Template { shape: Shape::Parts(parts), unquoted }],
            ) if name == b"math" && mode.is("EXPR") && !unquoted => Formula::precompile(parts).map(Self::Formula),
            (_, [_, _]) if name == b"set" => {
                SelfAppend::precompile(AppendForm::SetText, templates).map(Self::SelfAppend)
            }
            _ if name == b"set" => SelfAppend::precompile(AppendForm::SetList, templates).map(Self::SelfAppend),
            (_, [Template { shape: Shape::Constant(mode), .. }, rest @ ..])
                if name == b"string" && mode.is("CONCAT") =>
            {
                SelfAppend::precompile(AppendForm::Concat, rest).map(Self::SelfAppend)
            }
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
    pub(crate) fn cached(&self, index: usize) -> Option<&Instruction> {
        self.instructions.get()?[index - self.range.start].get().map(|instruction| &**instruction)
    }

    /// The command at `index`, which is kept for the next time.
    #[inline]
    pub(crate) fn instruction(&self, index: usize, names: &mut NameTable) -> Result<&Instruction> {
        match self.cached(index) {
            Some(instruction) => Ok(instruction),
            None => self.compile_and_cache(index, names),
        }
    }

    #[cold]
    fn compile_and_cache(&self, index: usize, names: &mut NameTable) -> Result<&Instruction> {
        let mut instruction = self.compile(index, names)?;
        let fast_path = FastPath::find(instruction.role, names.spelling(instruction.name), &instruction.templates);
        instruction.fast_path = fast_path.map(Box::new);
        let instructions = self.instructions.get_or_init(|| self.range.clone().map(|_| OnceCell::new()).collect());
        Ok(instructions[index - self.range.start].get_or_init(|| Box::new(instruction)))
    }

    /// The command at `index`, without the fast paths that pay only when it is repeated.
    pub(crate) fn compile(&self, index: usize, names: &mut NameTable) -> Result<Instruction> {
        let command = self.script.command(index);
        let role = command.role();
        let name = names.intern(&Value::lower_case(command.name()))?;
        let compile = |argument| Template::compile(argument, self.parameters.as_deref(), names);
        let templates = command.arguments().map(compile).collect();
        let partner = command.partner().index() as u32;
        let end = command.end().index() as u32;
        let has_labelled_end = matches!(role, Role::Open(_)) && command.end().arguments().len() > 0;
        Ok(Instruction { role, name, templates, partner, end, has_labelled_end, fast_path: None })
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

/// A command that gives a variable a value which starts or ends with its old one.
pub(crate) struct SelfAppend {
    pub(crate) form: AppendForm,
    pub(crate) variable: Name,
    /// Whether the rest is added at the end, as in `set(x "${x}more")`, and not at the start.
    pub(crate) is_at_end: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum AppendForm {
    /// `set(x "${x}more")`
    SetText,
    /// `set(x ${x} more)`
    SetList,
    /// `string(CONCAT x "${x}" more)` or `string(CONCAT x "${x}more")`
    Concat,
}

impl SelfAppend {
    /// `templates` are the arguments from the name of the variable on.
    fn precompile(form: AppendForm, templates: &[Template]) -> Option<Self> {
        let [Template { shape: Shape::Constant(name), .. }, values @ ..] = templates else { return None };
        let variable = name.cached_name()?;
        let is_own = |reference: &Reference| matches!(reference, Reference::Variable(name) if *name == variable);
        let has_own_at = |template: &Template, edge: fn(&[Part]) -> Option<&Part>| match (&template.shape, form) {
            (Shape::Whole(reference), AppendForm::SetList) => is_own(reference),
            // Without quotes, `string(CONCAT x ${x})` drops each `;`.
            _ if template.unquoted => false,
            (Shape::Whole(reference), AppendForm::Concat) => is_own(reference),
            (Shape::Parts(parts), AppendForm::SetText | AppendForm::Concat) => {
                matches!(edge(parts), Some(Part::Reference(reference)) if is_own(reference))
            }
            _ => false,
        };
        let is_at_end = has_own_at(values.first()?, <[Part]>::first);
        if !is_at_end && !has_own_at(values.last()?, <[Part]>::last) {
            return None;
        }
        Some(Self { form, variable, is_at_end })
    }
}
