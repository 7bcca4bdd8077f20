// Tool calls: holding each for hailer's rules, and knowing which one a request is about.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { watchSilence } from "./requests.js";
import { write, writeResult } from "./transcript.js";

/** @import { Chat, Json, Project } from "./project.js" */

/** What OpenCode takes for a file's name in a prompt. */
const MENTION = /(?<![\w`])@(\.?[^\s`,.]*(?:\.[^\s`,.]+)*)/g;
/** OpenCode's own, whatever an MCP server is called. */
const OWN_NAMES = ["apply_patch", "doom_loop", "external_directory", "plan_enter", "plan_exit"];

/**
 * OpenCode calls an MCP server's tool SERVER_TOOL, and rules call it mcp__SERVER__TOOL.
 * @param {Project} project @param {string} name
 */
function ruleName(project, name) {
  if (typeof name !== "string" || OWN_NAMES.includes(name)) return name;
  const servers = Object.keys(project.config.mcp ?? {}).map((server) => server.replace(/[^\w-]/g, "_"));
  const server = servers.sort((a, b) => b.length - a.length).find((one) => name.startsWith(`${one}_`));
  return server ? `mcp__${server}__${name.slice(server.length + 1)}` : name;
}

/**
 * The files that OpenCode puts into a subagent's prompt, with no call to read them.
 * @param {Project} project @param {string} text
 */
function mentioned(project, text) {
  const names = new Set([...text.matchAll(MENTION)].map((found) => found[1]).filter(Boolean));
  /** @param {string} name */
  const path = (name) => (name.startsWith("~/") ? join(homedir(), name.slice(2)) : resolve(project.worktree, name));
  return [...names].map(path).filter((file) => existsSync(file));
}

/**
 * Gives a rule's reason to refuse the call, if there is one.
 * @param {Project} project @param {Json} call @param {Json} args
 */
export async function toolStarting(project, { sessionID, callID, tool: own }, args) {
  const [chat, tool] = [await project.chat(sessionID ?? ""), ruleName(project, own)];
  chat.isInTurn = true;
  // Some servers give every call of a step the same id.
  chat.calls.set(callID, { tool, args, id_is_shared: chat.calls.has(callID) });
  write(chat, { kind: "call", id: callID, tool, args });
  watchSilence(project, chat.root ?? chat);
  // An abort ends a subagent first, which leaves its parent a moment to go on.
  if ((chat.root ?? chat).isStopping) return "The user stopped this turn.";
  const files = tool === "task" ? mentioned(project, `${args?.prompt}`) : [];
  for (const call of [...files.map((filePath) => ({ tool: "read", args: { filePath } })), { tool, args }]) {
    const denial = (await project.tell(chat, "tool_starting", call))?.deny;
    if (denial) return denial;
  }
}

/** @param {Project} project @param {Chat} chat @param {Json} part */
export async function callUpdated(project, chat, part) {
  const call = chat.calls.get(part.callID);
  if (!call || !["completed", "error"].includes(part.state?.status)) return;
  writeResult(chat, part);
  // The others with this id may still ask, so it stays until the step ends.
  if (call.id_is_shared) return;
  chat.calls.delete(part.callID);
  if (part.state.status === "completed") await project.tell(chat, "tool_finished", call);
}

/** @param {Chat} chat */
export function forgetSharedIds(chat) {
  for (const [id, call] of chat.calls) if (call.id_is_shared) chat.calls.delete(id);
}

/**
 * A request, with the call that makes it.
 * @param {Project} project @param {Chat} chat @param {string} type @param {Json} news
 */
export function withCall(project, chat, type, news) {
  const request = { ...news, id: `${news.id ?? type}`, permission: ruleName(project, news.permission) };
  return { type, request, ...chat.calls.get(news.tool?.callID) };
}
