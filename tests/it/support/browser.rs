//! Real Chromium, signed in to the page.

use super::{Rig, Value, json, on_path, source};
use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdout, Stdio},
};

pub struct Browser(Child, BufReader<ChildStdout>);

impl Browser {
    /// At a phone's size.
    pub fn signed_in(rig: &Rig) -> Self {
        Self::start(rig, "phone", "")
    }

    pub fn at_desk(rig: &Rig) -> Self {
        Self::start(rig, "desk", "")
    }

    /// Opens a new sign-in link. The microphone plays the WAV file `speech`, once.
    pub fn start(rig: &Rig, size: &str, speech: &str) -> Self {
        let mut node = rig.node();
        node.arg(source("tests/tools/browser.cjs")).arg(on_path("chromium")).args([size, speech]);
        let mut child = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let mut browser = Self(child, output);
        browser.run(&format!("await page.goto({})", rig.json(&["web"])["link"]));
        browser
    }

    /// Runs Playwright code, with `page` and `tap` in scope. Any error on the page fails the test.
    #[track_caller]
    pub fn run(&mut self, code: &str) -> Value {
        writeln!(self.0.stdin.as_ref().unwrap(), "{}", json!(code)).unwrap();
        let mut line = String::new();
        self.1.read_line(&mut line).unwrap();
        let mut answer: Value = serde_json::from_str(&line).unwrap();
        assert_eq!(answer["errors"], json!([]), "{code}");
        answer["value"].take()
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) {
        self.run(&format!("await page.getByText({}).filter({{ visible: true }}).first().waitFor()", json!(text)));
    }

    #[track_caller]
    pub fn tap(&mut self, label: &str) {
        let found = format!("page.locator('button, a, summary, label', {{ hasText: {} }})", json!(label));
        self.run(&format!("await tap({found}.filter({{ visible: true }}).first())"));
    }

    /// Waits for an expression to hold on the page.
    #[track_caller]
    pub fn until(&mut self, condition: &str) {
        self.run(&format!("await page.waitForFunction(() => {condition})"));
    }

    /// The text of all that fits a selector, opened or not.
    pub fn text(&mut self, selector: &str) -> String {
        let texts =
            self.run(&format!("return (await page.locator({}).allTextContents()).join('\\n')", json!(selector)));
        texts.as_str().unwrap().into()
    }

    #[track_caller]
    pub fn fill(&mut self, label: &str, text: &str) {
        self.run(&format!("await page.getByLabel({}).and(page.locator('input, textarea')).filter({{ visible: true }}).first().fill({})", json!(label), json!(text)));
    }

    pub fn open(&mut self, path: &str) {
        self.run(&format!("await page.goto(new URL({}, page.url()).href)", json!(path)));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let _ = self.0.wait();
    }
}
