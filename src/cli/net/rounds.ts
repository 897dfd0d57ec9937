/**
 * The commands that make a network advance: in its folder, or through a service that has the folder open.
 *
 * @module
 */

import { setTimeout as sleep } from "node:timers/promises";
import { nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { InputError } from "../../base/input-error.js";
import type { BatchRow } from "../../batch/read.js";
import { NetworkClient } from "../../network/client/client.js";
import { Endpoint } from "../../network/client/endpoint.js";
import { Unavailable } from "../../network/protocol/errors.js";
import { errorOf, type RequestOutcome } from "../../network/protocol/http.js";
import { MAX_VALUE_BYTES } from "../../network/protocol/parts.js";
import { type NetworkStatus, networkStatus } from "../../network/protocol/status.js";
import { adminToken, readGenesis } from "../../network/server/folder.js";
import { type NetworkNode, openNode } from "../../network/server/node.js";
import type { NodeOptions } from "../../network/server/options.js";
import type { ProverOptions } from "../../network/server/prover.js";
import { type BatchFile, type BatchFlags, readBatchFile } from "../batch-file.js";
import { interruption, showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, hex, size, table } from "../text.js";
import { STRANDED_NOTE } from "./setup.js";

const CONFLICTS_SHOWN = 10;

/** How long a full queue may take nothing before `submit` gives up. */
const PATIENCE_SECONDS = 60;

export async function withNode<T>(
  folder: string,
  options: NodeOptions,
  use: (node: NetworkNode) => Promise<T>,
): Promise<T> {
  const node = await openNode(folder, { ...options, log: (line) => warn(`rsmt: ${line}`) });
  try {
    return await use(node);
  } finally {
    await node.close();
  }
}

async function readRows(folder: string, path: string, flags: BatchFlags): Promise<BatchFile> {
  const { suiteName, walletNetwork } = readGenesis(folder);
  if (walletNetwork !== undefined)
    throw new InputError("a wallet network takes no batches, only its wallets' signed spends");
  const file = await readBatchFile(path, flags, suiteName);
  const long = file.rows.find(({ value }) => value.length > MAX_VALUE_BYTES);
  if (long !== undefined)
    throw new InputError(`a network takes values of at most ${MAX_VALUE_BYTES} bytes`, long.line);
  return file;
}

function describeConflicts(rows: readonly BatchRow[]): { json: object[]; text: string[] } {
  const shown = rows.slice(0, CONFLICTS_SHOWN).map(({ line, key }) => [`line ${line}`, hex(key)]);
  return {
    json: rows.map(({ line, key }) => ({ line, key })),
    text:
      rows.length === 0 ? [] : [`Refused ${count(rows.length, "key")} with a second value:`, ...table(shown)],
  };
}

export async function runRound(
  folder: string,
  path: string,
  flags: BatchFlags & ProverOptions,
): Promise<Report> {
  const { rows, explain } = await readRows(folder, path, flags);
  return withNode(folder, { backend: flags.backend, threads: flags.threads }, async (node) => {
    const onProgress = (fraction: number): void => showProgress("proving", fraction);
    const { updates, duplicates, ...report } = await node.record(rows, {
      signal: interruption(),
      onProgress,
    });
    const status = networkStatus(node.genesis, node.certified);
    const inserted = updates.reduce((sum, update) => sum + update.inserted, 0);
    const conflicts = describeConflicts(report.conflicts.map((at) => rows[at]));
    return {
      json: { ...status, inserted, duplicates: duplicates.length, conflicts: conflicts.json, updates },
      text: [
        inserted === 0
          ? `Nothing new to record. The latest round is still ${status.round}.`
          : `Certified round ${status.round}, with ${count(inserted, "new key")}.`,
        ...table(
          updates.map((each) => [
            `shard ${nameOf(each.prefix)}`,
            count(each.inserted, "key"),
            size(each.requestBytes),
          ]),
        ),
        ...table([["global root", status.globalRoot]]),
        ...(duplicates.length === 0 ? [] : [`Skipped ${count(duplicates.length, "duplicate")}.`]),
        ...conflicts.text,
      ],
    };
  }).then(explain);
}

export async function submit(
  folder: string,
  path: string,
  flags: BatchFlags & { url: string[] },
): Promise<Report> {
  const { rows, explain } = await readRows(folder, path, flags);
  const client = new NetworkClient(readGenesis(folder), ...flags.url);
  const tally = { queued: 0, recorded: 0 };
  const refused: BatchRow[] = [];
  for (let [left, stalled] = [rows, 0]; left.length > 0; ) {
    const again: BatchRow[] = [];
    let pauseMs = 1000;
    const outcomes = await client.submitAll(left).catch((error): RequestOutcome[] => {
      // Someone is there, and has said when to come back.
      if (!(error instanceof Unavailable) || error.retryAfterMs === undefined) throw error;
      if (error.retryAfterMs > 1000 * PATIENCE_SECONDS) throw error;
      pauseMs = Math.max(pauseMs, error.retryAfterMs);
      return left.map(() => ({ result: "failed", status: 503, error: error.message }));
    });
    for (const [i, outcome] of outcomes.entries()) {
      if (outcome.result !== "failed") tally[outcome.result === "queued" ? "queued" : "recorded"]++;
      else if (outcome.rule === "conflict") refused.push(left[i]);
      else if (outcome.status === 503 && stalled < PATIENCE_SECONDS) again.push(left[i]);
      else throw errorOf(outcome);
    }
    [left, stalled] = [again, again.length === left.length ? stalled + pauseMs / 1000 : 0];
    showProgress("waiting for room in the queue", 1 - left.length / rows.length);
    if (left.length > 0) await sleep(pauseMs);
  }
  const conflicts = describeConflicts(refused.sort((a, b) => a.line - b.line));
  return explain({
    json: { queued: tally.queued, duplicates: tally.recorded, conflicts: conflicts.json },
    text: [
      `Queued ${count(tally.queued, "request")}; ${tally.recorded} recorded already.`,
      ...conflicts.text,
    ],
  });
}

async function administer(folder: string, url: string, route: string, body: object): Promise<NetworkStatus> {
  // The token goes only to a service that at least claims to be this network's.
  await new NetworkClient(readGenesis(folder), url).status();
  return new Endpoint(url).json(`/v1/admin/${route}`, { body, token: adminToken(folder) });
}

export async function runSplit(folder: string, prefix: Prefix, { url }: { url?: string }): Promise<Report> {
  const status = await (url === undefined
    ? withNode(folder, {}, async (node) => networkStatus(node.genesis, await node.split(prefix)))
    : administer(folder, url, "split", { prefix }));
  return {
    json: status,
    text: [
      `Certified round ${status.round}, which splits shard ${nameOf(prefix)} into ${prefix}0 and ${prefix}1.`,
      ...table([["scheme", status.scheme.join(" ")]]),
    ],
  };
}

export async function runNetEpoch(
  folder: string,
  { url, validators, force }: { url?: string; validators?: number; force?: boolean },
): Promise<Report> {
  const status = await (url === undefined
    ? withNode(folder, { role: "core" }, async (node) =>
        networkStatus(node.genesis, await node.changeEpoch(validators, { force })),
      )
    : administer(folder, url, "epoch", { validators, force }));
  const quorum = `a quorum of ${status.threshold} in ${status.validators}`;
  return {
    json: status,
    text: [
      `Certified round ${status.round}, after which epoch ${status.epoch} begins, with ${quorum}.`,
      ...(readGenesis(folder).walletNetwork === undefined ? [] : [STRANDED_NOTE]),
    ],
  };
}
