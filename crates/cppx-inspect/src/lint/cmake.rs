//! The rules for CMake. They read the syntax tree, and run nothing.

use cppx_cmake::syntax::{Argument, Command, Construct, Delimiter, Role, Script};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Finding;
use super::report::Findings;
use super::rule::Rule;
use super::suppressions::Suppressions;
use crate::sarif::Mark;
use crate::text::brief;

/// Checks one file.
pub fn lint(script: &Script) -> Findings {
    let source = script.commands().next().map_or(&b""[..], Command::source);
    let mut linter =
        Linter { suppressions: Suppressions::read(source, &["#"]), findings: Findings::new(), line_starts: Vec::new() };
    let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for command in script.commands() {
        calls.entry(command.name().to_ascii_lowercase()).or_default().push(command);
    }
    let mut definitions: Vec<Definition> = Vec::new();
    for command in script.commands() {
        if let Role::Open(construct) = command.role() {
            linter.check_end(command, construct);
        }
        if command.role() == Role::Open(Construct::Foreach) {
            linter.check_range(command);
        }
        if let Some(definition) = definitions.last_mut() {
            linter.check_in_definition(command, definition);
        }
        match command.role() {
            Role::Open(Construct::Macro | Construct::Function) => {
                let name = command.arguments().next().map(|name| name.text().to_ascii_lowercase());
                let calls = name.and_then(|name| calls.remove(&name)).unwrap_or_default();
                definitions.push(Definition::new(command, &calls));
            }
            Role::End(Construct::Macro | Construct::Function) => {
                definitions.pop();
            }
            _ => {}
        }
    }
    linter.findings
}

struct Linter {
    suppressions: Suppressions,
    findings: Findings,
    /// The offset of each line, from the first finding on.
    line_starts: Vec<usize>,
}

/// A macro or function, as far as it has been read.
struct Definition<'a> {
    head: Command<'a>,
    parameters: FxHashSet<&'a [u8]>,
    /// The words that may be real variables after all: `set(name …)` has made one, or every caller in the file has one.
    assigned: FxHashSet<&'a [u8]>,
    /// Whether it has looked at how many arguments it has. In `macro(m ${names})`, their number is not known at all.
    knows_count: bool,
    /// Whether it has shown that a `return()` is meant for its caller.
    ends_caller: bool,
    /// Each `N` for which `${ARGVN}` has been reported.
    reported: FxHashSet<usize>,
}

impl<'a> Definition<'a> {
    fn new(head: Command<'a>, calls: &[Command]) -> Self {
        let parameters: FxHashSet<_> = head.arguments().skip(1).map(Argument::text).collect();
        let knows_count = parameters.iter().any(|name| name.contains(&b'$'));
        let assigned = passed_under_own_name(head, calls);
        Self { head, parameters, assigned, knows_count, ends_caller: false, reported: FxHashSet::default() }
    }

    fn is_macro(&self) -> bool {
        self.head.role() == Role::Open(Construct::Macro)
    }

    /// Whether a word names an argument of this macro, and no variable.
    fn is_only_an_argument(&self, word: &[u8]) -> bool {
        let is_implicit =
            matches!(word, b"ARGC" | b"ARGN" | b"ARGV") || word.strip_prefix(b"ARGV").and_then(number).is_some();
        (is_implicit || self.parameters.contains(word)) && !self.assigned.contains(word)
    }
}

/// The parameters that every call passes a variable of the same name for. After `m(${LANG})`, the caller's `LANG` has
/// the value of the parameter `LANG`, so `if(LANG)` in the macro does what was meant.
fn passed_under_own_name<'a>(head: Command<'a>, calls: &[Command]) -> FxHashSet<&'a [u8]> {
    if calls.is_empty() {
        return FxHashSet::default();
    }
    let mut names: Vec<_> = head.arguments().skip(1).map(|name| Some(name.text())).collect();
    for call in calls {
        names.truncate(call.arguments().len());
        for (name, argument) in names.iter_mut().zip(call.arguments()) {
            let variable = argument.text().strip_prefix(b"${").and_then(|rest| rest.strip_suffix(b"}"));
            if variable != *name {
                *name = None;
            }
        }
    }
    names.into_iter().flatten().collect()
}

impl Linter {
    /// The finding is at the argument `at`, or else at the command.
    fn report(&mut self, rule: Rule, command: Command, at: Option<Argument>, reason: String, mend: impl Into<String>) {
        let is_suppressed = self.suppressions.contains(rule, command.line())
            || at.is_some_and(|argument| self.suppressions.contains(rule, argument.line()));
        if is_suppressed || self.findings.is_full() {
            return;
        }
        // To find a column takes as long as the line, so that is left until now.
        let place = at.map_or_else(|| command.place(), Argument::place);
        let source = command.source();
        if self.line_starts.is_empty() {
            self.line_starts.push(0);
            self.line_starts.extend(memchr::memchr_iter(b'\n', source).map(|newline| newline + 1));
        }
        let start = self.line_starts[place.line() as usize - 1] + place.column() as usize - 1;
        let length = match at {
            Some(argument) if argument.delimiter() == Delimiter::Quoted => quoted_length(&source[start..]),
            Some(argument) => argument.text().len(),
            None => command.name().len(),
        };
        let mark = Mark::new(place, source, start..start + length);
        self.findings.add(Finding { rule, mark, reason, mend: mend.into(), related: Vec::new() });
    }

