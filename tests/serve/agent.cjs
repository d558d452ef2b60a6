// Usage: agent.cjs CALLS COMMAND...  Starts an MCP server, makes the calls, and prints what it offered and answered.

const { Client } = require("@modelcontextprotocol/sdk/client/index.js");
const { StdioClientTransport } = require("@modelcontextprotocol/sdk/client/stdio.js");

const PATIENT = { timeout: 300_000 };

/** @type {(calls: string, command: string, ...args: string[]) => Promise<void>} */
async function main(calls, command, ...args) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StdioClientTransport({ command, args, env: process.env }));
  const tools = Object.fromEntries((await client.listTools()).tools.map((tool) => [tool.name, tool.inputSchema]));
  const answers = [];
  for (const [name, values] of JSON.parse(calls)) {
    const { isError = false, content } = await client.callTool({ name, arguments: values }, undefined, PATIENT);
    answers.push({ isError, text: content[0].text });
  }
  /** @type {Record<string, string>} */
  const resources = {};
  for (const { uri } of (await client.listResources()).resources) {
    resources[uri] = (await client.readResource({ uri }, PATIENT)).contents[0].text;
  }
  await client.close();
  console.log(JSON.stringify({ tools, answers, resources }));
}

void main(...process.argv.slice(2));
