/**
 * Checks all that a network's folder holds against the certified roots. It changes nothing, and runs beside a service.
 *
 * @module
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { equalRoots } from "../../../../spec/1-hashing/suite.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { Damaged } from "../../../base/damaged.js";
import { checkedLeaves } from "../../../dictionary/tree/integrity.js";
import { hasLmdbStore, lmdbStore } from "../../../dictionary/tree/lmdb-store.js";
import { StoredState } from "../../../dictionary/tree/state.js";
import { proofVerifier } from "../../../verifiers/consistency.js";
import { messageOf } from "../../protocol/errors.js";
import { CERTIFIED_STATE, type CertifiedState, verifyCertifiedState } from "../../protocol/state.js";
import type { Archive } from "../archive/archive.js";
import { replay } from "../archive/replay.js";
import { readGenesis, shardFolder, shardFolders } from "../folder.js";
import { fileLedger } from "../ledger/files.js";
import { isReplica, refuseReplica } from "../ledger/placement.js";
import { storedPrefixes } from "../shard/adoption.js";
import { holdsRoot, readCertified, readNote, readProgress } from "../shard/records.js";
import { storeFromLog } from "./rebuild.js";
import { latestCertified, localArchive, logOfFolder, type UpkeepOptions } from "./sources.js";

interface CheckedPart {
  readonly part: "archive" | "store" | "log" | "queue";
  /** The shard that the folder is named for; `null` for the archive. */
  readonly shard: Prefix | null;
  readonly valid: boolean;
  /** What was checked, or what is wrong. */
  readonly detail: string;
}

/** What a sound store holds. */
interface StoreContents {
  readonly keys: number;
  /** How much of the log it has taken; nothing if it is from before there were logs. */
  readonly position: number | undefined;
  readonly certified: CertifiedState[];
  /** Whether a shard may be behind this state with no log to show it. */
  isBehind(latest: CertifiedState): boolean;
}

async function checkArchive(archive: Archive, { onProgress }: UpkeepOptions): Promise<string> {
  const { state } = await replay(archive, proofVerifier(archive.genesis), (round, rounds) =>
    onProgress?.("replaying the archive", round / rounds),
  );
  archive.checkpoint();
  return `replayed up to round ${state.round}`;
}

/** Hashes every node of a snapshot, up to a root that a quorum has sealed. */
async function checkStore(
  folder: string,
  named: Prefix,
  genesis: Genesis,
  options: UpkeepOptions,
): Promise<StoreContents> {
  const store = lmdbStore(folder, { create: false });
  try {
    const state = new StoredState(store, genesis.suiteName).snapshot();
    try {
      const progress = readProgress(state);
      const certified: CertifiedState[] = [];
      let keys = 0;
      const shards = storedPrefixes(state, named).map((prefix, i) => {
        const { root, size, node } = state.tree(prefix);
        const name = `shard ${nameOf(prefix)}`;
        if (progress && !equalRoots(progress[i].root, root))
          throw new Damaged(`${name} lacks the root that its log led to`);
        let done = 0;
        for (const leaves of checkedLeaves(genesis.suite, node)) {
          const notes = leaves.filter(({ key }) => readNote(state, key) !== undefined).length;
          if (genesis.walletNetwork !== undefined && notes < leaves.length)
            throw new Damaged(`a leaf of ${name} has lost its note`);
          done += leaves.length;
          options.onProgress?.(`hashing ${name}`, done / size);
        }
        keys += size;
        const stored = readCertified(state, prefix);
        if (stored !== undefined)
          certified.push(verifyCertifiedState(genesis, CERTIFIED_STATE.decode(stored)));
        if (stored !== undefined && !holdsRoot(certified[certified.length - 1], { prefix, root })) {
          throw new Damaged(`the root of ${name} is not the one that its certificate has`);
        }
        return { prefix, root, hasProposal: state.record(`proposal/${prefix}`) !== undefined };
      });
      return {
        keys,
        certified,
        position: progress && Math.max(0, ...progress.map(({ next }) => next)),
        isBehind: (latest) => shards.some((shard) => !shard.hasProposal && !holdsRoot(latest, shard)),
      };
    } finally {
      await state.close();
    }
  } finally {
    await store.close();
  }
}

