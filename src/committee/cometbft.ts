/**
 * CometBFT as a program: running it, and the two calls that we make to its RPC.
 *
 * @module
 */
import { spawn } from "node:child_process";
import { type Child, supervise } from "./child.js";
import type { TrustedBlock } from "./cometbft-home.js";

/**
 * Becomes CometBFT, and leaves a watcher that kills it once descriptor 3 closes, which it does however the
 * validator ends. A CometBFT that loses its application does try to stop, but can hang with its databases
 * locked, and the validator could then not start again.
 */
const TETHERED = '(read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$0" start 3<&-';

export function startCometBft(program: string, home: string, log: (line: string) => void): Child {
  const child = spawn("/bin/sh", ["-c", TETHERED, program], {
    // CMTHOME outranks the --home flag, so an inherited one would make CometBFT run in another's folder.
    // A variable outranks the file, and no other form of log can be trusted.
    env: { ...process.env, CMTHOME: home, CMT_LOG_FORMAT: "json" },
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

/** `params` is JSON already. */
async function call<Result>(
  rpc: string,
  method: string,
  params: string,
  signal: AbortSignal,
): Promise<Result> {
  const body = `{"jsonrpc":"2.0","id":1,"method":"${method}","params":${params}}`;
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
  // Base64 needs no escapes, and looking for them in megabytes would keep CometBFT's calls waiting.
  await call(rpc, "broadcast_tx_sync", `{"tx":"${tx}"}`, signal).catch((error: Error) => {
    if (!error.message.includes("already exists in cache")) throw error;
  });
}

export interface CometBftStatus {
  readonly nodeId: string;
  /** Its height is 0 before the first block. */
  readonly latest: TrustedBlock;
  /** The time of that block: the median of the validators' clocks at the one before. */
  readonly latestTimeMs: number;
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
  } = await call<Status>(rpc, "status", "{}", signal);
  return {
    nodeId: String(node.id),
    latest: { height: Number(sync.latest_block_height), hash: String(sync.latest_block_hash).toLowerCase() },
    latestTimeMs: Date.parse(String(sync.latest_block_time)),
    earliestHeight: Number(sync.earliest_block_height),
    catchingUp: sync.catching_up === true,
    voting: Number(validator.voting_power) > 0,
  };
}
