// Replies and `/stop`, which hailer hands to a hook that waits for them.

import { extname } from "node:path";
import { pathToFileURL } from "node:url";
import { flags, kind } from "./command_line.js";
import { hook } from "./hook.js";
import { sleep } from "./project.js";

/** @import { Chat, Json, Project } from "./project.js" */

const LISTEN_AGAIN_MS = 3000;
const [FORKED_WITHIN_MS, LOOK_EVERY_MS] = [30_000, 300];

/** Each run of the hook brings one order. @param {Map<string, Project>} projects */
export async function listen(projects) {
  for (;;) {
    const order = await hook(["--listen"], {});
    const project = projects.get(order?.folder) ?? [...projects.values()][0];
    if (project && order?.order === "prompt") await prompt(project, order).catch(() => {});
    else if (project && order?.order === "stop") await stop(project, await project.chat(order.conversation));
    else await sleep(LISTEN_AGAIN_MS);
  }
}

/** @param {Project} project @param {Chat} root */
export async function stop(project, root) {
  const [family, wasInTurn] = [project.family(root), root.isInTurn];
  const open = family.flatMap((chat) => [...chat.requests.keys()]);
  for (const chat of family) chat.isStopping = chat.isInTurn;
  if ((await project.api("post", `/session/${root.id}/abort`)) === undefined) {
    for (const chat of family) chat.isStopping = false;
    return;
  }
  // An abort leaves its dialogs on the screen.
  for (const id of open) {
    if (id.startsWith("que")) await project.api("post", `/question/${id}/reject`);
    else await project.api("post", `/permission/${id}/reply`, { reply: "reject" });
  }
  if (!wasInTurn) await project.inOrder(() => project.tell(root, "interrupted"));
}

/** @param {string} path */
function imagePart(path) {
  const mime = `image/${extname(path).slice(1).replace("jpg", "jpeg")}`;
  return { type: "file", mime, url: pathToFileURL(path).href };
}

/**
 * Left out, these would be the defaults, and a reply would end plan mode.
 * @param {Project} project @param {Json} session
 */
function settings({ chosen }, session) {
  const agent = chosen.agent ?? session.agent;
  if (chosen.model) {
    const [providerID, ...name] = chosen.model.split("/");
    return { agent, model: { providerID, modelID: name.join("/") } };
  }
  if (!session.model) return { agent };
  const { providerID, id, variant } = session.model;
  return { agent, model: { providerID, modelID: id }, variant: variant === "default" ? undefined : variant };
}

/**
 * `--fork` copies the conversation a moment after the terminal is up. A prompt before that would open an empty one.
 * @param {Project} project @returns {Promise<string | undefined>} The copy's id, once it has stopped growing.
 */
async function awaitFork(project) {
  let copied;
  for (let waited = 0; waited < FORKED_WITHIN_MS; waited += LOOK_EVERY_MS) {
    const copy = [...project.chats.values()].find((chat) => chat.id && chat.id !== flags.session && !chat.root);
    const count = copy && (await project.api("get", `/session/${copy.id}/message`))?.length;
    if (copy && count && count === copied) return copy.id;
    copied = count;
    await sleep(LOOK_EVERY_MS);
  }
}

/** False if OpenCode did not take it. @param {Project} project @param {Json} order */
export async function prompt(project, { conversation, text, images = [] }) {
  const copy = flags.fork && kind === "tui" && !project.current?.id ? await awaitFork(project) : undefined;
  conversation ||= copy;
  const isNew = !conversation || project.chats.get(conversation)?.isDeleted;
  const session = await (isNew ? project.api("post", "/session", {}) : project.api("get", `/session/${conversation}`));
  if (!session?.id) return false;
  if (isNew) await project.api("post", "/tui/select-session", { sessionID: session.id });
  const parts = [...(text ? [{ type: "text", text }] : []), ...images.map(imagePart)];
  const body = { ...settings(project, session), parts };
  return (await project.api("post", `/session/${session.id}/prompt_async`, body)) !== undefined;
}
