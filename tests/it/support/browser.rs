//! Real Chromium at a phone's size, signed in to the web inbox.

use super::{Rig, Value, json, on_path, source};
use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdout, Stdio},
};

pub struct Browser(Child, BufReader<ChildStdout>);

impl Browser {
    pub fn signed_in(rig: &Rig) -> Self {
        let mut node = rig.node();
        node.arg(source("tests/tools/browser.cjs")).arg(on_path("chromium"));
        let mut child = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let mut browser = Self(child, output);
        browser.run(&format!("await page.goto({})", rig.json(&["web"])["link"]));
        browser
    }

    /// Runs Playwright code, with `page` in scope. Any error on the page fails the test.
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
        self.run(&format!(
            "await page.locator('button, a, summary, label', {{ hasText: {} }}).first().tap()",
            json!(label)
        ));
    }

    #[track_caller]
    pub fn fill(&mut self, label: &str, text: &str) {
        self.run(&format!("await page.getByLabel({}).first().fill({})", json!(label), json!(text)));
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
