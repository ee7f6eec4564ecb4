//! The languages whose source is preprocessed.

/// The language of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Language {
    /// C.
    #[default]
    C,
    /// C++.
    Cxx,
    /// Objective-C, which has the tokens of C.
    ObjectiveC,
    /// Objective-C++, which has those of C++.
    ObjectiveCxx,
    /// Assembly, linker scripts and device trees: an unknown directive is text, and `$` is no letter.
    Assembler,
    /// Fortran, which is preprocessed as C was before the standard.
    Fortran,
}

impl Language {
    /// Whether the rules of C++ apply.
    #[inline]
    pub fn is_cxx(self) -> bool {
        matches!(self, Self::Cxx | Self::ObjectiveCxx)
    }

    /// Whether it is Objective-C or Objective-C++.
    pub fn is_objective_c(self) -> bool {
        matches!(self, Self::ObjectiveC | Self::ObjectiveCxx)
    }

    /// The value of `-x` for a source that is still to be preprocessed.
    pub fn name(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Cxx => "c++",
            Self::ObjectiveC => "objective-c",
            Self::ObjectiveCxx => "objective-c++",
            Self::Assembler => "assembler-with-cpp",
            Self::Fortran => "f95-cpp-input",
        }
    }

    /// The extension of a source that has been preprocessed.
    pub fn preprocessed_extension(self) -> &'static str {
        match self {
            Self::C | Self::Assembler | Self::Fortran => "i",
            Self::Cxx => "ii",
            Self::ObjectiveC => "mi",
            Self::ObjectiveCxx => "mii",
        }
    }

    /// The variable that lists more system directories.
    pub fn include_path_variable(self) -> &'static str {
        match self {
            Self::C | Self::Assembler | Self::Fortran => "C_INCLUDE_PATH",
            Self::Cxx => "CPLUS_INCLUDE_PATH",
            Self::ObjectiveC => "OBJC_INCLUDE_PATH",
            Self::ObjectiveCxx => "OBJCPLUS_INCLUDE_PATH",
        }
    }
}