    /// `macro(a)` … `endmacro(b)`.
    fn check_end(&mut self, head: Command, construct: Construct) {
        let end = head.end();
        let mut opening: Vec<_> = head.arguments().map(Argument::text).collect();
        let mut closing: Vec<_> = end.arguments().map(Argument::text).collect();
        if construct == Construct::Block || closing.is_empty() {
            return;
        }
        // `endif` and `endwhile` repeat the whole condition. The others repeat only a name, which may be computed.
        if !matches!(construct, Construct::If | Construct::While) {
            opening.truncate(1);
            closing.truncate(1);
            if opening.iter().chain(&closing).any(|name| name.contains(&b'$')) {
                return;
            }
        }
        if opening != closing {
            let own = brief(&opening.join(&b' '));
            let label = brief(&closing.join(&b' '));
            let kind = construct.name();
            let line = head.line();
            let reason = format!("`end{kind}({label})` does not repeat the `{kind}({own})` on line {line}");
            self.report(Rule::MismatchedEnd, end, None, reason, format!("write `end{kind}()`"));
        }
    }

    /// `foreach(i RANGE 9 0 -1)`.
    fn check_range(&mut self, head: Command) {
        let words: Vec<_> = head.arguments().collect();
        let [_, keyword, bounds @ ..] = &words[..] else { return };
        if keyword.text() != b"RANGE" {
            return;
        }
        let is_known = |bound: &Argument| !bound.text().iter().any(|byte| b"$@;".contains(byte));
        let wrong = bounds.iter().find(|bound| is_known(bound) && number(bound.text()).is_none());
        let (&at, reason) = match (wrong, bounds) {
            (Some(bound), _) => (bound, format!("`{}` is not a nonnegative integer", brief(bound.text()))),
            (_, []) => (keyword, "there is no bound".to_owned()),
            (_, [_, _, _, extra, ..]) if bounds.iter().all(is_known) => {
                (extra, "there are more than three numbers".to_owned())
            }
            (_, [start, stop, ..]) => match number(start.text()).zip(number(stop.text())) {
                Some((start, end)) if end < start => (stop, format!("the stop, {end}, is below the start, {start}")),
                _ => return,
            },
            _ => return,
        };
        let reason = format!("the manual leaves this RANGE undefined: {reason}");
        let mend = "count upward from 0 or more, and work out the value with `math(EXPR)`";
        self.report(Rule::UndefinedRange, head, Some(at), reason, mend);
    }

    fn check_in_definition<'a>(&mut self, command: Command<'a>, definition: &mut Definition<'a>) {
        definition.knows_count |= looks_at_count(command);
        if !definition.knows_count {
            self.check_optional_arguments(command, definition);
        }
        if !definition.is_macro() {
            return;
        }
        definition.ends_caller |= finishes_for_caller(command);
        if has_name(command, "return") && !definition.ends_caller {
            let reason = "`return()` in a macro returns from whatever called the macro".to_owned();
            let mend = "make the macro a function, or put the rest of it under an `if()`";
            self.report(Rule::ReturnInMacro, command, None, reason, mend);
        }
        let read = read_as_variables(command);
        for &argument in read.iter().filter(|argument| definition.is_only_an_argument(argument.text())) {
            let name = brief(argument.text());
            let reason = format!("`{name}` is not a variable in a macro, so this reads the caller's `{name}`, if any");
            let mend = format!("use `${{{name}}}`, or copy that to a variable with `set()`");
            self.report(Rule::ArgumentAsVariable, command, Some(argument), reason, mend);
        }
        self.check_computed_names(command, definition);
        if read.is_empty() && !is_condition(command) && !has_name(command, "message") {
            definition.assigned.extend(command.arguments().map(Argument::text));
        }
    }

    /// `${ARGV${i}}`, which is not replaced unless `i` is a parameter.
    fn check_computed_names(&mut self, command: Command, definition: &Definition) {
        for argument in command.arguments() {
            let mut inner = referenced_names(argument, b"${ARGV${");
            if inner.any(|name| !definition.parameters.contains(name) && name != b"ARGC") {
                let reason =
                    "`ARGV#` is not a variable in a macro, so a name that is computed reads the caller's".to_owned();
                let mend = "copy `${ARGV}` to a variable with `set()`, and use `list(GET)`";
                self.report(Rule::ArgumentAsVariable, command, Some(argument), reason, mend);
            }
        }
    }

    /// `${ARGV2}` in a macro or function with two parameters.
    fn check_optional_arguments(&mut self, command: Command, definition: &mut Definition) {
        let named = definition.head.arguments().len().saturating_sub(1);
        for argument in command.arguments() {
            for index in referenced_names(argument, b"${ARGV").filter_map(number) {
                if index < named || !definition.reported.insert(index) {
                    continue;
                }
                let reason =
                    format!("if there is no such argument, `${{ARGV{index}}}` is undefined: it may be a caller's");
                let mend = format!("check `if(${{ARGC}} GREATER {index})` first, or name the parameter");
                self.report(Rule::UncheckedArgv, command, Some(argument), reason, mend);
            }
        }
    }
}

