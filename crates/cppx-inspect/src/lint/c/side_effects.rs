//! Finds the side effects in an argument: `++`, `--`, assignments, and calls such as `getchar()`.

use cppx_token::{Precedence, Symbol, Token};

use super::syntax::{Words, binary, find, is_increment, is_member_access};

/// Functions of the C library that give another result each time. Of any other function, that cannot be known.
const IMPURE_FUNCTIONS: &str = "getc getchar fgetc getwc getwchar fgetwc getc_unlocked getchar_unlocked fgets fread \
    read recv scanf fscanf putc putchar fputc puts fputs printf fprintf fwrite write rand random rand_r drand48 \
    lrand48 arc4random malloc calloc realloc strdup strtok strtok_r strsep fopen readdir __builtin_va_arg";

/// The tokens of an argument that change something.
pub(super) fn side_effects(argument: &[Token], words: Words) -> Vec<Token> {
    let mut effects = Vec::new();
    // A statement such as `n++;`, or an initialiser such as `.x = 1`, is passed in order to be repeated. An operator
    // alone, as in `DEFINE_OP(++)`, does nothing yet.
    if argument.len() < 2 || argument[0].is(Symbol::DOT) || find(argument, Symbol::SEMICOLON).is_some() {
        return effects;
    }
    let mut open_braces = 0_isize;
    for (index, &token) in argument.iter().enumerate() {
        match token.symbol() {
            Symbol::OPEN_BRACE => open_braces += 1,
            Symbol::CLOSE_BRACE => open_braces -= 1,
            _ => {}
        }
        if open_braces == 0
            && (is_increment(token) || is_assignment(argument, index, words) || is_impure_call(argument, index, words))
        {
            effects.push(token);
        }
    }
    effects
}

fn is_assignment(argument: &[Token], index: usize, words: Words) -> bool {
    binary(argument[index]) == Some(Precedence::Assignment)
        && index > 0
        && words.ends_operand(argument[index - 1])
        && !is_idempotent(argument, index)
}

/// Whether the token at `index` is a plain `=` whose value does not mention its target. To do that again changes
/// nothing, and macros such as `wait_until((n = poll()) > 0)` count on it.
fn is_idempotent(argument: &[Token], index: usize) -> bool {
    let target = index - 1;
    let is_target = |other: usize| {
        argument[other].is(argument[target].symbol()) && is_member(argument, other) == is_member(argument, target)
    };
    argument[index].is(Symbol::ASSIGN) && !(index + 1..argument.len()).any(is_target)
}

/// `read(fd, …)` is the C library's, and `file->read(…)` is not.
fn is_impure_call(argument: &[Token], index: usize, words: Words) -> bool {
    argument.get(index + 1).is_some_and(|next| next.is(Symbol::OPEN_PAREN))
        && !is_member(argument, index)
        && words.is_any_of(argument[index], IMPURE_FUNCTIONS)
}

fn is_member(tokens: &[Token], index: usize) -> bool {
    index > 0 && is_member_access(tokens[index - 1])
}
