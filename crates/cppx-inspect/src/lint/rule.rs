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
}

/// In the order of the variants: the rule, its name and its summary.
#[rustfmt::skip]
const ROWS: &[(Rule, &str, &str)] = &[
    (Rule::RepeatedSideEffect, "repeated-side-effect", "An argument with a side effect is evaluated more than once."),
    (Rule::UnparenthesizedArgument, "unparenthesized-argument", "An argument regroups with the operators around it."),
    (Rule::UnparenthesizedBody, "unparenthesized-body", "A body regroups with the operators around its call."),
    (Rule::UnbracedStatements, "unbraced-statements", "Only the first of several statements is under an if or a loop."),
    (Rule::SplitArgument, "split-argument", "A comma inside [] or {} splits an argument."),
    (Rule::ArgumentAsVariable, "argument-as-variable", "A CMake macro uses an argument as if it were a variable."),
    (Rule::ReturnInMacro, "return-in-macro", "return() in a CMake macro returns from the caller."),
    (Rule::UncheckedArgv, "unchecked-argv", "${ARGV#} is used past the named parameters with no check of ARGC."),
    (Rule::UndefinedRange, "undefined-range", "The CMake manual leaves a RANGE with these bounds undefined."),
    (Rule::MismatchedEnd, "mismatched-end", "An end command does not repeat what opened its block."),
];

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = Self> {
        ROWS.iter().map(|row| row.0)
    }

    /// The rule with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|rule| rule.name() == name)
    }

    /// The name that flags, comments and reports use.
    pub fn name(self) -> &'static str {
        ROWS[self as usize].1
    }

    /// What it finds, in a sentence.
    pub fn summary(self) -> &'static str {
        ROWS[self as usize].2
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
