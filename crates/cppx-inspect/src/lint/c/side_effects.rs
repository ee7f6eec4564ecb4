//! Finds the side effects in an argument: `++`, `--`, assignments, and calls such as `getchar()`.

use cppx_token::{Precedence, Symbol, Token};

use super::evaluations::EvaluationCounter;
use super::scope::{find_declaration, is_declarator};
use super::statements::{ends_before_statement, is_statement};
use super::syntax::{
    Words, binary, is_increment, is_member_access, is_modifying, nesting, outermost, split_at_each, split_group,
};

/// Functions of the C library that give another result each time. Of any other function, that cannot be known.
const IMPURE_FUNCTIONS: &str = "getc getchar fgetc getwc getwchar fgetwc getc_unlocked getchar_unlocked fgets fread \
    read recv scanf fscanf putc putchar fputc puts fputs printf fprintf fwrite write rand random rand_r drand48 \
    lrand48 arc4random malloc calloc realloc strdup strtok strtok_r strsep fopen readdir __builtin_va_arg";
/// Functions of the C library and POSIX that are called for what they do, and give only a status.
const ACTING_FUNCTIONS: &str = "fclose fflush fseek sprintf snprintf sscanf memcpy memmove memset strcpy close pipe \
    dup2 chdir mkdir unlink munmap setenv sigaction posix_memalign pthread_create pthread_join pthread_mutex_init \
    pthread_mutex_lock pthread_mutex_unlock pthread_cond_wait pthread_cond_signal sem_wait sem_post";
/// How many side effects of one argument are followed.
const MAX_EFFECTS: usize = 8;

/// A token of an argument that changes something.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    pub(super) token: Token,
    /// Whether it is the macro's fault if this happens twice. `n = poll()` may be repeated, and macros such as
    /// `wait_until((n = poll()) > 0)` count on it. In `outer(twice(i++))`, it is `twice` that repeats the effect.
    pub(super) must_not_repeat: bool,
}

/// What the braces within an argument hold.
#[derive(Clone, Copy)]
enum Braces {
    /// Those of `({ … })`, which run now.
    Statements,
    /// The values of `(int[]){i++}` or `Point{i++, 0}`.
    Initializer,
    /// Code that runs later, if at all.
    Lambda,
}

impl Braces {
    fn at(argument: &[Token], index: usize) -> Self {
        if argument[index - 1].is(Symbol::OPEN_PAREN) {
            Self::Statements
        } else if split_group(&argument[index..]).0.iter().any(|token| token.is(Symbol::SEMICOLON)) {
            Self::Lambda
        } else {
            Self::Initializer
        }
    }
}

/// The side effects that an argument has when it is evaluated.
pub(super) fn side_effects(argument: &[Token], words: Words) -> Vec<Effect> {
    let mut effects: Vec<Effect> = Vec::new();
    // A statement such as `n++;`, or an initialiser such as `.x = 1`, is passed in order to be repeated. An operator
    // alone, as in `DEFINE_OP(++)`, does nothing yet.
    if argument.len() < 2 || argument[0].is(Symbol::DOT) || is_statement(argument, words) {
        return effects;
    }
    let mut braces = Vec::new();
    let mut looked_at = 0;
    for (index, &token) in argument.iter().enumerate() {
        if token.is(Symbol::OPEN_BRACE) {
            braces.push(match braces.last() {
                None | Some(Braces::Initializer) => Braces::at(argument, index),
                Some(&outer) => outer,
            });
        } else if token.is(Symbol::CLOSE_BRACE) {
            braces.pop();
        }
        let is_effect = match braces.last() {
            None => {
                is_lasting_increment(argument, index, words)
                    || is_assignment(argument, index, words)
                    || is_acting_call(argument, index, words)
            }
            // A `=` outside parentheses follows a designator.
            Some(Braces::Initializer) => {
                let is_designation = token.is(Symbol::ASSIGN) && !argument[index - 2].is(Symbol::OPEN_PAREN);
                is_lasting_increment(argument, index, words)
                    || is_assignment(argument, index, words) && !is_designation
                    || is_acting_call(argument, index, words)
            }
            Some(Braces::Statements) => is_update(argument, index, words) && !updates_local(argument, index, words),
            Some(Braces::Lambda) => false,
        };
        if !is_effect || effects.iter().any(|known| known.token.location() == token.location()) {
            continue;
        }
        let times = EvaluationCounter::new(token.location(), words).count(argument);
        if times > 0 {
            effects.push(Effect { token, must_not_repeat: times == 1 && !is_idempotent(argument, index, words) });
        }
        looked_at += 1;
        if looked_at == MAX_EFFECTS {
            break;
        }
    }
    effects
}

