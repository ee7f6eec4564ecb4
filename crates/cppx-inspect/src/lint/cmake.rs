//! The rules for CMake. They read the syntax tree, and run nothing.

use cppx_cmake::syntax::{Argument, Command, Construct, Delimiter, Role, Script};
use rustc_hash::{FxHashMap, FxHashSet};

use super::comments::Waivers;
use super::{Finding, Findings, Rule};
use crate::text::brief;

/// Checks one file.
pub fn lint(script: &Script) -> Findings {
    let source = script.commands().next().map_or(&b""[..], Command::source);
    let mut linter = Linter { waivers: Waivers::read(source, &["#"]), findings: Findings::new() };
    let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
    script.commands().for_each(|command| calls.entry(command.name().to_ascii_lowercase()).or_default().push(command));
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
            Role::End(Construct::Macro | Construct::Function) => _ = definitions.pop(),
            _ => {}
        }
    }
    linter.findings
}

struct Linter {
    waivers: Waivers,
    findings: Findings,
}

/// A macro or function, as far as it has been read.
struct Definition<'a> {
    head: Command<'a>,
    parameters: FxHashSet<&'a [u8]>,
    /// The bare words that a command, or else every caller in the file, may have made variables of.
    assigned: FxHashSet<&'a [u8]>,
    /// Whether it has looked at how many arguments it has, or that cannot be told.
    knows_count: bool,
    /// Whether it has shown that a `return()` is meant for its caller.
    ends_caller: bool,
    reported: FxHashSet<usize>,
}

impl<'a> Definition<'a> {
    fn new(head: Command<'a>, calls: &[Command]) -> Self {
        let parameters: FxHashSet<_> = head.arguments().skip(1).map(Argument::text).collect();
        let knows_count = parameters.iter().any(|name| name.contains(&b'$'));
        // After `m(${LANG})`, the caller's `LANG` has the value of the parameter `LANG`.
        let mut passed_on: Vec<_> = head.arguments().skip(1).map(|name| Some(name.text())).collect();
        for call in calls {
            passed_on.truncate(call.arguments().len());
            for (name, argument) in passed_on.iter_mut().zip(call.arguments()) {
                let referred = argument.text().strip_prefix(b"${").and_then(|rest| rest.strip_suffix(b"}"));
                *name = name.filter(|&name| referred == Some(name));
            }
        }
        let assigned = passed_on.into_iter().flatten().filter(|_| !calls.is_empty()).collect();
        Self { head, parameters, assigned, knows_count, ends_caller: false, reported: FxHashSet::default() }
    }

    fn is_macro(&self) -> bool {
        self.head.role() == Role::Open(Construct::Macro)
    }

    /// Whether a word is replaced in this macro, and is no variable of its own making.
    fn is_no_variable(&self, word: &[u8]) -> bool {
        let is_implicit =
            matches!(word, b"ARGC" | b"ARGN" | b"ARGV") || word.strip_prefix(b"ARGV").and_then(number).is_some();
        (is_implicit || self.parameters.contains(word)) && !self.assigned.contains(word)
    }
}

impl Linter {
    /// The fault is in the argument `at`, or else in the command.
    fn report(&mut self, rule: Rule, command: Command, at: Option<Argument>, reason: String, mend: impl Into<String>) {
        let mut lines = at.map(Argument::line).into_iter().chain([command.line()]);
        if self.findings.is_full() || lines.any(|line| self.waivers.cover(rule, line)) {
            return;
        }
        // To find a column takes as long as the line, so that is left until now.
        let place = at.map_or_else(|| command.place(), Argument::place);
        self.findings.add(Finding { rule, place, reason, mend: mend.into(), related: Vec::new() });
    }

