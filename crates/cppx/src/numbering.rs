//! Gives names the numbers that a parser matches on.
//!
//! A symbol of the engine would not do. It depends on what the earlier runs of a cache have read, and cannot be chosen.

use std::collections::HashMap;

use cppx_token::{Lexicon, Symbol};

/// Numbers are dealt out as they are asked for, so a caller who wants none pays for none.
#[derive(Default)]
pub(crate) struct Numbering {
    by_symbol: Vec<Option<u32>>,
    /// The names that the caller has spelt out. They are kept from the lexicon, since they may be no identifiers.
    by_name: HashMap<Vec<u8>, u32>,
    count: u32,
}

impl Numbering {
    /// Each keyword gets the number of its first place in the list.
    pub(crate) fn new(keywords: &[String]) -> Self {
        let mut by_name = HashMap::with_capacity(keywords.len());
        for (number, keyword) in (0..).zip(keywords) {
            by_name.entry(keyword.as_bytes().to_vec()).or_insert(number);
        }
        Self { by_symbol: Vec::new(), by_name, count: keywords.len() as u32 }
    }

    /// The number of a symbol, if it has been asked for before.
    #[inline]
    pub(crate) fn known(&self, symbol: Symbol) -> Option<u32> {
        *self.by_symbol.get(symbol.index())?
    }

    pub(crate) fn add_symbol(&mut self, symbol: Symbol, spelling: &[u8]) -> u32 {
        let number = match self.by_name.get(spelling) {
            Some(&number) => number,
            None => self.next(),
        };
        if self.by_symbol.len() <= symbol.index() {
            self.by_symbol.resize(symbol.index() + 1, None);
        }
        self.by_symbol[symbol.index()] = Some(number);
        number
    }

    pub(crate) fn of_name(&mut self, name: &[u8], lexicon: &Lexicon) -> u32 {
        let as_symbol = lexicon.interner().get(name).and_then(|symbol| self.known(symbol));
        if let Some(number) = as_symbol.or_else(|| self.by_name.get(name).copied()) {
            return number;
        }
        let number = self.next();
        self.by_name.insert(name.to_vec(), number);
        number
    }

    fn next(&mut self) -> u32 {
        self.count += 1;
        self.count - 1
    }
}
