#!/usr/bin/env node
// Runs the program for this platform as if it had been started itself: its arguments, streams, signals and exit code.

import { spawn } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const IS_WINDOWS = process.platform === "win32";
/** @type {NodeJS.Signals[]} */
const SIGNALS = IS_WINDOWS ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

const programs = fileURLToPath(new URL("../programs", import.meta.url));
const platform = `${process.platform}-${process.arch}`;
const program = join(programs, platform, IS_WINDOWS ? "seed.exe" : "seed");

/** @type {(cause: string) => never} */
function fail(cause) {
  console.error(`error: ${cause}`);
  console.error("  help: in seed's source, `python3 scripts/package.py npm` builds the package for this machine");
  process.exit(2);
}

if (!existsSync(program)) {
  fail(`this package has no seed for ${platform}, only for ${readdirSync(programs).join(", ")}`);
}

const child = spawn(program, process.argv.slice(2), { stdio: "inherit" });
for (const signal of SIGNALS) {
  // Windows tells every process of the console, and its `kill` would leave no time to tidy up.
  process.on(signal, () => IS_WINDOWS || child.kill(signal));
}
child.on("error", (/** @type {NodeJS.ErrnoException} */ { code }) => {
  // The file is there, so what is missing is its loader, as on Alpine.
  fail(`cannot start ${program}: ${code === "ENOENT" ? "it was built for another C library" : code}`);
});
child.on("exit", (code, signal) => {
  process.exitCode = signal ? 128 + constants.signals[signal] : (code ?? 1);
  if (signal && SIGNALS.includes(signal)) {
    // A shell stops its script only if the command died of the signal.
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
});
