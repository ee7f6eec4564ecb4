use std::path::Path;

use cppx_host::MemoryHost;
use pretty_assertions::assert_eq;

use super::*;
use crate::make_rule::Target;
use cppx_driver::limits::Limit;
use cppx_driver::options::Predefinition::{Define, Undefine};
use cppx_driver::options::{Language, MacroDump, Mode, Options};
use cppx_toolchain::{Family, IncludeDirectory};

fn parse_on(host: &MemoryHost, line: &str) -> Result<Command, String> {
    let words = line.split_whitespace().map(OsString::from).collect();
    Command::parse(host, Settings::default(), words).map_err(|error| error.message().to_owned())
}

fn parse(line: &str) -> Command {
    parse_on(&MemoryHost::default(), line).unwrap()
}

fn error(line: &str) -> String {
    parse_on(&MemoryHost::default(), line).unwrap_err()
}

/// The options for the last operand.
fn options_on(host: &MemoryHost, line: &str, family: Family) -> Options {
    let Command { settings, operands, .. } = parse_on(host, line).unwrap();
    settings.options_for(host, settings.kind_of(&operands.last().unwrap().path).unwrap(), family)
}

fn options(line: &str) -> Options {
    options_on(&MemoryHost::default(), line, Family::Gcc)
}

fn paths(list: &str) -> Vec<IncludeDirectory> {
    list.split(' ').map(IncludeDirectory::from).collect()
}

#[test]
fn a_value_may_be_joined_separate_or_after_an_equals_sign() {
    assert_eq!(options("-Ia -I b --include-directory=c --include-directory d x.c").search.angle, paths("a b c d"));
}

#[test]
fn the_longest_spelling_wins() {
    let search = options("-iprefix p/ -iwithprefixbefore a -iwithprefix b -Ic -I- -Id x.c").search;
    assert_eq!((search.quote, search.angle, search.system), (paths("p/a c"), paths("d"), paths("p/b")));
    assert!(search.ignore_source_directory);
}

#[test]
fn flags_passed_to_the_preprocessor_come_last() {
    let expected = [Define("A=1".into()), Undefine("A".into()), Define("B".into()), Define("C".into())];
    assert_eq!(options("-Wp,-UA,-D,B -DA=1 -Xpreprocessor -D -Xpreprocessor C x.c").predefinitions, expected);
}

#[test]
fn the_language_follows_the_name_unless_x_came_before() {
    assert_eq!(options("x.hpp").language, Language::Cxx);
    assert_eq!(options("x.S").language, Language::Assembler);
    assert_eq!(options("--cc=/bin/g++-12 x.c").language, Language::Cxx);
    assert_eq!(options("x.F90").mode, Mode::Traditional);
    assert_eq!(options("-fdirectives-only x.i").mode, Mode::MacrosOnly);
    let kinds: Vec<_> = parse("a -xc++ b -x none c").operands.iter().map(|operand| operand.kind).collect();
    assert_eq!(kinds, [None, Some(Kind::Source(Language::Cxx)), None]);
}

#[test]
fn the_toolchain_gets_each_of_its_flags_in_one_word() {
    let command = parse("-O2 -DA --sysroot /r -target arm --std c++23 -Wall -Wl,-z -mllvm -x -fPIC -ggdb");
    let flags = command.settings.request(Kind::Unknown).flags;
    assert_eq!(flags, ["-O2", "--sysroot=/r", "--target=arm", "-std=c++2b", "-fPIC", "-g"]);
}

#[test]
fn each_flag_is_kept_as_it_was_written() {
    let command = parse("-c -Wp,-DA --include-directory b --param a=1 x.c");
    let flags: Vec<_> = command.flags.iter().map(|flag| (flag.name, flag.words.len(), flag.is_passed_on)).collect();
    assert_eq!(flags, [("-c", 1, false), ("-Wp,", 1, false), ("-I", 2, false), ("--param", 2, false), ("-D", 1, true)]);
    assert_eq!(command.last_step, Step::Assemble);
}

#[test]
fn an_unknown_flag_is_forwarded_only_if_it_is_the_users_own() {
    let words = ["-O2", "-frandom-seed=1", "-fplugin=a.so", "-fnew=1"].map(OsString::from);
    let sorted = |origin| {
        let settings = Settings { origin, ..Settings::default() };
        let settings = Command::parse(&MemoryHost::default(), settings, words.to_vec()).unwrap().settings;
        [settings.compiler_flags, settings.withheld_flags].map(|flags| flags.join(" ".as_ref()))
    };
    assert_eq!(sorted(Origin::User), ["-O2 -fnew=1", "-fplugin=a.so"]);
    assert_eq!(sorted(Origin::Database), ["-O2", "-fplugin=a.so -fnew=1"]);
}

#[test]
fn the_system_root_replaces_a_leading_mark() {
    assert_eq!(options("-I=/a -I$SYSROOT/b -I/c -isysroot /i --sysroot=/s x.c").search.angle, paths("/i/a /i/b /c"));
}

