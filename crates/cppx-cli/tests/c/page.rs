//! The page of `explain --format=html`, in headless Chromium.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;
use serde_json::json;

use super::browser::Browser;

/// The page for the last line of `code`.
fn browse(code: &str) -> Browser {
    let scratch = Scratch::new(&[("a.c", code)]);
    let page = scratch.run(&format!("cppx explain --cc=none --format=html a.c:{}", code.lines().count())).success();
    let mut browser = Browser::new();
    browser.open("page.html", &page);
    browser
}

/// Macros `m0` to `mN`, of which each has `body` with `@` for the one before.
fn chain(levels: usize, body: &str) -> String {
    let level = |level| format!("#define m{level}(x) {}\n", body.replace('@', &format!("m{}", level - 1)));
    format!("#define m0(x) x\n{}", (1..=levels).map(level).collect::<String>())
}

/// `word1 word2 … wordN`.
fn numbered_words(count: usize) -> String {
    (1..=count).map(|number| format!("word{number}")).collect::<Vec<_>>().join(" ")
}

#[test(needs(Chromium))]
fn keys_and_clicks_move_through_the_steps_and_source_text_stays_text() {
    let text = r#""</script><img src=x><!--""#;
    let mut browser = browse(&format!("#define f(x) [x]\nf({text})"));
    assert_eq!([browser.text(".position"), browser.text(".source .chosen")], ["step 1 of 6", &format!("2f({text})")]);
    browser.press("ArrowRight");
    assert_eq!([browser.text(".row.chosen .kind"), browser.text(".file")], ["definition", "a.c:1"]);
    browser.click("one('.back')");
    assert_eq!(browser.text(".position"), "step 1 of 6");
    browser.click("one('.row')");
    assert_eq!(browser.value("all('.row').length"), 1);
    browser.press("Enter");
    assert_eq!(browser.value("[all('.row').length, document.images.length]"), json!([6, 0]));
    assert_eq!(browser.text(".row mark"), text);
}

#[test(needs(Chromium))]
fn the_answers_come_first_and_lead_to_their_source() {
    let mut browser = browse("#if 0\n#define LOST <b>\n#endif\n#define f(x) { x; }\nf(LOST)");
    assert_eq!(browser.text(".answer .text"), "{\n    LOST;\n}");
    assert_eq!(
        browser.value("one('.answers').getBoundingClientRect().bottom <= one('.panes').getBoundingClientRect().top"),
        true
    );
    browser.click("one('.answer button')");
    assert_eq!(browser.text(".source .chosen"), "2#define LOST <b>");
}

#[test(needs(Chromium))]
fn only_the_rows_in_view_exist_at_a_hundred_thousand_steps() {
    let mut browser = browse(&format!("{}m14(a)", chain(14, "@(x) @(x)")));
    browser.press("0 End");
    assert_eq!([browser.text(".position"), browser.text(".row.chosen .kind")], ["step 196,602 of 196,602", "result"]);
    assert_eq!(browser.value("all('.row').length < 50 && isSeen(one('.row.chosen'))"), true);
}

#[test(needs(Chromium))]
fn long_code_can_be_read_to_its_end_and_the_keyboard_scrolls_each_pane() {
    let words = numbered_words(1500);
    let mut browser = browse(&format!("#define all(x) x {words}\n{}all(first)", "// a comment\n".repeat(60)));
    assert_eq!(browser.text(".detail"), format!("all(first)⇒ first {words}"));

    browser.press("Tab Tab End");
    browser.wait_until("(pane => pane.scrollTop > 0 && isSeen(pane))(one('.detail'))");
    let height = "one('.detail').clientHeight";
    let before = browser.value(height).as_u64();
    browser.press("e");
    assert!(browser.value(height).as_u64() > before);
    assert_eq!(browser.text(".position"), "step 1 of 6");

    browser.press("e Escape ArrowRight");
    assert!(browser.text(".source .chosen").ends_with("word1500"));
    browser.press("Shift+Tab ArrowRight ArrowDown");
    browser.wait_until("one('.source').scrollLeft > 0 && one('.source').scrollTop > 0");
    assert_eq!(browser.text(".position"), "step 2 of 6");
}

#[test(needs(Chromium))]
fn every_step_has_its_source_or_says_that_it_has_none() {
    let mut browser = browse("#define f(x) [x]\nint n = f(1) + __STDC__ + 2;");
    let mut sources = Vec::new();
    for _ in 0..browser.value("all('.row').length").as_u64().unwrap() {
        let source = browser.value("(one('.source .chosen') ?? one('.source')).textContent");
        sources.push((browser.text(".row.chosen .kind"), source));
        browser.press("ArrowRight");
    }
    assert!(sources.iter().all(|(_, source)| source != ""), "{sources:?}");
    assert!(sources.contains(&("line".to_owned(), "2int n = f(1) + __STDC__ + 2;".into())), "{sources:?}");
}