fn has_name(command: Command, name: &str) -> bool {
    command.name().eq_ignore_ascii_case(name.as_bytes())
}

fn is_among(word: &[u8], words: &str) -> bool {
    words.split(' ').any(|known| known.as_bytes() == word)
}

fn is_condition(command: Command) -> bool {
    matches!(command.role(), Role::Open(Construct::If | Construct::While) | Role::ElseIf)
}

fn number(text: &[u8]) -> Option<usize> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// What lies between each `start` of a reference in an argument and the next `}`.
fn referenced_names<'a>(argument: Argument<'a>, start: &'static [u8]) -> impl Iterator<Item = &'a [u8]> {
    const MAX_NAME_BYTES: usize = 256;
    let text = if argument.delimiter() == Delimiter::Bracket { b"" } else { argument.text() };
    let references = memchr::memmem::find_iter(text, start).filter(move |&at| !text[..at].ends_with(b"\\"));
    references.map(move |at| {
        let rest = &text[at + start.len()..];
        let length = rest.iter().take(MAX_NAME_BYTES).take_while(|&&byte| byte != b'}').count();
        &rest[..length]
    })
}

/// Whether a command is one of those by which a macro ends its caller's work: it hands a result to the caller's
/// caller, says whether a package was found, or raises an error.
fn finishes_for_caller(command: Command) -> bool {
    let first = command.arguments().next().map(Argument::text);
    let last = command.arguments().last().map(Argument::text);
    has_name(command, "set") && (last == Some(b"PARENT_SCOPE") || first.is_some_and(|name| name.ends_with(b"_FOUND")))
        || has_name(command, "message") && first == Some(b"SEND_ERROR")
        || has_name(command, "return") && first == Some(b"PROPAGATE")
}

/// Whether a command uses `ARGC`, or tests or measures the list of arguments.
fn looks_at_count(command: Command) -> bool {
    let mentions = |name: &str| {
        let reference = format!("${{{name}}}");
        let is_it = |text: &[u8]| text == name.as_bytes() || memchr::memmem::find(text, reference.as_bytes()).is_some();
        command.arguments().map(Argument::text).any(is_it)
    };
    let measures = has_name(command, "list") && command.arguments().next().is_some_and(|word| word.text() == b"LENGTH");
    mentions("ARGC") || measures || is_condition(command) && (mentions("ARGN") || mentions("ARGV"))
}

/// The arguments that a command takes for the names of variables to read.
fn read_as_variables(command: Command) -> Vec<Argument> {
    /// The operators of `if` whose right operand is never a variable.
    const LITERAL_AFTER: &str = "COMMAND POLICY TARGET TEST EXISTS IS_DIRECTORY IS_SYMLINK IS_ABSOLUTE IS_READABLE \
        IS_WRITABLE IS_EXECUTABLE IS_NEWER_THAN MATCHES";
    /// The subcommands of `list` that read the list.
    const READING: &str = "LENGTH GET JOIN SUBLIST FIND POP_BACK POP_FRONT REMOVE_ITEM REMOVE_AT REMOVE_DUPLICATES \
        FILTER TRANSFORM REVERSE SORT";
    let words: Vec<_> = command.arguments().collect();
    let text = |index: usize| words.get(index).map_or(&b""[..], |word| word.text());
    if is_condition(command) {
        let is_name = |&(index, word): &(usize, &Argument)| {
            let before = text(index.wrapping_sub(1));
            let is_bare = word.delimiter() == Delimiter::Unquoted || is_among(before, "DEFINED IN_LIST");
            // `x STREQUAL type` may well mean the word.
            let may_be_literal = before == b"STREQUAL" && !word.text().starts_with(b"ARG");
            is_bare && !may_be_literal && !is_among(before, LITERAL_AFTER) && !is_operator(word.text())
        };
        words.iter().enumerate().filter(is_name).map(|(_, word)| *word).collect()
    } else if has_name(command, "foreach") {
        let lists = words.iter().skip_while(|word| word.text() != b"IN");
        let lists = lists.skip_while(|word| !is_among(word.text(), "LISTS ZIP_LISTS")).skip(1);
        lists.take_while(|word| word.text() != b"ITEMS").copied().collect()
    } else if has_name(command, "list") && is_among(text(0), READING) && words.len() > 1 {
        vec![words[1]]
    } else {
        Vec::new()
    }
}

/// The keywords that a parameter may share its name with.
fn is_operator(word: &[u8]) -> bool {
    is_among(word, "COMMAND POLICY TARGET TEST EXISTS DEFINED MATCHES")
}

/// The length of the quoted argument that `text` starts with, as it is written.
fn quoted_length(text: &[u8]) -> usize {
    let mut index = 1;
    while let Some(&byte) = text.get(index)
        && byte != b'"'
    {
        index += if byte == b'\\' { 2 } else { 1 };
    }
    index + 1
}
