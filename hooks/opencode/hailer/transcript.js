// OpenCode keeps its history in a database of its own, so hailer reads this copy, in JSON Lines.

import { appendFileSync, existsSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { home } from "./hook.js";

/** @import { Chat, Json, Project } from "./project.js" */

const OUTPUT_LIMIT = 8000;

/** @param {Chat} chat */
export function transcript(chat) {
  const name = `${encodeURIComponent((chat.root ?? chat).id)}.jsonl`;
  return join(home || join(homedir(), ".local/state/hailer"), "transcripts", name);
}

/** Of a subagent, only the tokens are kept. @param {Chat} chat @param {Json} record */
export function write(chat, record) {
  if (chat.root && record.kind !== "usage") return;
  try {
    mkdirSync(dirname(transcript(chat)), { recursive: true, mode: 0o700 });
    appendFileSync(transcript(chat), `${JSON.stringify({ at: Date.now(), ...record })}\n`, { mode: 0o600 });
  } catch {
    // A full disk costs the history, and must not cost a card.
  }
}

/** @param {Chat} chat @param {Json} part */
export function writeResult(chat, { callID, state }) {
  const text = `${state.output ?? state.error ?? ""}`.slice(0, OUTPUT_LIMIT);
  write(chat, { kind: "result", id: callID, failed: state.status === "error" || Boolean(state.metadata?.exit), text });
}

/** @param {Json[]} parts */
export function wordsOf(parts) {
  return parts.flatMap((part) => (part.type === "text" && !part.synthetic ? [part.text] : [])).join("\n");
}

/**
 * Begins the transcript of a conversation that is older than it. Its tokens are left out, or a fork would count twice.
 * @param {Project} project @param {Chat} chat @param {number} before
 */
export async function copyEarlier(project, chat, before) {
  if (chat.root || existsSync(transcript(chat))) return;
  for (const { info, parts } of (await project.api("get", `/session/${chat.id}/message`)) ?? []) {
    const at = info.time.created;
    if (at >= before) continue;
    write(chat, { kind: info.role === "user" ? "prompt" : "answer", at, text: wordsOf(parts) });
    for (const part of parts.filter((/** @type {Json} */ part) => part.type === "tool")) {
      write(chat, { kind: "call", at, id: part.callID, tool: part.tool, args: part.state.input });
      writeResult(chat, part);
    }
  }
}
