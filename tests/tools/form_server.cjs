// An MCP server with one tool, which shows the form that it is given and returns the answer.
const lines = require("node:readline").createInterface({ input: process.stdin });
const send = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }));

lines.on("line", (line) => {
  const { id, method, params, result } = JSON.parse(line);
  if (method === "initialize") {
    const serverInfo = { name: "forms", version: "1" };
    send({ id, result: { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo } });
  } else if (method === "tools/list") {
    send({ id, result: { tools: [{ name: "ask", description: "Shows a form", inputSchema: { type: "object" } }] } });
  } else if (method === "tools/call") {
    send({ id: `form-${id}`, method: "elicitation/create", params: params.arguments });
  } else if (method === undefined) {
    send({ id: Number(id.slice(5)), result: { content: [{ type: "text", text: JSON.stringify(result) }] } });
  } else if (id !== undefined) {
    send({ id, error: { code: -32601, message: "no such method" } });
  }
});
