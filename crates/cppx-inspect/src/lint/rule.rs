//! The rules, as data.

/// A kind of mistake that the linter looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// C: an argument with a side effect is evaluated more than once.
    RepeatedSideEffect,
    /// C: the operators of an argument regroup with those around its parameter.
    UnparenthesizedArgument,
    /// C: the operators of a body regroup with those around its call.
    UnparenthesizedBody,
    /// C: of several statements, only the first is under an `if` or a loop.
    UnbracedStatements,
    /// C: a comma inside `[]` or `{}` splits an argument.
    SplitArgument,
    /// CMake: a macro uses one of its arguments as if it were a variable.
    ArgumentAsVariable,
    /// CMake: `return()` in a macro returns from the caller.
    ReturnInMacro,
    /// CMake: `${ARGV#}` is used past the named parameters, with no check of `ARGC`.
    UncheckedArgv,
    /// CMake: the manual leaves a `RANGE` with these bounds undefined.
    UndefinedRange,
    /// CMake: the arguments of an `end…` command do not repeat those that opened the block.
    MismatchedEnd,
    /// C: an `else` after a call does not belong to the `if` before it.
    DanglingElse,
    /// C: the `;` at the end of a body cuts short what the call is part of.
    TrailingSemicolon,
    /// C: a name in an argument means a variable that the body declares.
    CapturedArgument,
    /// C: an assertion has a side effect, which a build without assertions loses.
    SideEffectInAssert,
    /// C: a loop in the body evaluates an argument with a side effect on each round.
    SideEffectInLoop,
}

struct Row {
    rule: Rule,
    name: &'static str,
    summary: &'static str,
    /// What goes wrong, with an example. SARIF would double a brace in this or in `help`, so they have none.
    description: &'static str,
    /// How to mend it.
    help: &'static str,
}