#[test(needs(Chromium))]
fn the_big_call_among_many_is_found_by_its_size_or_by_a_search() {
    let small = "m0(a) ".repeat(150);
    let mut browser = browse(&format!("{}#define top {small}m5(Needle) {small}\ntop", chain(5, "@(x) @(x)")));
    browser.press("b");
    assert!(browser.text(".row.chosen .words").starts_with("m5(Needle)"));
    assert_eq!(browser.value("all('.row.chosen .size span')[0].textContent"), "32 tokens");
    let shares = "all('.size').map(size => parseFloat(size.style.getPropertyValue('--share')))";
    assert_eq!(browser.value(&format!("{shares}.filter(share => share > 10)")), json!([100]));

    // The search reaches into closed calls, and what is typed is neither a command nor a pattern.
    browser.press("Home / m0(needle)");
    assert_eq!([browser.text(".matches"), browser.text(".row.chosen .found")], ["1 of 48", "m0(Needle)"]);
    browser.press("Enter Enter Shift+Enter");
    assert_eq!(browser.text(".matches"), "2 of 48");
    browser.press("Escape N N");
    assert_eq!(browser.text(".matches"), "48 of 48");
    assert_eq!(browser.value("isSeen(one('.row.chosen .found'))"), true);
    browser.press("/ NEEDLE");
    assert_eq!(browser.text(".matches"), "no match");
}

#[test(needs(Chromium))]
fn a_narrow_window_shows_every_part_and_keeps_a_deep_step_readable() {
    let mut browser = browse(&format!("{}{}m40(a)", chain(40, "@(x)"), "word ".repeat(60)));
    browser.press("/ m0(a) Enter Escape");
    for (width, height) in [(400, 640), (560, 420), (800, 400), (1200, 800)] {
        browser.resize(width, height);
        let parts = "h1, button, input, summary, .position, .matches, .answers, .source, .steps, .detail, .row.chosen";
        let unseen = format!("all('{parts}').filter(part => !isSeen(part)).map(part => part.outerHTML)");
        assert_eq!(browser.value(&unseen), json!([]), "{width}");
        assert_eq!(browser.value("all('.source, .steps, .detail').every(pane => pane.clientHeight >= 40)"), true);
        assert_eq!(browser.value("one('.row.chosen .words').clientWidth >= 150"), true, "{width}");
        assert_eq!(browser.value("document.documentElement.scrollWidth <= innerWidth"), true, "{width}");
    }
    browser.resize(400, 640);
    browser.press("Home");
    assert_eq!(browser.value("isSeen(one('.source mark')) && one('.source mark').textContent"), "m40");
}

#[test(needs(Chromium))]
fn all_text_has_contrast_in_light_and_in_dark() {
    let mut browser = browse("#define f(x) f x\n#define g(x) f(x)\nint n = g(1);");
    browser.press("/ f(");
    let faded = r#"{
        const behind = part => {
            const colour = getComputedStyle(part).backgroundColor;
            return colour === "rgba(0, 0, 0, 0)" ? behind(part.parentElement) : colour;
        };
        all(".explanation *").filter(part => contrast(getComputedStyle(part).color, behind(part)) < 4.5)
            .map(part => part.outerHTML)
    }"#;
    for (scheme, is_dark) in [("light", false), ("dark", true)] {
        browser.prefer(scheme);
        assert_eq!(browser.value(faded), json!([]), "{scheme}");
        let paper = "getComputedStyle(one('.explanation')).backgroundColor";
        assert_eq!(browser.value(&format!("contrast({paper}, '0 0 0') < 2")), is_dark);
    }
}

#[test(needs(Chromium))]
fn a_second_view_in_the_page_keeps_to_its_own_data() {
    let mut browser = browse("#define f(x) [x]\nf(1)");
    browser.value(
        "const holder = document.body.appendChild(document.createElement('div'));
        new ExplanationView(holder, { omitted: 0, files: [], steps: [] });
        const note = text => ['note', 0, text, [''], false, null, null, null];
        new ExplanationView(holder, { omitted: 3, files: [], steps: [note('one'), note('two')] }).focus()",
    );
    browser.press("ArrowRight");
    assert_eq!(browser.value("all('.position').map(part => part.textContent)"), json!(["step 1 of 6", "step 2 of 2"]));
    assert!(browser.text(".cut").contains("3 later calls"));
}
