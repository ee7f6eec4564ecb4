//! The flame graph of `profile --format=svg`, in headless Chromium. Times differ from run to run, so no test counts on
//! which frame is the wider.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;
use serde_json::json;

use super::browser::Browser;

const CODE: &str = "#define leaf(x) x\n#define left(x) leaf(x) leaf(x)\n#define right(x) leaf(x)\n";

/// The graph of a file that calls `left` and `right` on each of many lines.
fn browse(name: &str) -> Browser {
    let scratch = Scratch::new(&[(name, &format!("{CODE}{}", "left(1) right(2)\n".repeat(2000)))]);
    let picture = scratch.execute("cppx", &["profile", "--cc=none", "-nostdinc", "--format=svg", name]).success();
    let mut browser = Browser::new();
    browser.open("flame.svg", &picture);
    browser.value(
        "const frameNamed = name => all('#frames g').find(frame => frame.dataset.name === name);
        const widthOf = frame => Math.round(frame.querySelector('rect').getBoundingClientRect().width);
        const shownNames = () => all('#frames g').filter(widthOf).map(frame => frame.dataset.name);
        const zoomed = () => all('#frames .above').filter(widthOf).length;",
    );
    browser
}

#[test(needs(Chromium))]
fn like_frames_are_merged_and_a_click_zooms_and_there_is_a_way_back() {
    let mut browser = browse("a.c");
    let macros = "shownNames().filter(name => /^(le|ri)/.test(name)).sort()";
    assert_eq!(browser.value(macros), json!(["leaf", "leaf", "left", "right"]));
    assert!(browser.text("[data-name=left] title").contains("2,000 calls, the longest at a.c:"));

    browser.click("frameNamed('left')");
    assert_eq!(browser.value("shownNames()"), json!(["all", "a.c", "left", "leaf"]));
    assert_eq!(browser.value("widthOf(frameNamed('left'))"), 1180);
    browser.click("frameNamed('left').nextElementSibling");
    assert_eq!(browser.value("zoomed()"), 3);
    browser.click("one('#back')");
    assert_eq!(browser.value("zoomed()"), 2);
    browser.click("one('#reset')");
    assert_eq!(browser.value(macros), json!(["leaf", "leaf", "left", "right"]));
}

#[test(needs(Chromium))]
fn the_keyboard_searches_moves_and_zooms() {
    let mut browser = browse("a.c");
    browser.press("/ ^lea");
    assert_eq!(browser.value("all('.found').map(frame => frame.dataset.name)"), json!(["leaf", "leaf"]));
    assert!(browser.text("#matches").starts_with("2 found, "));

    browser.press("Escape / right");
    let share = browser.text("#matches").replace("1 found, ", "");
    assert!(browser.text("[data-name=right] title").contains(&format!(" {share},")), "{share}");
    browser.press("Enter Enter");
    assert_eq!(browser.value("shownNames()"), json!(["all", "a.c", "right", "leaf"]));
    browser.press("ArrowDown");
    assert!(browser.text("#status").starts_with("leaf: "));
    browser.press("Enter Escape Escape ArrowDown");
    assert_eq!(browser.value("zoomed()"), 0);

    // A match that the zoom hides is brought back.
    browser.press("n Enter / left Enter");
    assert_eq!(browser.value("isSeen(one('.chosen rect')) && one('.chosen').dataset.name"), "left");
    browser.press("Home n ArrowRight");
    let after_right = browser.value("one('.chosen').dataset.name");
    browser.press("ArrowLeft");
    assert_ne!(browser.value("one('.chosen').dataset.name"), after_right);

    // A match under another adds no time.
    browser.press("/ a.c|^le");
    assert!(browser.text("[data-name='a.c'] title").contains(&browser.text("#matches").replace("4 found,", "")));
}

#[test(needs(Chromium))]
fn a_name_stays_text_and_a_narrow_or_dark_window_shows_the_controls() {
    let name = "\"'><script>]]>&amp;(.c";
    let mut browser = browse(name);
    assert_eq!(browser.value("all('script').length"), 1);
    browser.press("/ ;(.c Enter Enter");
    assert_eq!(browser.text(".chosen text"), name);

    browser.resize(400, 600);
    assert_eq!(browser.value("widthOf(one('.chosen'))"), 380);
    assert_eq!(browser.value("all('button, input, #matches, #status').every(isSeen)"), true);
    let pairs = "[['#heading text', '.paper'], ['.chosen text', '.chosen rect'], ['.above text', '.above rect']]";
    let fills = "pair.map(part => getComputedStyle(one(part)).fill)";
    for (scheme, is_dark) in [("light", false), ("dark", true)] {
        browser.prefer(scheme);
        assert_eq!(browser.value(&format!("{pairs}.every(pair => contrast(...{fills}) >= 4.5)")), true, "{scheme}");
        assert_eq!(browser.value("contrast(getComputedStyle(one('.paper')).fill, '0 0 0') < 2"), is_dark);
    }
}