/// In the order of the variants.
const ROWS: &[Row] = &[
    Row {
        rule: Rule::RepeatedSideEffect,
        name: "repeated-side-effect",
        summary: "An argument with a side effect is evaluated more than once.",
        description: "A macro puts the text of an argument wherever its parameter stands. If the usual `min` picks \
            its first argument, `min(i++, n)` increments `i` twice.",
        help: "Evaluate the argument into a variable before the call, or make the macro an inline function.",
    },
    Row {
        rule: Rule::UnparenthesizedArgument,
        name: "unparenthesized-argument",
        summary: "An argument regroups with the operators around it.",
        description: "An operator beside a parameter takes only the nearest operand of its argument. With `#define \
            TWICE(x) (x * 2)`, `TWICE(a + 1)` is `a + 2`.",
        help: "Put each use of the parameter in parentheses in the definition.",
    },
    Row {
        rule: Rule::UnparenthesizedBody,
        name: "unparenthesized-body",
        summary: "A body regroups with the operators around its call.",
        description: "An operator beside a call, in code or in an `#if`, takes only the nearest operand of the body. \
            With `#define SIZE N + 1`, `SIZE * 2` is `N + 2`.",
        help: "Put the whole body in parentheses.",
    },
    Row {
        rule: Rule::UnbracedStatements,
        name: "unbraced-statements",
        summary: "Only the first of several statements is under an if or a loop.",
        description: "An `if`, an `else` or a loop without braces controls one statement. With `#define BOTH() f(); \
            g()`, `if (c) BOTH();` always calls `g`.",
        help: "Wrap the body in a `do` loop that ends in `while (0)`, or put braces around the call.",
    },
    Row {
        rule: Rule::SplitArgument,
        name: "split-argument",
        summary: "A comma inside square brackets or braces splits an argument.",
        description: "Only parentheses keep a comma within an argument. `SWAP(v[i, j])` has the two arguments `v[i` \
            and `j]`.",
        help: "Put the whole argument in parentheses.",
    },
    Row {
        rule: Rule::ArgumentAsVariable,
        name: "argument-as-variable",
        summary: "A CMake macro uses an argument as if it were a variable.",
        description: "The arguments of a CMake macro are replaced as text, and are no variables. In a macro, \
            `if(ARGC GREATER 1)` reads the variable of that name in the caller, if there is one.",
        help: "Refer to the argument with a dollar sign and braces, copy it to a variable with `set`, or make the \
            macro a function.",
    },
    Row {
        rule: Rule::ReturnInMacro,
        name: "return-in-macro",
        summary: "return() in a CMake macro returns from the caller.",
        description: "A CMake macro runs in its caller's scope, so `return()` leaves the function or file that \
            called the macro.",
        help: "Make the macro a function, or put the rest of its body under an `if`.",
    },
    Row {
        rule: Rule::UncheckedArgv,
        name: "unchecked-argv",
        summary: "ARGV# is used past the named parameters with no check of ARGC.",
        description: "CMake leaves `ARGV2` undefined in a call with two arguments. It may then hold an argument of a \
            function further out.",
        help: "Compare `ARGC` with the index first, or take the optional arguments from `ARGN`.",
    },
    Row {
        rule: Rule::UndefinedRange,
        name: "undefined-range",
        summary: "The CMake manual leaves a RANGE with these bounds undefined.",
        description: "The manual defines `foreach(i RANGE start stop step)` only for numbers that are not negative, \
            with `stop` no less than `start`. What others do may change.",
        help: "Count upwards from zero, and work out the wanted value with `math`.",
    },
    Row {
        rule: Rule::MismatchedEnd,
        name: "mismatched-end",
        summary: "An end command does not repeat what opened its block.",
        description: "The arguments of a command such as `endmacro` must be those that opened its block, or none. \
            Others suggest that the wrong block is being closed.",
        help: "Leave the end command's parentheses empty.",
    },
    Row {
        rule: Rule::DanglingElse,
        name: "dangling-else",
        summary: "An else after a call does not belong to the if before it.",
        description: "An `else` binds to the nearest `if`. With `#define CHECK(c) if (!(c)) stop()`, the `else` of \
            `if (a) CHECK(b); else f();` belongs to the macro's. After a body that is a block, the caller's `;` \
            leaves it with no `if` at all.",
        help: "Wrap the body in a `do` loop that ends in `while (0)`, or put braces around the call.",
    },
    Row {
        rule: Rule::TrailingSemicolon,
        name: "trailing-semicolon",
        summary: "The semicolon at the end of a body cuts short what the call is part of.",
        description: "A `;` at the end of a definition is part of the body. With `#define LIMIT 100;`, `n = LIMIT - \
            1;` is two statements, and sets `n` to 100.",
        help: "Remove the `;` from the definition.",
    },
    Row {
        rule: Rule::CapturedArgument,
        name: "captured-argument",
        summary: "A name in an argument means a variable that the body declares.",
        description: "A variable that a macro declares hides the caller's of the same name, in the arguments too. If \
            `SWAP` declares `tmp`, `SWAP(tmp, n)` never touches the caller's `tmp`.",
        help: "Give the macro's variable a name that no caller uses, or make the macro an inline function.",
    },
    Row {
        rule: Rule::SideEffectInAssert,
        name: "side-effect-in-assert",
        summary: "An assertion has a side effect, which a build without assertions loses.",
        description: "An assertion that is turned off does not evaluate its argument. With `NDEBUG`, `assert(n++ < \
            3)` leaves `n` as it was.",
        help: "Evaluate the argument into a variable, and assert on that.",
    },
    Row {
        rule: Rule::SideEffectInLoop,
        name: "side-effect-in-loop",
        summary: "A loop in the body evaluates an argument with a side effect on each round.",
        description: "An argument that stands in a macro's loop is evaluated on each round. With `#define REPEAT(n) \
            for (int k = 0; k < (n); k++)`, `REPEAT(left--)` moves its own bound.",
        help: "Evaluate the argument into a variable before the call, or before the loop in the definition.",
    },
];

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = Self> {
        ROWS.iter().map(|row| row.rule)
    }

    /// The rule with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|rule| rule.name() == name)
    }

    /// The name that flags, comments and reports use.
    pub fn name(self) -> &'static str {
        ROWS[self as usize].name
    }

    /// What it finds, in a sentence.
    pub fn summary(self) -> &'static str {
        ROWS[self as usize].summary
    }

    pub(super) fn description(self) -> &'static str {
        ROWS[self as usize].description
    }

    pub(super) fn help(self) -> &'static str {
        ROWS[self as usize].help
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rows_are_in_the_order_of_the_variants() {
        for (index, rule) in Rule::all().enumerate() {
            assert_eq!(rule as usize, index, "{rule:?}");
        }
    }
}
