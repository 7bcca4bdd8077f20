// Runs each line of standard input, a JSON string of Playwright code, against one phone-sized page.

const { chromium } = require("playwright-core");
const { createInterface } = require("node:readline");

const AsyncFunction = main.constructor;

async function main() {
  const browser = await chromium.launch({ executablePath: process.argv[2], args: ["--disable-gpu", "--disable-quic"] });
  const page = await browser.newPage({ viewport: { width: 390, height: 844 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true });
  page.setDefaultTimeout(1000 * Number(process.env.HAILER_TEST_PATIENCE ?? 60));
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("dialog", (dialog) => errors.push(`a dialog: ${dialog.message()}`));
  page.on("console", (line) => line.text().includes("Content Security Policy") && errors.push(line.text()));
  page.on("request", (request) => request.url().startsWith("http://127.0.0.1:") || errors.push(request.url()));
  for await (const line of createInterface({ input: process.stdin })) {
    const value = await AsyncFunction("page", JSON.parse(line))(page).catch(async (error) => {
      errors.push(error.message, await page.innerText("body"));
    });
    console.log(JSON.stringify({ value, errors }));
  }
  await browser.close();
}

main();
