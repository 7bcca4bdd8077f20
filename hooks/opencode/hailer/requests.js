// What OpenCode waits on: a hook for each request, until the phone or the desk has answered.

import { kind } from "./command_line.js";
import { hook } from "./hook.js";
import { stop } from "./orders.js";
import { sleep } from "./project.js";

/** @import { Chat, Json, Project } from "./project.js" */

/** Wider than the names in use, so that a new kind of request still gets a card. */
export const ASKED = /[.](asked|requested|required)$|^permission[.]updated$/;
export const ANSWERED = /[.](replied|rejected|answered|resolved|cancell?ed)$/;

/** With `--auto`, OpenCode answers its own request within this time. */
const AUTO_MS = 200;
const ASK_AGAIN_MS = 3000;
const SILENCE_MS = 60_000;
const SILENCE = "silence";

/**
 * Runs for as long as the request is open, beside the queue.
 * @param {Project} project @param {Chat} chat @param {Json} asked
 */
export async function ask(project, chat, asked) {
  const [{ id }, closed] = [asked.request, new AbortController()];
  // `opencode run` answers every request itself.
  if (kind === "run" || chat.requests.has(id)) return;
  chat.requests.set(id, closed);
  const [health] = await Promise.all([project.api("get", "/global/health"), sleep(AUTO_MS)]);
  /** @param {Json} more */
  const wait = async (more) => {
    const payload = project.payload(chat, "asked", { version: health?.version, ...more });
    return closed.signal.aborted ? null : hook(["--wait"], payload, closed.signal);
  };
  while (chat.requests.get(id) === closed) {
    const answer = await wait(asked);
    if (chat.requests.get(id) !== closed || (answer && !answer.url)) return;
    if (answer) {
      chat.requests.delete(id);
      if (await deliver(project, chat, id, answer)) return;
      chat.requests.set(id, closed);
    }
    // The hook failed, or OpenCode would not take its answer.
    if (await wait({ type: "stuck", request: { id } })) return;
    // hailer cannot be run at all, as in the middle of an upgrade.
    await sleep(ASK_AGAIN_MS);
  }
}

/**
 * False if the request may still be open.
 * @param {Project} project @param {Chat} chat @param {string} id @param {Json} answer
 */
async function deliver(project, chat, id, answer) {
  if (answer.refuses) Object.assign(chat.step, { isDenied: true, reason: answer.reason });
  if (answer.stops) await stop(project, chat.root ?? chat);
  if ((await project.api("post", answer.url, answer.body)) !== undefined) return true;
  const open = await project.api("get", `/${answer.url.split("/")[1]}`);
  return Array.isArray(open) && !open.some((one) => one.id === id);
}

/** Whether what ends its requests now is hailer's doing, and not the desk's. @param {Chat} chat */
const isRefusing = (chat) => chat.step.isDenied || chat.isStopping;

/** @param {Project} project @param {Chat} chat @param {string} id @param {string} reply */
export async function answered(project, chat, id, reply) {
  if (!chat.requests.has(id)) return;
  const isRefused = reply === "reject" || reply === "rejected";
  if (isRefused && isRefusing(chat)) return close(project, chat, id, "dropped");
  // A refusal at the desk ends the turn, unless it has a reason.
  if (isRefused) chat.step.isCut = true;
  await close(project, chat, id, reply === "once" || reply === "always" ? "allowed" : "desk");
}

/** @param {Project} project @param {Chat} chat @param {string} id @param {string} how */
async function close(project, chat, id, how) {
  const closed = chat.requests.get(id);
  if (!closed) return;
  chat.requests.delete(id);
  // Once its hook has ended, hailer refuses the phone's answer as too late, and takes the desk to have answered.
  if (how === "allowed" || how === "desk") closed.abort();
  await project.tell(chat, "answered", { request: { id }, how });
  closed.abort();
}

/** @param {Project} project @param {Chat} chat */
export async function closeAll(project, chat, how = isRefusing(chat) ? "dropped" : "desk") {
  for (const id of [...chat.requests.keys()]) await close(project, chat, id, how);
}

/**
 * A version that hailer does not know may wait with no event at all. Of one that it knows, hailer ignores this.
 * @param {Project} project @param {Chat} root
 */
export function watchSilence(project, root) {
  const isAsking = () => project.family(root).some((chat) => chat.requests.size > 0);
  const report = () => isAsking() || ask(project, root, { type: SILENCE, request: { id: SILENCE } });
  clearTimeout(root.silence);
  if (root.isInTurn) root.silence = setTimeout(report, SILENCE_MS).unref();
}

/** @param {Project} project @param {Chat} root */
export function endSilence(project, root) {
  clearTimeout(root.silence);
  return close(project, root, SILENCE, "desk");
}
