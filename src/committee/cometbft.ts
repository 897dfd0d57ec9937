/**
 * CometBFT as a program: finding it, running it, and the two calls that we make to its RPC.
 *
 * @module
 */
import { spawn, spawnSync } from "node:child_process";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { InputError } from "../base/input-error.js";
import { type Child, supervise } from "./child.js";
import type { TrustedBlock } from "./cometbft-home.js";

/** The release against which the adapter is written and tested. Its line, 0.38, speaks ABCI 2.0. */
export const COMETBFT_VERSION = "v0.38.27";

const INSTALL = `go install github.com/cometbft/cometbft/cmd/cometbft@${COMETBFT_VERSION}`;

/** The program that `COMETBFT` names, or else the one on the path, or else the one that `go install` left. */
export function findCometBft(env: NodeJS.ProcessEnv = process.env): string {
  const goBin = env.GOBIN || join(env.GOPATH?.split(delimiter)[0] || join(homedir(), "go"), "bin");
  let found = env.COMETBFT ? `COMETBFT names ${env.COMETBFT}, which does not run` : "it is not installed";
  for (const program of env.COMETBFT ? [env.COMETBFT] : ["cometbft", join(goBin, "cometbft")]) {
    const { status, stdout } = spawnSync(program, ["version"], { env, encoding: "utf8", timeout: 30_000 });
    if (status !== 0) continue;
    // A release may report the patch number of the one before it, as ours does.
    if (stdout.startsWith("0.38.")) return program;
    found = `${program} is version ${stdout.trim().slice(0, 40)}`;
  }
  throw new InputError(`a validator needs CometBFT 0.38, but ${found}. Install it with: ${INSTALL}`);
}

/**
 * Becomes CometBFT, and leaves a watcher that kills it once descriptor 3 closes, which it does however the
 * validator ends. A CometBFT that loses its application does try to stop, but can hang with its databases
 * locked, and the validator could then not start again.
 */
const TETHERED = '(read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$0" start 3<&-';

export function startCometBft(program: string, home: string, log: (line: string) => void): Child {
  const child = spawn("/bin/sh", ["-c", TETHERED, program], {
    // CMTHOME outranks the --home flag, so an inherited one would make CometBFT run in another's folder.
    env: { ...process.env, CMTHOME: home },
    stdio: ["ignore", "pipe", "pipe", "pipe"],
    // A process group of its own: that is all that the watcher kills, and Ctrl-C reaches the validator alone.
    detached: true,
  });
  child.once("exit", () => child.stdio[3]?.destroy());
  return supervise(child, log);
}

interface Reply<Result> {
  result?: Result;
  error?: { message: string; data?: string };
}

async function call<Result>(
  rpc: string,
  method: string,
  params: object,
  signal: AbortSignal,
): Promise<Result> {
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const response = await fetch(`http://${rpc}`, { method: "POST", body, signal }).catch((cause) => {
    throw new Error(`CometBFT at ${rpc} does not answer`, { cause });
  });
  const { result, error } = (await response.json()) as Reply<Result>;
  if (result === undefined) throw new Error(`CometBFT says: ${error?.data ?? error?.message}`);
  return result;
}

/** Puts a transaction in the mempool, unless it is there already or the application refuses it. */
export async function broadcast(rpc: string, transaction: Uint8Array, signal: AbortSignal): Promise<void> {
  const tx = Buffer.from(transaction).toString("base64");
  await call(rpc, "broadcast_tx_sync", { tx }, signal).catch((error: Error) => {
    if (!error.message.includes("already exists in cache")) throw error;
  });
}

export interface CometBftStatus {
  readonly nodeId: string;
  /** Its height is 0 before the first block. */
  readonly latest: TrustedBlock;
  /** The first block that has not been pruned. */
  readonly earliestHeight: number;
  readonly catchingUp: boolean;
  /** Whether it is in CometBFT's validator set. */
  readonly voting: boolean;
}

export async function cometBftStatus(rpc: string, signal: AbortSignal): Promise<CometBftStatus> {
  type Status = Record<"node_info" | "sync_info" | "validator_info", Record<string, unknown>>;
  const {
    node_info: node,
    sync_info: sync,
    validator_info: validator,
  } = await call<Status>(rpc, "status", {}, signal);
  return {
    nodeId: String(node.id),
    latest: { height: Number(sync.latest_block_height), hash: String(sync.latest_block_hash).toLowerCase() },
    earliestHeight: Number(sync.earliest_block_height),
    catchingUp: sync.catching_up === true,
    voting: Number(validator.voting_power) > 0,
  };
}
