// hailer's plugin for OpenCode. `hailer install opencode` writes this file and hailer/, over any change to them.
//
// OpenCode has no command hooks, so this runs `hailer hook opencode` for each event and carries out what that prints.
// It decides nothing itself: with no answer from hailer, the terminal asks as usual.

import { toolStarting } from "./hailer/calls.js";
import { kind } from "./hailer/command_line.js";
import { listen } from "./hailer/orders.js";
import { Project } from "./hailer/project.js";
import { closing, opened, prompted, takeEvent } from "./hailer/turns.js";

/** @import { Json } from "./hailer/project.js" */

/**
 * One for the process, which loads the plugin for each folder, and twice where a project has its own copy.
 * @type {{projects: Map<string, Project>, hasBegun?: boolean}}
 */
const shared = (/** @type {Json} */ (globalThis).hailerPlugin ??= { projects: new Map() });

/** @param {{client: Json, directory: string, worktree?: string}} host */
export async function Hailer({ client, directory, worktree }) {
  if (shared.projects.has(directory)) return {};
  const project = new Project(client, directory, worktree ?? directory);
  shared.projects.set(directory, project);
  if (!shared.hasBegun) {
    shared.hasBegun = true;
    // Neither is awaited: the client answers only once every plugin is loaded.
    if (kind === "tui") project.inOrder(() => opened(project));
    if (kind !== "run") listen(shared.projects);
  }
  return {
    /** @param {Json} config */
    async config(config) {
      project.config = config;
    },
    /** @param {Json} input */
    async event({ event }) {
      project.inOrder(() => takeEvent(project, event.type, event.properties ?? event.data ?? {}));
    },
    /** @param {Json} _ @param {Json} output */
    async "chat.message"(_, output) {
      project.inOrder(() => prompted(project, output.message, output.parts));
    },
    /** @param {Json} call @param {Json} output */
    async "tool.execute.before"(call, output) {
      const denial = await project.inOrder(() => toolStarting(project, call, output.args));
      if (denial) throw new Error(denial);
    },
    async dispose() {
      shared.projects.delete(directory);
      await project.inOrder(() => closing(project));
    },
  };
}
