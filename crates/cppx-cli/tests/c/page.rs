//! The page of `explain --format=html`, in headless Chromium.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

/// What a test's script may use. All that it gives to `say` comes back.
const PRELUDE: &str = r#"
    const said = [], say = value => said.push(value);
    const textOf = selector => document.querySelector(selector).textContent;
    const rowCount = () => document.querySelectorAll(".row").length;
    const press = (...keys) =>
        keys.forEach(key => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true })));
"#;

/// Explains the last line of `code`, and runs `script` in the page.
fn browse(code: &str, script: &str) -> Vec<String> {
    let scratch = Scratch::new(&[("a.c", code)]);
    let page = scratch.run(&format!("cppx explain --cc=none --format=html a.c:{}", code.lines().count())).success();
    let ending = "document.body.textContent = 'said:' + said.join('|') + ':end'";
    scratch.write(
        "page.html",
        &format!("{page}<script>{PRELUDE} try {{ {script} }} catch (e) {{ say(e) }} {ending}</script>"),
    );
    // Chromium will not start as root with its sandbox.
    let browser = "HOME=$PWD chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update --user-data-dir=profile --window-size=1200,800 \
        $(test $(id -u) = 0 && echo --no-sandbox) --dump-dom file://$PWD/page.html";
    let document = scratch.run(browser).success();
    let said = document.split_once("said:").and_then(|(_, rest)| rest.split_once(":end")).expect(&document).0;
    said.split('|').map(|value| value.replace("&lt;", "<").replace("&gt;", ">")).collect()
}

#[test(needs(Chromium))]
fn keys_and_clicks_move_through_the_steps_and_source_text_stays_text() {
    let text = r#""</script><img src=x><!--""#;
    let script = r##"
        say(textOf("#position")); say(textOf("#source .chosen"));
        press("ArrowRight"); say(textOf(".row.chosen .kind")); say(textOf("#file"));
        press("ArrowLeft"); say(textOf("#position"));
        say(rowCount()); document.querySelector(".row").click(); say(rowCount());
        press("Enter"); say(rowCount()); say(textOf("mark")); say(document.images.length);"##;
    let said = browse(&format!("#define f(x) [x]\nf({text})"), script);
    let line = format!("2f({text})");
    assert_eq!(said, ["step 1 of 6", &line, "definition", "a.c:1", "step 1 of 6", "6", "1", "6", text, "0"]);
}

#[test(needs(Chromium))]
fn only_the_rows_in_view_exist_at_a_hundred_thousand_steps() {
    let levels = (1..=14).map(|level| format!("#define m{level}(x) m{0}(x) m{0}(x)\n", level - 1));
    let code = format!("#define m0(x) x\n{}m14(a)", levels.collect::<String>());
    let script =
        r##"press("0", "End"); say(textOf("#position")); say(textOf(".row.chosen .kind")); say(rowCount() < 50);"##;
    assert_eq!(browse(&code, script), ["step 196,602 of 196,602", "result", "true"]);
}
