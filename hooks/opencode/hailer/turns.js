// From OpenCode's events to hailer's.

import { callUpdated, forgetSharedIds, withCall } from "./calls.js";
import { flags, kind } from "./command_line.js";
import { prompt } from "./orders.js";
import { ANSWERED, ASKED, answered, ask, closeAll, endSilence, watchSilence } from "./requests.js";
import { copyEarlier, wordsOf, write } from "./transcript.js";

/** @import { Chat, Json, Project } from "./project.js" */

const LONG_WAIT_MINUTES = 2;
const RUN_REFUSED = "It needed a permission, which `opencode run` refuses by itself.";

/** The terminal opens on an earlier conversation, or on none. @param {Project} project */
export async function opened(project) {
  /** @type {Json[]} */
  const sessions = (flags.continue && (await project.api("get", "/session"))) || [];
  const earlier = flags.session ?? sessions.find((one) => !one.parentID)?.id;
  const chat = await project.chat((!flags.fork && earlier) || "");
  project.current = chat;
  if (chat.id) await copyEarlier(project, chat, Date.now()).catch(() => {});
  await project.tell(chat, "started");
}

/** OpenCode quits, or loads its settings again. @param {Project} project */
export async function closing(project) {
  for (const chat of project.chats.values()) {
    await closeAll(project, chat, "gone");
    chat.step.isCut = true;
    if (chat.isInTurn) await endTurn(project, chat);
  }
}

/** @param {Project} project @param {Json} message @param {Json[]} parts */
export async function prompted(project, message, parts) {
  const chat = await project.chat(message.sessionID);
  Object.assign(chat, { agent: message.agent, model: message.model?.modelID, prompt: wordsOf(parts), unread: message.id });
  Object.assign(project, { chosen: {}, current: chat.root ?? chat });
  await copyEarlier(project, chat, message.time?.created).catch(() => {});
  write(chat, { kind: "prompt", text: chat.prompt });
  // Otherwise hailer is told once the turn starts: another plugin can add a prompt that starts none.
  if (chat.isInTurn) await tellPrompt(project, chat);
}

/** @param {Project} project @param {Chat} chat */
async function tellPrompt(project, chat) {
  const text = chat.prompt;
  if (!chat.isInTurn) chat.step = { said: [] };
  Object.assign(chat, { isInTurn: true, prompt: "" });
  await project.tell(chat, chat.root ? "subagent_started" : "prompted", { text });
}

/** @param {Project} project @param {Chat} chat */
async function endTurn(project, chat) {
  const { answers = [], said, error, isCut, isDenied, reason } = chat.step;
  await closeAll(project, chat);
  forgetSharedIds(chat);
  const isEnded = isCut || chat.isStopping;
  chat.isInTurn = chat.isStopping = chat.isRetrying = false;
  // A refusal can end the turn before the model has read its reason, or a reply that came meanwhile.
  const text = reason ?? (isDenied && chat.unread ? "The user denied that." : undefined);
  const goesOn = text && !isEnded && !error && (await prompt(project, { conversation: (chat.root ?? chat).id, text }));
  if (chat.root) return project.tell(chat, "subagent_stopped");
  if (isEnded) return project.tell(chat, "interrupted");
  if (error) return project.tell(chat, "failed", { text: error });
  if (goesOn) return;
  return project.tell(chat, "stopped", { text: [...answers, ...said].join("\n\n") });
}

/**
 * A provider can ask for a wait of hours, which OpenCode sits out within the turn.
 * @param {Project} project @param {Chat} chat @param {Json} status
 */
async function statusChanged(project, chat, { type, message, next }) {
  const [root, minutes] = [chat.root ?? chat, Math.round((next - Date.now()) / 60_000)];
  if (type === "retry" && minutes >= LONG_WAIT_MINUTES) {
    chat.isRetrying = true;
    await project.tell(root, "failed", { text: `${message}\nOpenCode tries again by itself in ${minutes} minutes.` });
  } else if (chat.isRetrying) {
    chat.isRetrying = false;
    await project.tell(root, "prompted", { text: "" });
  } else if (!chat.isInTurn && chat.prompt !== undefined) {
    await tellPrompt(project, chat);
  }
}

/** @param {Project} project @param {Chat} chat @param {Json} part */
async function partUpdated(project, chat, part) {
  await callUpdated(project, chat, part);
  // A fork repeats its parent's parts.
  if (!chat.isInTurn) return;
  if (part.type === "step-start") {
    const { answers = [], said, isAnswer } = chat.step;
    chat.step = { said: [], answers: [...answers, ...(isAnswer ? said : [])] };
    if (!chat.unread) chat.prompt = undefined;
  } else if (part.type === "step-finish") {
    const model = chat.root ? undefined : chat.model;
    write(chat, { kind: "usage", id: part.id, tokens: part.tokens, cost: part.cost, model });
    chat.step.isAnswer = part.reason === "stop" && Boolean(chat.unread);
    forgetSharedIds(chat);
    await closeAll(project, chat);
  } else if (part.type === "text" && part.time?.end && !part.synthetic) {
    chat.step.said.push(part.text);
    write(chat, { kind: "answer", text: part.text });
  }
}

/** @param {Project} project @param {string} type @param {Json} news */
export async function takeEvent(project, type, news) {
  const id = news.sessionID ?? news.part?.sessionID ?? news.info?.sessionID;
  // A request that names no session can only be that of one at work.
  const atWork = () => [...project.chats.values()].find((one) => one.isInTurn);
  const chat = id ? await project.chat(id) : (ASKED.test(type) || ANSWERED.test(type)) && atWork();
  if (!chat) return;
  await endSilence(project, chat.root ?? chat);
  if (type === "message.part.updated") {
    await partUpdated(project, chat, news.part ?? {});
  } else if (type === "message.updated") {
    // Ids rise with time, and an answer names the last prompt that it has seen.
    if (chat.unread && news.info?.parentID >= chat.unread) chat.unread = undefined;
  } else if (type === "session.idle" || (type === "session.status" && news.status?.type === "idle")) {
    if (chat.isInTurn) await endTurn(project, chat);
  } else if (type === "session.status") {
    await statusChanged(project, chat, news.status ?? {});
  } else if (type === "session.error") {
    if (news.error?.name === "MessageAbortedError") chat.step.isCut = true;
    else chat.step.error = `${news.error?.data?.message ?? news.error?.name}`;
  } else if (type === "session.created") {
    if (!news.info?.parentID) await project.tell(chat, "started");
  } else if (type === "session.deleted") {
    // The terminal is still there, and the next reply opens a new conversation in it.
    chat.isDeleted = kind === "tui" && chat === project.current;
    if (!news.info?.parentID && !chat.isDeleted) await project.tell(chat, "ended");
  } else if (ANSWERED.test(type)) {
    const reply = news.reply ?? type.split(".").pop();
    if (kind === "run" && reply === "reject") chat.step.error = RUN_REFUSED;
    await answered(project, chat, news.requestID ?? news.permissionID ?? news.id, reply);
  } else if (ASKED.test(type)) {
    ask(project, chat, withCall(project, chat, type, news));
  }
  watchSilence(project, chat.root ?? chat);
}
