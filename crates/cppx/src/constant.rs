//! The values of macros, with the types that a compiler for the toolchain's target gives them.
//!
//! [`Preprocessor::evaluate`] replaces the macros in a piece of text and works out the constant expression that is
//! left. Unlike `#if`, it has `int` and `long` at their real widths, floating constants, strings, casts and `sizeof`.
//! What only a compiler knows is asked of the caller's [`Declarations`].
//!
//! ```
//! use cppx::constant::{Declarations, Type, Value};
//! use cppx::{Config, Preprocessor, Source};
//!
//! struct Structs;
//!
//! impl Declarations for Structs {
//!     fn size_of(&mut self, name: &str) -> Option<u64> {
//!         (name == "struct frame").then_some(24)
//!     }
//! }
//!
//! let header = "#define READ(nr, type) (2U << 30 | sizeof(type) << 16 | (nr))\n\
//!               #define GET_FRAME READ(7, struct frame)";
//! let config = Config::new().with_flags(["--target=x86_64-linux-gnu"])?;
//! let mut run = Preprocessor::new(Source::text("device.h", header), &config)?;
//! run.scan(|diagnostic| eprintln!("{diagnostic}"));
//! assert_eq!(run.evaluate_with("GET_FRAME", &mut Structs)?, Value::Integer(0x8018_0007, Type::UnsignedLong));
//! assert_eq!(run.evaluate("(uint8_t)-1")?, Value::Integer(255, Type::UnsignedChar));
//! # Ok::<(), cppx::Diagnostic>(())
//! ```

pub use cppx_driver::constant::{Declarations, Type, Value};
use cppx_driver::constant::{Target, evaluate};

use crate::{Diagnostic, DiagnosticKind, Preprocessor, error};

impl Preprocessor {
    /// The value of `text`, such as the name of a macro, under the definitions now in force.
    ///
    /// The error says why there is none. As with [`expand`](Self::expand), the run is not affected.
    pub fn evaluate(&mut self, text: impl AsRef<[u8]>) -> Result<Value, Diagnostic> {
        self.evaluate_with(text, &mut ())
    }

    /// As [`evaluate`](Self::evaluate), asking `declarations` about the names that are not macros.
    pub fn evaluate_with(
        &mut self,
        text: impl AsRef<[u8]>,
        declarations: &mut dyn Declarations,
    ) -> Result<Value, Diagnostic> {
        let target = self.target.get_or_init(|| Target::new(&self.run.toolchain));
        let target = target.as_ref().map_err(|why| error(DiagnosticKind::Unsupported, why.as_str()))?;
        evaluate(&mut self.run.engine, text.as_ref(), target, declarations)
    }
}