/** A running shard may delete a file of its queue while it is read. */
async function checkQueue(folder: string, attempts = 3): Promise<string> {
  try {
    await (await fileLedger(folder)).close();
    return "every checksum holds";
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || attempts === 1) throw error;
    return checkQueue(folder, attempts - 1);
  }
}

async function checkShardFolder(network: string, named: Prefix, genesis: Genesis, options: UpkeepOptions) {
  const folder = shardFolder(network, named);
  let contents: StoreContents | undefined;
  let [loggedKeys, isStranded] = [0, false];
  const hasStore = hasLmdbStore(folder);
  // In this order each is at least as new as the one before, whatever a service does meanwhile: store, state, log.
  let store = await outcomeOf(async () => {
    if (!hasStore) return "there is none yet";
    contents = await checkStore(folder, named, genesis, options);
    return `${contents.keys} keys hash to the root`;
  });
  const log = await outcomeOf(async () => {
    const known = await latestCertified(network, genesis, options.core).catch((error) => {
      // A damaged archive has its own line. A core that was named must answer.
      if (options.core !== undefined) throw error;
    });
    const states = [...(contents?.certified ?? []), ...(known ? [known] : [])];
    const [certified] = states.sort((a, b) => b.state.round - a.state.round);
    const entries = await logOfFolder(folder, named, genesis, options.database);
    if (entries.length === 0 && contents !== undefined && contents.position === undefined) {
      isStranded = certified !== undefined && contents.isBehind(certified);
      if (isStranded) throw new Damaged("there is none, so the store cannot catch up");
      return "there is none yet; the next start writes it";
    }
    if (entries.length < (contents?.position ?? 0)) throw new Damaged("it ends before the store does");
    const scratch = mkdtempSync(join(tmpdir(), "rsmt-check-"));
    try {
      const onProgress = (fraction: number): void =>
        options.onProgress?.(`replaying the log of shard ${nameOf(named)}`, fraction);
      const shards = await storeFromLog(scratch, { genesis, named, log: entries, certified, onProgress });
      loggedKeys = shards.reduce((sum, { keys }) => sum + keys, 0);
      const isCertified = shards.every(({ round }) => round !== null);
      const end = isCertified
        ? `the roots of round ${certified?.state.round}`
        : "roots that no state at hand certifies";
      return `${entries.length} entries lead to ${end}`;
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  });
  if (isStranded) store = { valid: false, detail: "it does not hold the certified root" };
  if (!hasStore && (loggedKeys > 0 || !log.valid)) store = { valid: false, detail: "it is missing" };
  const parts: Omit<CheckedPart, "shard">[] = [
    { part: "store", ...store },
    { part: "log", ...log },
  ];
  if (!isReplica(folder)) parts.push({ part: "queue", ...(await outcomeOf(() => checkQueue(folder))) });
  return parts.map((part) => ({ ...part, shard: named }));
}

function outcomeOf(check: () => Promise<string>): Promise<Pick<CheckedPart, "valid" | "detail">> {
  return check().then(
    (detail) => ({ valid: true, detail }),
    (error) => ({ valid: false, detail: messageOf(error) }),
  );
}

/** One line for each part. A damaged part does not keep the others from being checked. */
export async function checkNetwork(folder: string, options: UpkeepOptions = {}): Promise<CheckedPart[]> {
  const genesis = readGenesis(folder);
  const prefixes = shardFolders(folder).sort();
  if (options.database === undefined)
    for (const prefix of prefixes) refuseReplica(shardFolder(folder, prefix));
  const parts: CheckedPart[] = [];
  const archive = await outcomeOf(async () => {
    const local = localArchive(folder, genesis);
    return local === undefined ? "there is none here" : checkArchive(local, options);
  });
  parts.push({ part: "archive", shard: null, ...archive });
  for (const prefix of prefixes) parts.push(...(await checkShardFolder(folder, prefix, genesis, options)));
  return parts;
}
