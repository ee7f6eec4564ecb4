//! What gcc leaves to the C library: character sets and time zones.

use std::fs;
use std::time::{Duration, SystemTime};

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

#[test(needs(Gcc))]
fn character_sets_are_read_as_iconv_reads_them() {
    let samples: &[(&str, &[u8])] = &[
        ("SHIFT_JIS", b"\x81\x60\x81\x7c\x81\x92~\x83\x5c"),
        ("CP932", b"\x81\x60\x87\x40~"),
        ("EUC-JP", b"\xa1\xc1\x8e\xb1\x8f\xb0\xa1"),
        ("EUC-KR", b"\xa2\xe8\xb0\xa1"),
        ("GB2312", b"\xa1\xa4\xb0\xa1"),
        ("GBK", b"\xa1\xa4\x81\x40"),
        ("GB18030", b"\x81\x30\x81\x30\x95\x32\x82\x36"),
        ("BIG5", b"\xa4\x40\xf9\xfe"),
        ("ISO-8859-9", b"\x80\xfd"),
        ("WINDOWS-1254", b"\x80\xfd"),
        ("KOI8-U", b"\xae\xa4"),
    ];
    let scratch = Scratch::new(&[]);
    for (charset, bytes) in samples {
        fs::write(scratch.path("a.c"), [b"\"", *bytes, b"\"\n"].concat()).unwrap();
        let arguments = format!("-P -nostdinc -finput-charset={charset} a.c");
        let expected = scratch.words(&format!("{} -E {arguments}", Tool::Gcc));
        assert_eq!(expected, scratch.words(&format!("cppx --cc=none {arguments}")), "{charset}");
    }
}

#[test(needs(Gcc))]
fn tz_is_read_as_the_c_library_reads_it() {
    let zones = [
        "CET-1CEST",
        ":AAA-3",
        "<+03>-3:30",
        "AAA-10BBB,M10.1.0,M4.1.0/3",
        "AAA-3BBB,J60/-1,300/50",
        "AAA-3BBB,M3.5.0",
        "Asia/Tokyo",
        "right/UTC",
        "junk",
        "",
    ];
    let scratch = Scratch::new(&[("a.c", "__TIMESTAMP__\n")]);
    for seconds in [1_679_000_000, 1_690_000_000, 1_700_000_000] {
        let file = fs::File::options().write(true).open(scratch.path("a.c")).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
        for zone in zones {
            let expected = scratch.words(&format!("TZ='{zone}' {} -E -P a.c", Tool::Gcc));
            assert_eq!(expected, scratch.words(&format!("TZ='{zone}' cppx --cc=none -P a.c")), "{zone}");
        }
    }
}
