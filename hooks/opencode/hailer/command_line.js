// How OpenCode was started. The plugin runs in a worker, whose `process.argv` is not OpenCode's.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";

function words() {
  if (process.platform === "linux") return readFileSync("/proc/self/cmdline", "utf8").split("\0");
  return execFileSync("ps", ["-o", "args=", "-p", `${process.pid}`], { encoding: "utf8" }).trim().split(" ");
}

const { values, positionals } = parseArgs({
  args: words().slice(1),
  strict: false,
  options: {
    session: { type: "string", short: "s" },
    continue: { type: "boolean", short: "c" },
    model: { type: "string", short: "m" },
    agent: { type: "string" },
    interactive: { type: "boolean", short: "i" },
    // Named so that their values are not taken for a command.
    prompt: { type: "string" },
    "log-level": { type: "string" },
  },
});

/** @type {Record<string, any>} */
export const flags = values;

/** They load plugins too, but like `run` they have no terminal to report, and take no replies. */
const CHORES = "agent auth db debug export github import mcp models plug plugin pr providers session stats".split(" ");

const first = CHORES.includes(positionals[0]) ? "run" : positionals[0];
const command = ["run", "serve", "web", "acp"].find((name) => name === first);

export const kind = flags.mini || flags.interactive ? "mini" : (command ?? "tui");
