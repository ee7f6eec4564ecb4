//! clang's pragmas that mark a region of one file with `begin` and `end`.

use cppx_macro::Expander;
use cppx_token::Location;
use cppx_token::diagnostic::DiagnosticKind;

use crate::reader::Reader;

/// The kind of a region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Region {
    AssumeNonnull,
    ArcCfCodeAudited,
}

impl std::fmt::Display for Region {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::AssumeNonnull => "#pragma clang assume_nonnull",
            Self::ArcCfCodeAudited => "#pragma clang arc_cf_code_audited",
        })
    }
}

/// The regions that have begun, and where.
#[derive(Default)]
pub(crate) struct OpenRegions(Vec<(Region, Location)>);

impl Reader {
    /// Reads from after the pragma's name. Only `assume_nonnull` is passed on.
    pub(super) fn region_pragma(&mut self, region: Region, at: Location, line: u32, expander: &mut Expander) {
        let word = self.lex(expander);
        let word = expander.lexicon.display(word.symbol());
        let is_scanning = self.state.is_scanning;
        let open = &mut self.state.open_regions.0;
        let was_open = open.iter().any(|&(kind, _)| kind == region);
        let problem = match word.as_str() {
            // The other end may be a `_Pragma`, which a scan does not see.
            "begin" | "end" if is_scanning => return,
            "begin" if was_open => "has begun already",
            "end" if !was_open => "has not begun",
            "begin" | "end" => {
                open.retain(|&(kind, _)| kind != region);
                if !was_open {
                    open.push((region, at));
                }
                if region == Region::AssumeNonnull {
                    self.write_pragma(line, format!("{region} {word}").into_bytes(), expander);
                }
                return self.expect_end("#pragma", DiagnosticKind::ExtraTokens, expander);
            }
            _ => "expected begin or end",
        };
        self.diagnose(DiagnosticKind::InvalidPragma, at, format!("{region} {problem}"), expander);
    }

    /// A region may hold neither an `#include` nor the end of its file. `what` is the one that has come.
    #[inline]
    pub(in crate::reader) fn close_regions(&mut self, what: &str, expander: &Expander) {
        while let Some((region, at)) = self.state.open_regions.0.pop() {
            self.diagnose(DiagnosticKind::InvalidPragma, at, format!("{region} is not ended before {what}"), expander);
        }
    }
}
