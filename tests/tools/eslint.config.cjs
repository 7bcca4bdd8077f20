const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  { files: ["assets/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["assets/sw.js"], languageOptions: { globals: globals.serviceworker } },
  { files: ["**/*.cjs", "hooks/**/*.js", "tests/tools/*.js"], languageOptions: { globals: globals.node } },
];
