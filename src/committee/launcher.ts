/**
 * Runs every role that has its folder on this host, each as a process of its own. One that ends is not
 * started again, and the others go on: that is the fault which a committee is there to bear.
 *
 * @module
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../base/input-error.js";
import { type Child, supervise } from "./child.js";
import { findCometBft } from "./cometbft-release.js";
import { readRoster, splitAddress } from "./roster.js";
import { validatorFolder } from "./setup.js";

export interface Role {
  readonly role: "validator" | "shard";
  readonly name: string;
  readonly url: string;
  readonly pid: number | undefined;
}

interface LaunchOptions {
  signal: AbortSignal;
  /** Starts only the processes of this role. */
  only?: Role["role"];
  /** The origins whose pages may submit requests to the shards. */
  allowOrigins?: readonly string[];
  /** Called once every role listens. */
  onReady(roles: Role[]): void;
  log(line: string): void;
}

const COMMAND = fileURLToPath(new URL("../cli/rsmt.cjs", import.meta.url));

/** Longer than a validator gives its CometBFT and its callers together. */
const GRACE_MS = 15_000;

/** Resolves when the signal has aborted and all have stopped. Throws if one cannot start, or none is left. */
export async function launch(folder: string, options: LaunchOptions): Promise<void> {
  const { signal, only, allowOrigins = [], onReady, log } = options;
  const { validators, shards } = readRoster(folder);
  const dir = resolve(folder);
  const plans = [
    ...validators
      .filter(({ name }) => existsSync(validatorFolder(folder, name)))
      .map(({ name, http }) => ({
        role: "validator" as const,
        name,
        http,
        args: ["committee", "validator", dir, name],
      })),
    ...shards
      .filter(({ name }) => existsSync(join(folder, "shards", name)))
      .map(({ name, http }) => {
        const { host, port } = splitAddress(http);
        const flags = [
          "--role=shard",
          `--shard=${name}`,
          "--core=committee",
          `--host=${host}`,
          `--port=${port}`,
          ...allowOrigins.map((origin) => `--allow-origin=${origin}`),
        ];
        return { role: "shard" as const, name, http, args: ["serve", dir, ...flags] };
      }),
  ].filter(({ role }) => role === (only ?? role));
  if (plans.length === 0) throw new InputError(`${folder} holds the folder of no validator and no shard`);
  if (plans.some(({ role }) => role === "validator")) findCometBft();

  const children: Child[] = [];
  const abandon = (): void => {
    for (const child of children) child.stop(GRACE_MS);
  };
  const starting = plans.map(({ role, name, http, args }) => {
    // In a process group of its own, so that Ctrl-C does not come on top of our signal and cut it short.
    const spawned = spawn(process.execPath, [COMMAND, ...args], {
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
    });
    return new Promise<Role>((ready, fail) => {
      const child = supervise(spawned, (line) => {
        if (line.startsWith("Serving ")) ready({ role, name, url: `http://${http}`, pid: child.pid });
        else log(`${role} ${name}: ${line.replace(/^rsmt: /, "")}`);
      });
      children.push(child);
      child.ended.then((how) => {
        fail(new Error(`${role} ${name} did not start`));
        if (!signal.aborted) log(`${role} ${name} ${how}`);
      });
    });
  });

  const stopped = (signal.aborted ? Promise.resolve() : once(signal, "abort")).then(() => undefined);
  process.once("exit", abandon);
  try {
    const roles = await Promise.race([stopped, Promise.all(starting)]);
    if (roles === undefined) return;
    onReady(roles);
    await Promise.race([stopped, Promise.all(children.map(({ ended }) => ended))]);
    if (!signal.aborted) throw new Error("every process has ended");
  } finally {
    await Promise.all(children.map((child) => child.stop(GRACE_MS)));
    process.off("exit", abandon);
  }
}
