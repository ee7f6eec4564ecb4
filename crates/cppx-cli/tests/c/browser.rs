//! Headless Chromium, driven over its DevTools pipe, so that keys and clicks do all that a person's would.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use cppx_testkit::Scratch;
use serde_json::{Value, json};

/// Chromium reads commands from descriptor 3 and answers on 4. It will not start as root with its sandbox.
const START: &str = "HOME=$PWD exec chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --disable-smooth-scrolling --user-data-dir=profile \
    $(test $(id -u) = 0 && echo --no-sandbox) --remote-debugging-pipe 3<&0 4>&1 </dev/null >/dev/null 2>&1";

/// What a test's expressions may use.
const PRELUDE: &str = r#"
    const one = selector => document.querySelector(selector);
    const all = selector => [...document.querySelectorAll(selector)];
    const frames = async count => { while (count--) await new Promise(requestAnimationFrame); };
    const middleOf = target => {
        const box = target.getBoundingClientRect();
        return [box.x + box.width / 2, box.y + box.height / 2];
    };
    // Whether all of an element is in the window, with nothing over its middle.
    const isSeen = target => {
        const box = target.getBoundingClientRect();
        return box.left >= 0 && box.top >= 0 && box.right <= innerWidth + 1 && box.bottom <= innerHeight + 1
            && target.contains(document.elementFromPoint(...middleOf(target)));
    };
    // The contrast ratio of WCAG 2.
    const contrast = (...colours) => {
        const linear = part => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
        const [a, b] = colours.map(colour => {
            const [red, green, blue] = colour.match(/[\d.]+/g).map(part => linear(part / 255));
            return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
        });
        return Math.max(a / b, b / a);
    };
"#;

/// The keys that type nothing, with the codes that Chromium scrolls by.
const NAMED_KEYS: &[(&str, u32)] = &[
    ("Backspace", 8),
    ("Tab", 9),
    ("Enter", 13),
    ("Escape", 27),
    ("PageUp", 33),
    ("PageDown", 34),
    ("End", 35),
    ("Home", 36),
    ("ArrowLeft", 37),
    ("ArrowUp", 38),
    ("ArrowRight", 39),
    ("ArrowDown", 40),
];

/// One tab. An exception that its page does not catch fails the test.
pub(super) struct Browser {
    process: Child,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    commands_sent: u64,
    /// It holds the profile, and so lives as long as the process.
    scratch: Scratch,
}

impl Browser {
    /// A light window of 1200 by 800 pixels.
    pub(super) fn new() -> Self {
        let scratch = Scratch::new(&[]);
        let mut process = scratch.shell(START).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self { process, answers, session: None, commands_sent: 0, scratch };
        let tab = browser.send("Target.createTarget", json!({ "url": "about:blank" }));
        let attached = browser.send("Target.attachToTarget", json!({ "targetId": tab["targetId"], "flatten": true }));
        browser.session = Some(attached["sessionId"].clone());
        browser.send("Page.enable", json!({}));
        browser.send("Runtime.enable", json!({}));
        browser.send("Page.addScriptToEvaluateOnNewDocument", json!({ "source": PRELUDE }));
        browser.open("empty.html", "");
        browser.resize(1200, 800);
        browser
    }

    /// Shows `text` as a file with this name, and waits until its scripts have run.
    pub(super) fn open(&mut self, name: &str, text: &str) {
        self.scratch.write(name, text);
        self.send("Page.navigate", json!({ "url": format!("file://{}", self.scratch.path(name).display()) }));
        self.value("document.readyState === 'complete' || new Promise(done => addEventListener('load', done))");
        self.settle();
    }

    pub(super) fn resize(&mut self, width: u32, height: u32) {
        let metrics = json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.send("Emulation.setDeviceMetricsOverride", metrics);
        self.wait_until(&format!("innerWidth === {width} && innerHeight === {height}"));
        self.settle();
    }

    /// `scheme` is `light` or `dark`.
    pub(super) fn prefer(&mut self, scheme: &str) {
        let features = json!([{ "name": "prefers-color-scheme", "value": scheme }]);
        self.send("Emulation.setEmulatedMedia", json!({ "features": features }));
        self.settle();
    }

    /// Presses the keys that `words` name, such as `End` or `Shift+Tab`. Any other word is typed.
    pub(super) fn press(&mut self, words: &str) {
        const SHIFT: u32 = 8;
        for word in words.split(' ') {
            let (modifiers, word) = word.strip_prefix("Shift+").map_or((0, word), |rest| (SHIFT, rest));
            if let Some(&(key, code)) = NAMED_KEYS.iter().find(|(key, _)| *key == word) {
                let text = if key == "Enter" { "\r" } else { "" };
                self.strike(json!({ "key": key, "windowsVirtualKeyCode": code, "text": text, "modifiers": modifiers }));
                continue;
            }
            for character in word.chars() {
                self.strike(json!({ "key": character, "text": character }));
            }
        }
        self.settle();
    }

    fn strike(&mut self, mut key: Value) {
        for kind in ["keyDown", "keyUp"] {
            key["type"] = kind.into();
            self.send("Input.dispatchKeyEvent", key.clone());
        }
    }

    /// Clicks the middle of the element that an expression gives.
    pub(super) fn click(&mut self, element: &str) {
        let middle = self.value(&format!("middleOf({element})"));
        for kind in ["mouseMoved", "mousePressed", "mouseReleased"] {
            let event = json!({ "type": kind, "x": middle[0], "y": middle[1], "button": "left", "clickCount": 1 });
            self.send("Input.dispatchMouseEvent", event);
        }
        self.settle();
    }

    /// The value of an expression of JavaScript, or of the promise that it gives.
    #[track_caller]
    pub(super) fn value(&mut self, expression: &str) -> Value {
        let request = json!({ "expression": expression, "awaitPromise": true, "returnByValue": true });
        let answer = self.send("Runtime.evaluate", request);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        answer["result"]["value"].clone()
    }

    /// The text of the first element that a selector finds.
    #[track_caller]
    pub(super) fn text(&mut self, selector: &str) -> String {
        self.value(&format!("one({selector:?}).textContent")).as_str().unwrap().to_owned()
    }

    /// Fails unless `condition` is true, now or within some hundreds of frames.
    #[track_caller]
    pub(super) fn wait_until(&mut self, condition: &str) {
        for _ in 0..300 {
            if self.value(condition) == true {
                return;
            }
            self.settle();
        }
        panic!("this never held: {condition}");
    }

    /// Waits for the events of scrolling and resizing, which come with the next frame.
    fn settle(&mut self) {
        self.value("frames(2)");
    }

    fn send(&mut self, method: &str, parameters: Value) -> Value {
        self.commands_sent += 1;
        let mut command = json!({ "id": self.commands_sent, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            command["sessionId"] = session.clone();
        }
        self.process.stdin.as_mut().unwrap().write_all(format!("{command}\0").as_bytes()).unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium has ended");
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            assert!(message["method"] != "Runtime.exceptionThrown" && message["error"].is_null(), "{message}");
            if message["id"] == self.commands_sent {
                return message["result"].take();
            }
        }
    }
}

impl Drop for Browser {
    /// Chromium ends when its pipe is closed, which `wait` does first.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}