    fn check_end(&mut self, head: Command, construct: Construct) {
        let end = head.end();
        let [opening, closing] = [head, end].map(|command| command.arguments().map(Argument::text).collect::<Vec<_>>());
        let agrees = match (construct, opening.first(), closing.first()) {
            (Construct::Block, ..) | (.., None) => true,
            (Construct::If | Construct::While, ..) => opening == closing,
            (_, own, label) => own == label || [own, label].iter().flatten().any(|name| name.contains(&b'$')),
        };
        if !agrees {
            let most = if matches!(construct, Construct::If | Construct::While) { usize::MAX } else { 1 };
            let [own, label] = [opening, closing].map(|words| brief(&words[..words.len().min(most)].join(&b' ')));
            let (kind, line) = (construct.name(), head.line());
            let reason = format!("`end{kind}({label})` does not repeat the `{kind}({own})` on line {line}");
            self.report(Rule::MismatchedEnd, end, None, reason, format!("write `end{kind}()`"));
        }
    }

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
        definition.ends_caller |= concludes_for_caller(command);
        if is(command, "return") && !definition.ends_caller {
            let reason = "`return()` in a macro returns from whatever called the macro".to_owned();
            let mend = "make the macro a function, or put the rest of it under an `if()`";
            self.report(Rule::ReturnInMacro, command, None, reason, mend);
        }
        let read = read_as_variables(command);
        for &argument in read.iter().filter(|argument| definition.is_no_variable(argument.text())) {
            let name = brief(argument.text());
            let reason = format!("`{name}` is not a variable in a macro, so this reads the caller's `{name}`, if any");
            let mend = format!("use `${{{name}}}`, or copy that to a variable with `set()`");
            self.report(Rule::ArgumentAsVariable, command, Some(argument), reason, mend);
        }
        self.check_computed_names(command, definition);
        if read.is_empty() && !is_condition(command) && !is(command, "message") {
            definition.assigned.extend(command.arguments().map(Argument::text));
        }
    }

    /// `${ARGV${i}}`, which is not replaced unless `i` is a parameter.
    fn check_computed_names(&mut self, command: Command, definition: &Definition) {
        for argument in command.arguments() {
            let mut inner = after(argument, b"${ARGV${").filter_map(|rest| rest.split(|&byte| byte == b'}').next());
            if inner.any(|name| !definition.parameters.contains(name) && name != b"ARGC") {
                let reason =
                    "`ARGV#` is not a variable in a macro, so a name that is computed reads the caller's".to_owned();
                let mend = "copy `${ARGV}` to a variable with `set()`, and use `list(GET)`";
                self.report(Rule::ArgumentAsVariable, command, Some(argument), reason, mend);
            }
        }
    }

    fn check_optional_arguments(&mut self, command: Command, definition: &mut Definition) {
        let named = definition.head.arguments().len().saturating_sub(1);
        for argument in command.arguments() {
            let indices =
                after(argument, b"${ARGV").filter_map(|rest| number(rest.split(|&byte| byte == b'}').next()?));
            for index in indices.filter(|&index| index >= named && definition.reported.insert(index)) {
                let reason =
                    format!("if there is no such argument, `${{ARGV{index}}}` is undefined: it may be a caller's");
                let mend = format!("check `if(${{ARGC}} GREATER {index})` first, or name the parameter");
                self.report(Rule::UncheckedArgv, command, Some(argument), reason, mend);
            }
        }
    }
}

fn is(command: Command, name: &str) -> bool {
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

/// What follows each `start` of a reference in an argument, as far as a name could reach.
fn after<'a>(argument: Argument<'a>, start: &'static [u8]) -> impl Iterator<Item = &'a [u8]> {
    const LONGEST_NAME: usize = 256;
    let text = if argument.delimiter() == Delimiter::Bracket { b"" } else { argument.text() };
    let references = memchr::memmem::find_iter(text, start).filter(move |&at| !text[..at].ends_with(b"\\"));
    references.map(move |at| &text[at + start.len()..text.len().min(at + start.len() + LONGEST_NAME)])
}

/// Whether a command is one of those by which a macro winds up its caller's work: it hands a result to the caller's
/// caller, says whether a package was found, or raises an error.
fn concludes_for_caller(command: Command) -> bool {
    let (first, last) =
        (command.arguments().next().map(Argument::text), command.arguments().last().map(Argument::text));
    is(command, "set") && (last == Some(b"PARENT_SCOPE") || first.is_some_and(|name| name.ends_with(b"_FOUND")))
        || is(command, "message") && first == Some(b"SEND_ERROR")
        || is(command, "return") && first == Some(b"PROPAGATE")
}

/// Whether a command uses `ARGC`, or tests or measures the list of arguments.
fn looks_at_count(command: Command) -> bool {
    let mentions = |name: &str| {
        let reference = format!("${{{name}}}");
        let is_it = |text: &[u8]| text == name.as_bytes() || memchr::memmem::find(text, reference.as_bytes()).is_some();
        command.arguments().map(Argument::text).any(is_it)
    };
    let measures = is(command, "list") && command.arguments().next().is_some_and(|word| word.text() == b"LENGTH");
    mentions("ARGC") || measures || is_condition(command) && (mentions("ARGN") || mentions("ARGV"))
}

/// The arguments that a command takes for the names of variables to read.
fn read_as_variables(command: Command) -> Vec<Argument> {
    const LITERAL_AFTER: &str = "COMMAND POLICY TARGET TEST EXISTS IS_DIRECTORY IS_SYMLINK IS_ABSOLUTE IS_READABLE \
        IS_WRITABLE IS_EXECUTABLE IS_NEWER_THAN MATCHES";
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
    } else if is(command, "foreach") {
        let lists = words.iter().skip_while(|word| word.text() != b"IN");
        let lists = lists.skip_while(|word| !is_among(word.text(), "LISTS ZIP_LISTS")).skip(1);
        lists.take_while(|word| word.text() != b"ITEMS").copied().collect()
    } else {
        words.get(1).filter(|_| is(command, "list") && is_among(text(0), READING)).into_iter().copied().collect()
    }
}

/// The keywords that a parameter may share its name with.
fn is_operator(word: &[u8]) -> bool {
    is_among(word, "COMMAND POLICY TARGET TEST EXISTS DEFINED MATCHES")
}
