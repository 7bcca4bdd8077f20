// Running `hailer hook opencode`.

import { spawn } from "node:child_process";
import { kind } from "./command_line.js";

/** @import { Json } from "./project.js" */

/** @type {{program: string, home: string | null}} */
const HAILER = { program: "hailer", home: null };

export const home = HAILER.home || process.env.HAILER_HOME;

/**
 * Gives what the hook printed, `{}` if that was nothing, and null if it failed.
 * @param {string[]} options @param {Json} payload @param {AbortSignal} [signal]
 * @returns {Promise<Json | null>}
 */
export function hook(options, payload, signal) {
  const printed = new Promise((resolve, reject) => {
    const env = { ...process.env, HAILER_OPENCODE: kind, ...(home && { HAILER_HOME: home }) };
    const child = spawn(HAILER.program, ["hook", "opencode", ...options], { env, signal });
    let [output, complaint] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text) => (output += text));
    child.stderr.on("data", (text) => (complaint += text));
    child.on("error", reject);
    child.on("close", (code) => (code === 0 && (output || !complaint) ? resolve(output) : reject()));
    child.stdin.on("error", () => {}).end(JSON.stringify(payload));
  });
  return printed.then((output) => JSON.parse(output || "{}")).catch(() => null);
}
