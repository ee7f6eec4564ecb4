//! Files as people save them.

use cppx::MemoryHost;

use super::{run, tidy};

const HEADER: &str = "#define SUM(a, b) \\\n  a + b // é\nSUM(\"é\",\n  __LINE__)\n";

fn included(flags: &[&str], header: impl Into<Vec<u8>>) -> (String, Vec<cppx::Diagnostic>) {
    run(MemoryHost::default().with_file("a b.h", header.into()), flags, "#include \"a b.h\"\n")
}

#[test]
fn every_saved_form_of_a_header_gives_the_clean_result() {
    let utf16 =
        |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{HEADER}").encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let forms = [
        format!("\u{feff}{HEADER}").into_bytes(),
        HEADER.replace('\n', "\r\n").into_bytes(),
        HEADER.replace('\n', "\r").into_bytes(),
        HEADER.replace("\\\n", "\\ \t\n").into_bytes(),
        HEADER.trim_end().into(),
        format!("{HEADER}\x1a").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let (clean, _) = included(&[], HEADER);
    assert!(clean.contains("\"é\" + 4"), "{clean}");
    for form in forms {
        assert_eq!(included(&[], form.clone()).0, clean, "{form:?}");
    }
}

#[test]
fn another_character_set_is_converted_on_request() {
    assert_eq!(tidy(&included(&["-P", "-finput-charset=ISO-8859-1"], b"\"\xe9\"").0), "\"é\"");
    assert_eq!(tidy(&included(&["-P", "-finput-charset=Shift_JIS"], b"\"\x83\x5c\"").0), "\"ソ\"");
    assert!(included(&["-finput-charset=nonsense"], "").1[0].message().contains("cannot convert it from nonsense"));
}

#[test]
fn a_no_break_space_is_named_as_the_cause() {
    for header in
        ["#define\u{a0}A 1", "#\u{a0}define A", "#define A\u{a0}1", "#if 1\u{a0}+ 1\n#endif", "\u{a0} #define A"]
    {
        let shown = included(&[], header).1[0].render(cppx::Style::Plain);
        assert!(shown.contains("no-break space"), "{shown}");
    }
}
