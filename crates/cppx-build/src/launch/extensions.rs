//! What `-pedantic` and its kin find in a source, and neither cppx nor clang finds in its finished text.

use std::sync::Arc;

use cppx_driver::options::Language;
use cppx_host::describe;
use cppx_token::Text;
use cppx_toolchain::{Family, Toolchain};
use memchr::memmem;

use super::layout::users_text_holds;
use super::warnings::{Survival, survival, turned_on};
use super::{Declined, Job, decline};
use crate::run::Run;

/// `-Wlanguage-extension-token`. A recent clang looks for no keyword where it expands no macro.
const GNU_KEYWORDS: &str = "asm typeof";

/// `-Wc++-keyword`, for which the same holds.
const CXX_KEYWORDS: &str = "alignas alignof and and_eq asm bitand bitor bool catch char16_t char32_t char8_t class \
    co_await co_return co_yield compl concept const_cast consteval constexpr constinit decltype delete dynamic_cast \
    explicit export false friend mutable namespace new noexcept not not_eq nullptr operator or or_eq \
    private protected public reinterpret_cast requires static_assert static_cast template this thread_local throw true \
    try typeid typename using virtual wchar_t xor xor_eq";

/// Declines a job that asks clang for such warnings, if its source might draw one.
pub(super) fn check(
    job: &Job,
    run: &Run,
    toolchain: &Toolchain,
    language: Language,
    finished: &Arc<Text>,
) -> Result<(), Declined> {
    let asked = job.flags.iter().filter_map(turned_on);
    let asked: Vec<String> = asked.filter(|name| survival(name, Family::Clang) == Survival::KeptIfStandard).collect();
    let Some(first) = asked.first() else { return Ok(()) };
    // Before these editions, `//` and an empty argument are extensions too.
    if toolchain.edition().version < if language == Language::Cxx { 201_100 } else { 199_900 } {
        return decline(format!("'-W{first}' needs the source itself before C99 and C++11"));
    }

    let mut keywords: Vec<&str> = GNU_KEYWORDS.split(' ').collect();
    if language == Language::Cxx {
        keywords.retain(|&keyword| keyword != "asm");
    } else if asked.iter().any(|name| name == "c++-keyword") {
        keywords.extend(CXX_KEYWORDS.split(' '));
    }
    if let Some(keyword) = users_text_holds(Arc::clone(finished), run.engine.dialect(), &keywords) {
        return decline(format!("the compiler should see the keyword '{keyword}' in the source"));
    }

    for file in run.dependencies().filter(|file| !file.system) {
        let source = job.config.host.read(file.path, u64::MAX).map_err(|cause| Declined(describe(&cause)))?.bytes;
        let fault = if source.last().is_some_and(|&last| last != b'\n') {
            "has no line feed at its end"
        } else if str::from_utf8(&source).is_err() {
            "is not in UTF-8"
        } else if [b"\\u{", b"\\N{"].iter().any(|escape| memmem::find(&source, *escape).is_some()) {
            "has a delimited escape"
        } else {
            continue;
        };
        return decline(format!("'{}' {fault}, which '-W{first}' may see", file.path.display()));
    }
    Ok(())
}
