//! The values of macros, with the types that a compiler for the toolchain's target gives them.
//!
//! Unlike those of `#if`, these have `int` and `long` at their real widths, floating constants, strings, casts and
//! `sizeof`. [`Preprocessor::constants`] reads the typedefs, enumerations and structs of a header, and gives the value
//! of each of its macros or the reason that it has none.
//!
//! ```
//! use cppx::constant::{Reason, Type, Value};
//! use cppx::{Config, Preprocessor, Source};
//!
//! let header = "struct frame { char kind; long stamp; };\n#define FRAME sizeof(struct frame)\n#define HERE __LINE__";
//! let config = Config::new().with_flags(["--target=i686-none"])?;
//! let mut run = Preprocessor::new(Source::text("device.h", header), &config)?;
//! let constants = run.constants(|diagnostic| eprintln!("{diagnostic}"))?;
//! assert_eq!(constants[0].value().unwrap(), &Value::Integer(8, Type::UnsignedInt));
//! assert_eq!(constants[1].value().unwrap_err().reason(), Reason::DependsOnUse);
//! # Ok::<(), cppx::Diagnostic>(())
//! ```
//!
//! [`Preprocessor::evaluate`] gives the value of any text. A caller that parses declarations itself can answer for them
//! through [`Declarations`].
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

use std::sync::Arc;

use cppx_build::Run;
pub use cppx_driver::constant::{Declarations, Omission, Reason, Type, Value};
use cppx_driver::constant::{Evaluator, MacroValue, evaluate, read_constants};

use crate::preprocessor::Progress;
use crate::{Diagnostic, DiagnosticKind, Encoding, Location, Preprocessor, error};

/// A macro, and its value if it is a constant.
#[derive(Clone, Debug)]
pub struct Constant(MacroValue);

impl Constant {
    /// The name of the macro.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Where that is written in its definition.
    pub fn location(&self) -> Location {
        Location(self.0.location)
    }

    /// The value that the macro has at the end of the source, or why it has none.
    pub fn value(&self) -> Result<&Value, &Omission> {
        self.0.value.as_ref().map(|typed| &typed.value)
    }

    /// The name of its type in the language of the source, if it has a value. Unlike [`Value::type_name`], this has
    /// C++'s `bool`, `wchar_t`, `char8_t`, `char16_t` and `char32_t`.
    pub fn type_name(&self) -> Option<&str> {
        Some(&self.0.value.as_ref().ok()?.type_name)
    }

    /// Its prefix, if it is a string.
    pub fn encoding(&self) -> Option<Encoding> {
        self.0.value.as_ref().ok()?.encoding
    }
}

impl Preprocessor {
    /// Reads the whole source with its declarations, and gives each macro that its files leave defined, in the order
    /// of their names. Errors in the source go to `report`, and [`failed`](Self::failed) tells whether there were any.
    /// Afterwards, [`evaluate`](Self::evaluate) knows those declarations too.
    ///
    /// This fails if some of the result has been taken before, if the toolchain does not tell its types, or if the
    /// run is cancelled after its last line.
    pub fn constants(&mut self, mut report: impl FnMut(Diagnostic)) -> Result<Vec<Constant>, Diagnostic> {
        if self.progress != Progress::Unstarted {
            return Err(error(DiagnosticKind::Unsupported, "the run has already begun"));
        }
        let (run, evaluator) = self.evaluator()?;
        let macros = read_constants(&mut run.engine, &run.toolchain, evaluator, &mut report);
        self.progress = Progress::Over;
        Ok(macros?.into_iter().map(Constant).collect())
    }

    /// The value of `text`, such as the name of a macro, under the definitions now in force.
    ///
    /// The error says why there is none. As with [`expand`](Self::expand), the run is not affected.
    pub fn evaluate(&mut self, text: impl AsRef<[u8]>) -> Result<Value, Diagnostic> {
        self.evaluate_with(text, &mut ())
    }

    /// As [`evaluate`](Self::evaluate), asking `declarations` about the names that are neither macros nor known
    /// from [`constants`](Self::constants).
    pub fn evaluate_with(
        &mut self,
        text: impl AsRef<[u8]>,
        declarations: &mut dyn Declarations,
    ) -> Result<Value, Diagnostic> {
        let (run, evaluator) = self.evaluator()?;
        evaluate(&mut run.engine, text.as_ref(), evaluator, declarations)
    }

    fn evaluator(&mut self) -> Result<(&mut Run, &mut Evaluator), Diagnostic> {
        let target = Arc::clone(self.target()?);
        let evaluator = self.evaluator.get_or_insert_with(|| Box::new(Evaluator::new(target)));
        Ok((&mut self.run, evaluator))
    }
}
