// Has 64 clients ask the generate API for a minute, compares each answer with what `seed generate` writes, and samples
// the server's memory. Usage: node scripts/bench-serve.mjs PATH_TO_SEED. It exits with 1 on a wrong answer, or
// if memory still grew in the second half of the run.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

const CLIENTS = 64;
const SECONDS = 60;
const SECONDS_A_SAMPLE = 10;
/** More than the server keeps blueprints for, so that it also solves and forgets. */
const SEEDS = 12;
/** How far a later sample of memory may lie above the one at half time, when all threads have been started. */
const MOST_GROWTH = 1.05;

const seed = process.argv[2];
const project = ["--schema=template:shop", "--quiet"];
const expected = Array.from({ length: SEEDS }, (_, at) => execFileSync(seed, ["generate", ...project, `--seed=${at}`]));
const server = spawn(seed, ["serve", "--port=0", ...project], { stdio: ["ignore", "pipe", "inherit"] });
const url = String(await once(server.stdout, "data")).trim();
const end = Date.now() + SECONDS * 1000;
const counts = { right: 0, busy: 0, wrong: 0 };

/** @param {number} first */
async function client(first) {
  for (let turn = first; Date.now() < end; turn++) {
    const response = await fetch(`${url}/api/seeds/default/generate?seed=${turn % SEEDS}`);
    const isRight = expected[turn % SEEDS].equals(Buffer.from(await response.arrayBuffer()));
    counts[isRight ? "right" : response.status === 429 ? "busy" : "wrong"]++;
    await sleep(Number(response.headers.get("retry-after")) * 1000);
  }
}

/** @type {number[]} */
const mebibytes = [];
const sample = () => mebibytes.push(Number(execFileSync("ps", ["-o", "rss=", "-p", `${server.pid}`])) >> 10);
const sampling = setInterval(sample, SECONDS_A_SAMPLE * 1000);
try {
  await Promise.all(Array.from({ length: CLIENTS }, (_, first) => client(first)));
} finally {
  clearInterval(sampling);
  server.kill();
}
console.log({ ...counts, mebibytes });
const settled = mebibytes.slice(SECONDS / SECONDS_A_SAMPLE / 2 - 1);
const hasGrown = Math.max(...settled) > settled[0] * MOST_GROWTH;
process.exitCode = counts.wrong > 0 || counts.right === 0 || hasGrown ? 1 : 0;
