// An OpenCode plugin that loads hailer's, and shows it an OpenCode that has changed as disguise.json says.

import { readFileSync } from "node:fs";
import { Hailer } from "../real/hailer.js";

const { version, rename, hide, moveRoutes, minute } = JSON.parse(readFileSync(new URL("../disguise.json", import.meta.url)));

if (minute) {
  const real = globalThis.setTimeout;
  globalThis.setTimeout = (work, ms, ...rest) => real(work, ms === 60_000 && work.name === "report" ? minute : ms, ...rest);
}

export async function Disguise(host) {
  const real = host.client._client;
  const _client = {
    get: async (call) => {
      const answer = await real.get(call);
      return version && call.url === "/global/health" ? { ...answer, data: { version } } : answer;
    },
    // No request has that id, so OpenCode answers as it would for a route that is gone.
    post: (call) => real.post(moveRoutes ? { ...call, url: call.url.replace("/per_", "/per_gone") } : call),
  };
  const hooks = await Hailer({ ...host, client: { _client } });
  const event = async ({ event }) => {
    if (hide && event.type.startsWith("permission.")) return;
    await hooks.event({ event: { ...event, type: event.type.replace("permission.", rename ?? "permission.") } });
  };
  return { ...hooks, event };
}
