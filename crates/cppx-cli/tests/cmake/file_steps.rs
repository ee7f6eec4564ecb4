//! Random file commands and `-E` tools. Their paths are made of a few names, so that they often meet, and have no `..`.

use fastrand::Rng;

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

const PERMISSIONS: [&str; 4] = [
    "OWNER_READ OWNER_WRITE OWNER_EXECUTE",
    "OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_WRITE SETGID",
    "OWNER_READ OWNER_EXECUTE WORLD_READ",
    "OWNER_READ OWNER_EXECUTE OWNER_WRITE GROUP_READ WORLD_EXECUTE",
];

/// Each form is words with spaces between them. `[x]` is there half the time, and `{x|y}` is one of the two; they do not
/// nest. `$old` is mostly a path that exists, `$any` is any path, `$to` the target of a link, `$name` a name and `$mode` some
/// permissions.
const TOOLS: &[&str] = &[
    "{copy|copy_if_different|copy_if_newer} $old $any",
    "{copy|copy_if_different|copy_if_newer} $old $old",
    "{copy|copy_if_different|copy_if_newer} {||--|-t $old} $old [$old] $old",
    "{copy_directory|copy_directory_if_different|copy_directory_if_newer} {|||-t} $old [$old] $any",
    "create_hardlink $old $any",
    "create_symlink $to $any",
    "rename $old $any",
    "rm {|-r|-R|-f|-rf|-fR|--force|-x|-- -r|--r|-r --} $old [$any] {|||-f|-r|--recursive}",
    "remove {||-f|-r} $old [$any] [-f]",
    "remove_directory $old [$any]",
    "make_directory $any [$any]",
    "{touch|touch_nocreate} $any [$any]",
    "cat {|||--|-n} $old [$old]",
    "{md5sum|sha256sum} $old [$old] [$any]",
    "compare_files {|||--ignore-eol|--ignore-eol|-x} $old $old",
];

const COMMANDS: &[&str] = &[
    "file( {WRITE|APPEND} $any {\"\"|one|\"a longer text\\n\"} )",
    "write_file( $any text [APPEND] )",
    "file( {TOUCH|TOUCH_NOCREATE} $any [$any] )",
    "file( MAKE_DIRECTORY $any [$any] [RESULT r] )",
    "make_directory( $any )",
    "file( {REMOVE|REMOVE_RECURSE} $old [$any] )",
    "file( RENAME $old $any [NO_REPLACE] [RESULT r] )",
    "file( COPY_FILE $old $any [ONLY_IF_DIFFERENT] [RESULT r] )",
    "file( CREATE_LINK $old $any [COPY_ON_ERROR] [RESULT r] )",
    "file( CREATE_LINK $to $any SYMBOLIC [COPY_ON_ERROR] [RESULT r] )",
    "file( CONFIGURE OUTPUT $any CONTENT {\"\"|one|@v@} [NEWLINE_STYLE CRLF] )",
    "configure_file( $old $any [COPYONLY] {||NO_SOURCE_PERMISSIONS|USE_SOURCE_PERMISSIONS|FILE_PERMISSIONS $mode} )",
    "file( {CHMOD|CHMOD_RECURSE} $old [$old] {PERMISSIONS|FILE_PERMISSIONS} $mode [DIRECTORY_PERMISSIONS $mode] )",
    "file( {COPY|INSTALL} $old [$old] DESTINATION $any [FOLLOW_SYMLINK_CHAIN] )",
    "file( {COPY|INSTALL} $old DESTINATION $any {||NO_SOURCE_PERMISSIONS|USE_SOURCE_PERMISSIONS|PERMISSIONS $mode} \
        [FILE_PERMISSIONS $mode] [DIRECTORY_PERMISSIONS $mode] {||FILES_MATCHING} \
        {|PATTERN $name|PATTERN $name EXCLUDE|PATTERN $name PERMISSIONS $mode} )",
    "set( CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS [$mode] ) \n \
        file( {COPY|INSTALL} $old DESTINATION $any [FILES_FROM_DIR $old] )",
    "set( {ENV_MODE REL_SYMLINK|ENV_MODE SYMLINK|ENV_MODE REL_SYMLINK_OR_COPY|ENV_MODE ABS_SYMLINK_OR_COPY\
        |ENV_ALWAYS 1|unused 1} ) \n \
        file( INSTALL DESTINATION $any TYPE {FILE|PROGRAM|DIRECTORY|MODULE} [OPTIONAL] {|||RENAME $name} \
        {||MESSAGE_LAZY|MESSAGE_NEVER} FILES $old [$old] )",
    "file( READ $old r [OFFSET {0|1|3|4|50}] [LIMIT {0|1|2|4|5|9}] [HEX] )",
    "file( {SIZE|MD5|READ_SYMLINK} $old r )",
    "file( DIFFERENT r FILES $old $old )",
];

pub(crate) fn path(random: &mut Rng) -> String {
    let depth = [1, 1, 1, 2, 2, 3][random.usize(..6)];
    (0..depth).map(|_| pick(random, &NAMES)).collect::<Vec<_>>().join("/")
}

/// What a symbolic link holds. It goes up by one directory at most.
pub(crate) fn link_target(random: &mut Rng) -> String {
    match random.u8(..12) {
        0 => ".".to_owned(),
        1 => format!("../{}", pick(random, &NAMES)),
        2..=4 => path(random),
        _ => pick(random, &NAMES).to_owned(),
    }
}

/// The arguments for `cmake`, and the script to run if they do not name a tool.
pub(crate) fn step(random: &mut Rng, existing: &[&str]) -> (Vec<String>, Option<String>) {
    if random.u8(..5) < 2 {
        let form = pick(random, TOOLS);
        return (fill(random, &format!("-E {form}"), existing), None);
    }
    let form = pick(random, COMMANDS);
    let command = fill(random, form, existing).join(" ");
    let command =
        command.replace("ENV_MODE", "ENV{CMAKE_INSTALL_MODE}").replace("ENV_ALWAYS", "ENV{CMAKE_INSTALL_ALWAYS}");
    let version = pick(random, &["4.5", "4.5", "4.2"]);
    let report = "message(STATUS \"result [${r}] ${CMAKE_INSTALL_MANIFEST_FILES}\")";
    (vec!["-P".to_owned()], Some(format!("cmake_policy(VERSION {version})\nset(v value)\n{command}\n{report}\n")))
}

fn pick<'t>(random: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[random.usize(..choices.len())]
}

fn fill(random: &mut Rng, form: &str, existing: &[&str]) -> Vec<String> {
    let mut text = form.to_owned();
    for (open, close) in [('{', '}'), ('[', ']')] {
        while let (Some(start), Some(end)) = (text.find(open), text.find(close)) {
            let inner = &text[start + 1..end];
            let choices = if open == '{' { inner.split('|').collect() } else { vec![inner, ""] };
            let chosen = pick(random, &choices).to_owned();
            text.replace_range(start..=end, &chosen);
        }
    }
    let mut words = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        let is_old = !existing.is_empty() && random.u8(..8) < if word == "$old" { 7 } else { 3 };
        words.push(match word {
            "$old" | "$any" => {
                let path = if is_old { pick(random, existing).to_owned() } else { path(random) };
                match random.u8(..24) {
                    0 | 1 => format!("{path}/"),
                    2 => format!("./{path}"),
                    _ => path,
                }
            }
            "$to" => link_target(random),
            "$name" => pick(random, &NAMES).to_owned(),
            "$mode" => pick(random, &PERMISSIONS).to_owned(),
            _ => word.to_owned(),
        });
    }
    words
}
