//! What gfortran adds to a Make rule when it parses a program, and does not only preprocess it.

/// Whether a line of the text makes a module, uses one that is not intrinsic, or is an `include` line.
pub(crate) fn names_module_or_file(text: &[u8]) -> bool {
    text.split(|&byte| byte == b'\n').any(|line| {
        let line = line.trim_ascii_start().to_ascii_lowercase();
        let length = line.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        let (keyword, rest) = line.split_at(length);
        match (keyword, rest.trim_ascii_start()) {
            (b"use", [b',', nature @ ..]) => !nature.trim_ascii_start().starts_with(b"intrinsic"),
            (b"use", name) if name.starts_with(b"iso_") => false,
            (b"use" | b"module", [first, ..]) => first.is_ascii_alphabetic() || *first == b':',
            (b"submodule", [b'(', ..]) | (b"include", [b'"' | b'\'', ..]) => true,
            _ => false,
        }
    })
}
