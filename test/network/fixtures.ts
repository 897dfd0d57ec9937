import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { Rejection } from "../../spec/support/rejection.js";
import { Random } from "../../src/conformance/random.js";
import { Rehearsal } from "../../src/conformance/rehearsal.js";
import { ROUND_RECORD } from "../../src/network/protocol/archive-layout.js";
import { initNetwork } from "../../src/network/server/folder.js";
import { RSMT, scratch } from "../rsmt.js";

let seeds = 0;

export function rehearse(options = {}, suite = sha256) {
  return new Rehearsal(new Random(`rehearsal ${seeds++}`), suite, options);
}

/** Seeded bindings whose keys start with a prefix. */
export const keysIn = (() => {
  const source = rehearse();
  return (prefix, count = 1) => source.bindings(prefix, count);
})();

/** The rule by which a step is rejected, or undefined if it passes. */
export function refusal(step) {
  try {
    step();
    return undefined;
  } catch (error) {
    if (error instanceof Rejection) return error.rule;
    throw error;
  }
}

/** A network in a fresh folder, under sha256 unless told otherwise. */
export function newNetwork(options = {}) {
  const folder = join(scratch(), "net");
  return { folder, genesis: initNetwork(folder, { suite: "sha256", ...options }) };
}

export function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path));
}

/** Every seal in a network's archive, also in records that no index lists, and in files half written. */
export function sealsIn(folder) {
  const records = filesIn(join(folder, "archive")).filter(
    (bytes) => refusal(() => ROUND_RECORD.decode(bytes)) === undefined,
  );
  return records.map((bytes) => ROUND_RECORD.decode(bytes).seal);
}

/** Closes a node, a listener or a core when the test ends. */
export function closing(resource) {
  onTestFinished(() => resource.close());
  return resource;
}

/** Starts `rsmt serve` on a free port. `url` is undefined if the process ends before it listens. */
export function serve(folder, flags = [], launcher = []) {
  const [command, ...args] = [
    ...launcher,
    process.execPath,
    RSMT,
    "serve",
    folder,
    "--port",
    "0",
    "--json",
    ...flags,
  ];
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  let stderr = "";
  child.stderr.on("data", (chunk) => {
    stderr += chunk;
  });
  const ended = once(child, "close").then(([status]) => ({ status, stderr }));
  const announced = once(createInterface(child.stdout), "line").then(
    ([line]) => /"url":"(.*?)"/.exec(line)?.[1],
  );
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => stop("SIGKILL"));
  return { url: Promise.race([announced, ended.then(() => undefined)]), ended, stop };
}