/// C++: `&T::operator++` increments nothing, and `--v.end()` only a temporary.
fn is_lasting_increment(argument: &[Token], index: usize, words: Words) -> bool {
    let before = argument[..index].last().copied().unwrap_or(Token::END);
    if !is_increment(argument[index]) || words.is_any_of(before, "operator") {
        return false;
    }
    let is_postfix_part = |&(_, token): &(usize, Token)| {
        words.is_name(token) || is_member_access(token) || token.is(Symbol::SCOPE) || nesting(token) > 0
    };
    // `++(n)` ends in parentheses too, but starts with them.
    let last = outermost(&argument[index + 1..]).take_while(is_postfix_part).last();
    !last.is_some_and(|(offset, token)| offset > 0 && token.is(Symbol::OPEN_PAREN))
}

/// The `=` of a lambda's `[x = 1]` is none.
fn is_assignment(argument: &[Token], index: usize, words: Words) -> bool {
    let is_capture = match argument[..index] {
        [open, _] => open.is(Symbol::OPEN_BRACKET),
        [.., before, open, _] => open.is(Symbol::OPEN_BRACKET) && !words.ends_operand(before),
        _ => false,
    };
    binary(argument[index]) == Some(Precedence::Assignment)
        && index > 0
        && words.ends_operand(argument[index - 1])
        && !is_capture
}

/// `++`, `--`, `+=` and the like, or the `=` of a statement that starts with `name =`. Any other `=` may be an
/// initializer.
fn is_update(argument: &[Token], index: usize, words: Words) -> bool {
    let token = argument[index];
    if token.is(Symbol::ASSIGN) {
        return ends_before_statement(&argument[..index - 1], words) && !is_declarator(argument, index - 1, words);
    }
    is_modifying(token)
}

/// Whether the operand of the update at `index` names a variable that the argument declares itself.
fn updates_local(argument: &[Token], index: usize, words: Words) -> bool {
    let is_local = |at: usize| words.is_name(argument[at]) && find_declaration(argument, at, words).is_some();
    let is_in_operand = |&at: &usize| {
        let token = argument[at];
        let is_brace = matches!(token.symbol(), Symbol::OPEN_BRACE | Symbol::CLOSE_BRACE);
        words.is_atom(token) || is_member_access(token) || token.is(Symbol::STAR) || nesting(token) != 0 && !is_brace
    };
    (0..index).rev().take_while(is_in_operand).any(is_local)
        || is_increment(argument[index]) && (index + 1..argument.len()).take_while(is_in_operand).any(is_local)
}

/// Whether the effect at `index` changes nothing more when it is repeated: a call for a status, or a plain `=` whose
/// value does not mention its target.
fn is_idempotent(argument: &[Token], index: usize, words: Words) -> bool {
    if !argument[index].is(Symbol::ASSIGN) {
        return words.is_any_of(argument[index], ACTING_FUNCTIONS);
    }
    let target = index - 1;
    let is_target = |other: usize| {
        argument[other].is(argument[target].symbol()) && is_member(argument, other) == is_member(argument, target)
    };
    !(index + 1..argument.len()).any(is_target)
}

/// `read(fd, …)` is the C library's, and `file->read(…)` and `File::read(…)` are not.
fn is_acting_call(argument: &[Token], index: usize, words: Words) -> bool {
    let is_in_class = matches!(argument[..index], [.., class, scope]
        if scope.is(Symbol::SCOPE) && words.is_name(class) && !words.is_any_of(class, "std"));
    argument.get(index + 1).is_some_and(|next| next.is(Symbol::OPEN_PAREN))
        && !is_in_class
        && !is_member(argument, index)
        && [IMPURE_FUNCTIONS, ACTING_FUNCTIONS].iter().any(|list| words.is_any_of(argument[index], list))
        && !only_measures(&argument[index..], words)
}

/// `snprintf(NULL, 0, …)` writes nothing.
fn only_measures(call: &[Token], words: Words) -> bool {
    let size = || split_at_each(split_group(&call[1..]).0, Symbol::COMMA).nth(1);
    words.starts_with(call, "snprintf") && matches!(size(), Some([size]) if size.is(Symbol::ZERO))
}

fn is_member(tokens: &[Token], index: usize) -> bool {
    index > 0 && is_member_access(tokens[index - 1])
}
