// The sessions in one folder, and the ways to reach OpenCode and hailer about them.

import { setTimeout } from "node:timers/promises";
import { flags } from "./command_line.js";
import { hook } from "./hook.js";
import { transcript } from "./transcript.js";

/** @typedef {Record<string, any>} Json */
/**
 * @typedef {object} Chat One of OpenCode's sessions.
 * @property {string} id
 * @property {Chat} [root] For a subagent, the session that a person talks to.
 * @property {string} [agent]
 * @property {string} [model]
 * @property {Map<string, Call>} calls Those under way, by their ids.
 * @property {Map<string, AbortController>} requests What it waits on, each with the means to end its hook.
 * @property {boolean} [isInTurn]
 * @property {boolean} [isStopping] hailer has told it to end this turn.
 * @property {boolean} [isDeleted]
 * @property {boolean} [isRetrying] hailer has been told that it waits to call the model again.
 * @property {string} [prompt] One that may yet start a turn. Empty once hailer knows of it.
 * @property {string} [unread] The id of a prompt that the model has not been given.
 * @property {NodeJS.Timeout} [silence]
 * @property {Step} step
 */
/**
 * @typedef {object} Call
 * @property {string} tool
 * @property {unknown} args
 * @property {boolean} [id_is_shared] Another call has the same id, so a request could be about either.
 */
/**
 * @typedef {object} Step One call to the model, and what came of it.
 * @property {string[]} said
 * @property {boolean} [isAnswer] The model had finished, and only a prompt that came meanwhile made it go on.
 * @property {string[]} [answers] What it said in the turn's earlier steps of that kind.
 * @property {string} [error]
 * @property {boolean} [isCut] The turn was ended at the desk.
 * @property {boolean} [isDenied] hailer refused a request, and OpenCode then drops the others that are open.
 * @property {string} [reason] That refusal's. It is the next prompt if the turn ends before the model has read it.
 */

const PATIENCE_MS = 20_000;

/** It keeps no process from ending. @param {number} ms */
export const sleep = (ms) => setTimeout(ms, undefined, { ref: false });

export class Project {
  /** @type {Map<string, Chat>} */
  chats = new Map();
  /** @type {Promise<unknown>} */
  queue = Promise.resolve();
  /** What the command line chose, until a prompt has been given. @type {{agent?: string, model?: string}} */
  chosen = { agent: flags.agent, model: flags.model };
  /** OpenCode's settings. @type {Json} */
  config = {};
  /** The session that was last opened or prompted. @type {Chat | undefined} */
  current;

  /** @param {Json} client @param {string} folder @param {string} worktree */
  constructor(client, folder, worktree) {
    this.client = client;
    this.folder = folder;
    this.worktree = worktree;
  }

  /**
   * Keeps hailer's events in order. No failure here reaches OpenCode.
   * @template T @param {() => Promise<T>} work
   */
  inOrder(work) {
    const done = this.queue.then(work).catch(() => undefined);
    this.queue = done;
    return done;
  }

  /**
   * Undefined if it failed. The client's public members lack the routes that answer a request.
   * @param {"get" | "post"} method @param {string} url @param {Json} [body] @returns {Promise<any>}
   */
  api(method, url, body) {
    const call = async () => {
      const { response, data } = await this.client._client[method]({ url, body });
      return response.ok ? (data ?? null) : undefined;
    };
    return Promise.race([call().catch(() => undefined), sleep(PATIENCE_MS)]);
  }

  /** @param {string} id @returns {Promise<Chat>} */
  async chat(id) {
    const info = id && !this.chats.has(id) ? await this.api("get", `/session/${id}`) : undefined;
    const parent = info?.parentID && (await this.chat(info.parentID));
    const blank = { calls: new Map(), requests: new Map(), step: { said: [] } };
    const chat = this.chats.get(id) ?? { id, root: parent?.root ?? parent, agent: info?.agent, ...blank };
    this.chats.set(id, chat);
    return chat;
  }

  /** A session with its subagents. @param {Chat} root */
  family(root) {
    return [...this.chats.values()].filter((chat) => (chat.root ?? chat) === root);
  }

  /** @param {Chat} chat @param {string} event @param {Json} more */
  payload(chat, event, more) {
    const subagent = chat.root && { agent_id: chat.id, agent_type: chat.agent };
    const conversation = chat.id && { session_id: (chat.root ?? chat).id, transcript_path: transcript(chat) };
    return { event, cwd: this.folder, ...conversation, ...subagent, ...more };
  }

  /** @param {Chat} chat @param {string} event @param {Json} [more] */
  tell(chat, event, more = {}) {
    return hook([], this.payload(chat, event, more), AbortSignal.timeout(PATIENCE_MS));
  }
}