#[cfg(unix)]
#[test]
fn the_environment_adds_directories_after_the_flags() {
    let host = MemoryHost::default().with_variable("CPATH", "a::b").with_variable("CPLUS_INCLUDE_PATH", "plus");
    let search = options_on(&host, "-Ii -isystem s x.cc", Family::Gcc).search;
    assert_eq!((search.angle, search.system), (paths("i a . b"), paths("s plus")));
    assert_eq!(options_on(&host, "-isystem s x.c", Family::Gcc).search.system, paths("s"));
}

#[test]
fn debugging_changes_the_text_of_gcc_only() {
    let output = options("-g3 x.c").output;
    assert_eq!((output.name_directory, output.macros), (true, MacroDump::Definitions));
    assert!(!options("-g -g0 x.c").output.name_directory);
    assert!(!options_on(&MemoryHost::default(), "-g x.c", Family::Clang).output.name_directory);
}

#[test]
fn every_limit_has_a_flag() {
    for &limit in Limit::ALL {
        assert_eq!(options(&format!("{}=7 x.c", limit.flag())).limits.get(limit), 7);
        assert!(help().contains(limit.flag()));
    }
}

#[test]
fn response_files_nest_and_quote() {
    let host = MemoryHost::default().with_file("a", "'-I one' @b\r\n-I\"t w\"o").with_file("b", r#"-Ix\ \"y"#);
    assert_eq!(
        options_on(&host, "@a x.c", Family::Gcc).search.angle,
        [" one", "x \"y", "t wo"].map(IncludeDirectory::from)
    );
}

#[test]
fn a_response_file_that_names_itself_is_an_error() {
    assert!(parse_on(&MemoryHost::default().with_file("a", "@a @a"), "@a").unwrap_err().contains("limit"));
    assert!(error("@missing").starts_with("cannot read '@missing'"));
}

#[test]
fn a_rule_goes_where_gcc_puts_it() {
    let destination = |line: &str| {
        let command = parse(line);
        command.rule.destination(Path::new("src/a.b.c"), command.output.as_deref()).unwrap()
    };
    let lines = ["-M", "-M -o r", "-MD", "-MMD -o out/x.i", "-MD -MF f -o x", "-Wp,-MD,f"];
    assert_eq!(lines.map(destination).to_vec(), ["-", "r", "a.b.d", "out/x.d", "f", "f"].map(Path::new));
    assert_eq!(parse("-M").rule.targets(Path::new("src/a.b.c"), None), [Target::File("a.b.o".into())]);
}

#[test]
fn a_misspelt_flag_gets_a_suggestion() {
    assert_eq!(error("-isytem a"), "unknown flag '-isytem'; did you mean '-isystem'?");
    assert_eq!(error("-sdt=c99"), "unknown flag '-sdt=c99'; did you mean '-std=c99'?");
    assert_eq!(error("-fdirective-only"), "unknown flag '-fdirective-only'; did you mean '-fdirectives-only'?");
    assert_eq!(error("-fmax-nestin=9"), "unknown flag '-fmax-nestin=9'; did you mean '-fmax-nesting=9'?");
    assert_eq!(error("--banana"), "unknown flag '--banana'; 'cppx --help' lists the flags");
}

#[test]
fn mesons_way_to_ask_clang_for_colour_is_followed() {
    assert_eq!(parse("-Xclang -fcolor-diagnostics a.c").operands.len(), 1);
}

#[test]
fn a_flag_that_cannot_be_honoured_is_an_error() {
    assert_eq!(error("-Xclang -load"), "'-Xclang -load': this flag is not supported");
    assert!(error("-x cuda").starts_with("'-x cuda': the languages are c, c++, "));
    assert_eq!(error("-I"), "'-I' needs a value");
    assert_eq!(error("-finput-charset"), "'-finput-charset' needs a value after '='");
    assert_eq!(error("-fmax-memory=lots"), "'-fmax-memory=lots': expected '=' and a whole number");
    assert_eq!(error("-MD -MG"), "'-MG' needs -M or -MM");
}

#[test]
fn no_spelling_is_in_the_table_twice() {
    let flags = table::SECTIONS.iter().flat_map(|section| section.flags);
    let mut spellings: Vec<&str> = flags.flat_map(|flag| flag.spellings).copied().collect();
    spellings.sort_unstable();
    assert_eq!(spellings.windows(2).find(|pair| pair[0] == pair[1]), None);
}

/// `CPPX_UPDATE=1 cargo test` rewrites the page's second half.
#[test]
fn the_manual_lists_the_flags_of_the_table() {
    const HEADING: &str = "\n## All flags\n";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/flags.md");
    let page = std::fs::read_to_string(&path).unwrap();
    let (prose, listed) = page.split_once(HEADING).unwrap();
    if std::env::var_os("CPPX_UPDATE").is_some() {
        std::fs::write(path, [prose, HEADING, &reference()].concat()).unwrap();
    } else {
        assert_eq!(listed, reference());
    }
}
