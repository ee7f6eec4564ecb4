//! Tokens that a program keeps.

use cppx::Token;

/// Stands for a token for as long as its run lasts. It can be copied, and is not freed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct cppx_token_ref {
    /// Only the library reads these.
    pub internal: [u64; 4],
}

impl cppx_token_ref {
    #[inline]
    pub(crate) fn token(self) -> Token {
        Token::from_bits(self.internal)
    }
}

impl From<Token> for cppx_token_ref {
    #[inline]
    fn from(token: Token) -> Self {
        Self { internal: token.to_bits() }
    }
}

/// Some tokens in a row.
#[repr(C)]
pub struct cppx_tokens {
    /// The first.
    pub items: *const cppx_token_ref,
    /// How many there are.
    pub count: usize,
}

impl From<&[cppx_token_ref]> for cppx_tokens {
    fn from(tokens: &[cppx_token_ref]) -> Self {
        Self { items: tokens.as_ptr(), count: tokens.len() }
    }
}

pub(crate) fn references(tokens: &[Token]) -> Vec<cppx_token_ref> {
    tokens.iter().map(|&token| token.into()).collect()
}
