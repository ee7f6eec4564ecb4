//! The interner of names.

use cppx_token::Interner;

use crate::error::{Error, Result};
use crate::name::{Name, SPELLINGS};
use crate::value::Value;

/// The table of names.
pub(crate) struct NameTable {
    interner: Interner,
    symbols: Vec<cppx_token::Symbol>,
    /// Whether some name starts like a number. Until one does, `if(x EQUAL 1)` need not look for a variable `1`.
    has_numeric: bool,
}

impl NameTable {
    pub(crate) fn new() -> Self {
        let mut interner = Interner::with_capacity(256);
        let symbols = SPELLINGS.split_terminator(' ').filter_map(|name| interner.intern(name.as_bytes())).collect();
        Self { interner, symbols, has_numeric: false }
    }

    /// The name of `text`, which gets one if it has none.
    #[inline]
    pub(crate) fn intern(&mut self, text: &Value) -> Result<Name> {
        match self.find(text) {
            Some(name) => Ok(name),
            None => self.intern_bytes(text),
        }
    }

    #[inline(never)]
    pub(crate) fn intern_bytes(&mut self, text: &[u8]) -> Result<Name> {
        let full = || Error::limit("the number of names is past the limit of 16 million");
        let symbol = self.interner.intern(text).ok_or_else(full)?;
        if symbol.index() == self.symbols.len() {
            self.symbols.push(symbol);
            self.has_numeric |= matches!(text, [b'0'..=b'9' | b'-', ..]);
        }
        Ok(Name::from(symbol.index() as u32))
    }

    /// A literal from a script, which remembers it if it is an integer or an identifier.
    pub(crate) fn literal(&mut self, text: &[u8]) -> Value {
        const MAX_NAME_LEN: usize = 64;
        let value = Value::new(text);
        match text.first() {
            // `007` is an integer too, but only one in its usual spelling, `7`, is remembered.
            Some(b'0'..=b'9' | b'-') => match value.integer().map(Value::number) {
                Some(number) if number == value => number,
                _ => value,
            },
            Some(_)
                if text.len() <= MAX_NAME_LEN
                    && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                    && let Ok(name) = self.intern(&value) =>
            {
                value.with_name(name)
            }
            _ => value,
        }
    }

    /// The name of `text`, if it has one. Nothing is bound to a text that has none.
    #[inline]
    pub(crate) fn find(&self, text: &Value) -> Option<Name> {
        match text.cached_name() {
            Some(name) => Some(name),
            None if text.is_cached_integer() && !self.has_numeric => None,
            None => self.search(text),
        }
    }

    #[inline(never)]
    fn search(&self, text: &Value) -> Option<Name> {
        self.interner.get_prefix(text.padded(), text.len()).map(|symbol| Name::from(symbol.index() as u32))
    }

    pub(crate) fn find_bytes(&self, text: &[u8]) -> Option<Name> {
        self.interner.get(text).map(|symbol| Name::from(symbol.index() as u32))
    }

    pub(crate) fn spelling(&self, name: Name) -> &[u8] {
        self.interner.spelling(self.symbols[name.index()])
    }

    /// Every name, in the order they were met.
    pub(crate) fn all(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.symbols.len() as u32).map(Name::from)
    }

    pub(crate) fn footprint(&self) -> usize {
        self.interner.footprint()
    }
}
