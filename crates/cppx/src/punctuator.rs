//! Operators and other punctuators, as an enum.

use std::fmt;

use cppx_token::Symbol;

use crate::{Preprocessor, Token, TokenKind};

macro_rules! punctuators {
    ($($variant:ident $spelling:literal $($symbol:ident)|+;)*) => {
        /// A punctuator (C17 6.4.6), whichever way it is spelt. Each is named for its characters, as in clang.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Punctuator { $(#[doc = concat!("`", $spelling, "`")] $variant),* }

        impl Punctuator {
            /// Its usual spelling, such as `{` for `<%`.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $spelling),* }
            }

            #[inline]
            fn of(symbol: Symbol) -> Option<Self> {
                match symbol {
                    $($(Symbol::$symbol)|+ => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

punctuators! {
    LeftParen "(" OPEN_PAREN;
    RightParen ")" CLOSE_PAREN;
    LeftBracket "[" OPEN_BRACKET | DIGRAPH_OPEN_BRACKET;
    RightBracket "]" CLOSE_BRACKET | DIGRAPH_CLOSE_BRACKET;
    LeftBrace "{" OPEN_BRACE | DIGRAPH_OPEN_BRACE;
    RightBrace "}" CLOSE_BRACE | DIGRAPH_CLOSE_BRACE;
    Comma "," COMMA;
    Semicolon ";" SEMICOLON;
    Colon ":" COLON;
    ColonColon "::" SCOPE;
    Question "?" QUESTION;
    Period "." DOT;
    PeriodStar ".*" DOT_STAR;
    Ellipsis "..." ELLIPSIS;
    Arrow "->" ARROW;
    ArrowStar "->*" ARROW_STAR;
    Plus "+" PLUS;
    PlusPlus "++" INCREMENT;
    PlusEqual "+=" PLUS_ASSIGN;
    Minus "-" MINUS;
    MinusMinus "--" DECREMENT;
    MinusEqual "-=" MINUS_ASSIGN;
    Star "*" STAR;
    StarEqual "*=" STAR_ASSIGN;
    Slash "/" SLASH;
    SlashEqual "/=" SLASH_ASSIGN;
    Percent "%" PERCENT;
    PercentEqual "%=" PERCENT_ASSIGN;
    Amp "&" AMPERSAND;
    AmpAmp "&&" AND;
    AmpEqual "&=" AMPERSAND_ASSIGN;
    Pipe "|" BAR;
    PipePipe "||" OR;
    PipeEqual "|=" BAR_ASSIGN;
    Caret "^" CARET;
    CaretEqual "^=" CARET_ASSIGN;
    Tilde "~" TILDE;
    Exclaim "!" NOT;
    ExclaimEqual "!=" NOT_EQUAL;
    Equal "=" ASSIGN;
    EqualEqual "==" EQUAL;
    Less "<" LESS;
    LessEqual "<=" LESS_EQUAL;
    LessLess "<<" SHIFT_LEFT;
    LessLessEqual "<<=" SHIFT_LEFT_ASSIGN;
    Greater ">" GREATER;
    GreaterEqual ">=" GREATER_EQUAL;
    GreaterGreater ">>" SHIFT_RIGHT;
    GreaterGreaterEqual ">>=" SHIFT_RIGHT_ASSIGN;
    Spaceship "<=>" SPACESHIP;
    Hash "#" HASH | DIGRAPH_HASH;
    HashHash "##" PASTE | DIGRAPH_PASTE;
    CaretCaret "^^" REFLECT;
    LeftSplice "[:" OPEN_SPLICE;
    RightSplice ":]" CLOSE_SPLICE;
}

impl fmt::Display for Punctuator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Preprocessor {
    /// The punctuator that a token is, if it is one. That includes digraphs, and in C++ the named operators such as
    /// `and`, though their [`kind`](Token::kind) is that of an identifier.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Punctuator, Source};
    /// let mut run = Preprocessor::new(Source::text("a.cpp", "<% not"), &Config::new())?;
    /// let [brace, not] = [run.next_token().unwrap(), run.next_token().unwrap()];
    /// assert_eq!(run.punctuator(brace), Some(Punctuator::LeftBrace));
    /// assert_eq!(run.punctuator(not), Some(Punctuator::Exclaim));
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    #[inline]
    pub fn punctuator(&self, token: Token) -> Option<Punctuator> {
        let symbol = token.pulled.token.symbol();
        match token.kind() {
            TokenKind::Identifier => Punctuator::of(self.run.engine.named_operator(symbol)?),
            _ => Punctuator::of(symbol),
        }
    }
}

#[cfg(test)]
mod tests {
    use cppx_token::{Kind, Lexicon};

    use super::*;

    #[test]
    fn each_punctuator_of_the_lexer_has_its_variant() {
        let lexicon = Lexicon::default();
        for symbol in Symbol::all().take(lexicon.interner().count()) {
            let spelling = lexicon.display(symbol);
            let usual = match spelling.as_str() {
                "<:" => "[",
                ":>" => "]",
                "<%" => "{",
                "%>" => "}",
                "%:" => "#",
                "%:%:" => "##",
                other => other,
            };
            let expected = if lexicon.kind(symbol) == Kind::Punctuator { Some(usual) } else { None };
            assert_eq!(Punctuator::of(symbol).map(Punctuator::as_str), expected);
        }
    }
}
