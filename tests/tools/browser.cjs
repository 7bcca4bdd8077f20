// Runs each line of standard input, a JSON string of Playwright code, against one page.
// Usage: browser.cjs CHROMIUM phone|desk [WAV FILE FOR THE MICROPHONE]

const { chromium } = require("playwright-core");
const { createInterface } = require("node:readline");

const AsyncFunction = main.constructor;
const SIZES = {
  phone: { viewport: { width: 390, height: 844 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true },
  desk: { viewport: { width: 1280, height: 800 } },
};

/** A button that has just moved takes no press, and it can move between Playwright's check and its click. */
async function tap(target) {
  const page = target.page();
  // Before its script has loaded, a page sends its forms the plain way.
  await target.waitFor();
  await page.waitForLoadState();
  let isTaken = false;
  const note = (line) => (isTaken ||= line.text() === "tapped");
  page.on("console", note);
  while (!isTaken) {
    await target.click();
    // Whatever the page logged has arrived once it has answered. It may also have been left.
    await page.evaluate(() => {}).catch(() => {});
  }
  page.off("console", note);
}

function logTaps() {
  const log = ({ target }) => target.closest("button:enabled, a, summary, label") && console.debug("tapped");
  globalThis.addEventListener("click", log, true);
}

async function main() {
  const [executablePath, size, speech] = process.argv.slice(2);
  const microphone = ["--use-fake-device-for-media-stream", `--use-file-for-fake-audio-capture=${speech}%noloop`];
  // With a profile, since a private window has no notifications.
  const browser = await chromium.launchPersistentContext("", {
    executablePath,
    args: ["--disable-gpu", "--disable-quic", ...(speech ? microphone : [])],
    permissions: ["microphone", "notifications"],
    ...SIZES[size],
  });
  const page = await browser.newPage();
  page.setDefaultTimeout(1000 * Number(process.env.HAILER_TEST_PATIENCE ?? 60));
  await page.addInitScript(logTaps);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("dialog", (dialog) => errors.push(`a dialog: ${dialog.message()}`));
  page.on("console", (line) => line.text().includes("Content Security Policy") && errors.push(line.text()));
  page.on("request", (request) => request.url().startsWith("http://127.0.0.1:") || errors.push(request.url()));
  for await (const line of createInterface({ input: process.stdin })) {
    const value = await AsyncFunction("page", "tap", JSON.parse(line))(page, tap).catch(async (error) => {
      errors.push(error.message, await page.innerText("body"));
    });
    console.log(JSON.stringify({ value, errors }));
  }
  await browser.close();
}

main();
