/**
 * The gap in a mirror whose source is pruned: when the mirror may skip those rounds, and how it gets them later.
 * Any source can claim to be pruned, and a mirror with a gap can fold on only from a checkpoint behind it.
 *
 * @module
 */
import { hexToBytes } from "@noble/hashes/utils.js";
import { ZEROS } from "../../../../spec/9-network/hash.js";
import { historyRoot } from "../../../../spec/9-network/history.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { rejectionOf } from "../../../../spec/support/checks.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { agree, verifyView } from "../../../verifiers/fork.js";
import { type ArchiveSummary, checkedRecord, objectPath, storeRound } from "../../protocol/archive-layout.js";
import { type CertifiedState, genesisState, verifyCertifiedState } from "../../protocol/state.js";
import type { Archive } from "./archive.js";
import { SourceReader } from "./reader.js";
import { BadRound, checkIndex, checkNextRound, indexOf, inRound } from "./replay.js";

/** `never`: nothing will do. `checkpoint`: one that verifies. `seal`: failing that, a quorum's word. */
export type SkipPolicy = "never" | "checkpoint" | "seal";

/** A round's state, under a seal that agrees with the epochs that the mirror knows. */
async function sealedState(reader: SourceReader, mirror: Archive, round: number): Promise<CertifiedState> {
  const { certified } = await reader.record(round);
  return verifyCertifiedState(mirror.genesis, certified, mirror.certified().trustBase);
}

interface Landing {
  readonly certified: CertifiedState;
  readonly checkpoint?: Uint8Array;
}

/** The source's checkpoint, with the sealed state that it ends in. */
async function provenLanding(
  reader: SourceReader,
  { checkpoint: pointer, pruned }: ArchiveSummary,
  mirror: Archive,
): Promise<Landing> {
  if (pointer === null) throw new Rejection("archive-missing", "it has no checkpoint");
  const checkpoint = await reader.object(hexToBytes(pointer.object));
  const claim = verifyView(mirror.genesis, { kind: "checkpoint", checkpoint });
  // The pointer's round is only the source's word.
  if (claim.round < pruned)
    throw new Rejection("archive-missing", `its checkpoint ends at round ${claim.round}`);
  const certified = await sealedState(reader, mirror, claim.round);
  // Anyone can fold a history of their own, and with that the mirror could not fold on either.
  if (!agree(claim, { ...claim, historyRoot: historyRoot(mirror.genesis.suite, certified.state) })) {
    throw new Rejection("other-history", "its checkpoint is not of the history that a quorum sealed");
  }
  return { certified, checkpoint };
}

async function findLanding(
  reader: SourceReader,
  summary: ArchiveSummary,
  mirror: Archive,
  policy: SkipPolicy,
): Promise<Landing> {
  const { pruned } = summary;
  const refusal = (why: string): BadRound => {
    const detail = `the source says that it is pruned up to round ${pruned}, ${why}`;
    return new BadRound(mirror.rounds + 1, new Rejection("archive-missing", detail));
  };
  if (policy === "never") throw refusal("and no round is to be skipped");
  try {
    return await provenLanding(reader, summary, mirror);
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    if (policy === "seal")
      return { certified: await inRound(pruned, () => sealedState(reader, mirror, pruned)) };
    throw refusal(`but nothing proves those rounds (${error.message}); use another source, or pass --skip`);
  }
}

/** Brings the mirror past the source's pruned rounds. Those that it has verified stay on its disk, for `fillGap`. */
export async function skipAhead(
  reader: SourceReader,
  summary: ArchiveSummary,
  mirror: Archive,
  policy: SkipPolicy,
): Promise<void> {
  const { certified, checkpoint } = await findLanding(reader, summary, mirror, policy);
  const { round } = certified.state;
  const entries = [...indexOf(mirror, mirror.rounds)];
  await inRound(round, async () => {
    // Nothing binds the names of the skipped records, so a source could name objects that pruning would stumble on.
    while (entries.length < round)
      entries.push({ ...(await reader.entry(entries.length + 1)), record: ZEROS });
    checkIndex(mirror.genesis, entries, certified.state);
  });
  const last = storeRound({ ...certified, transactions: [] }, (content) => mirror.put(content));
  mirror.skipTo(entries.with(-1, last));
  if (checkpoint !== undefined) mirror.acceptCheckpoint(round, checkpoint);
}

/** After a skip that was cut short, the index ends in rounds that have no record. This takes them back. */
export function undoBrokenSkip(mirror: Archive): void {
  // Harmless in `mirror.pruned <= … → mirror.pruned < …`: a round that has its record is not taken back.
  if (mirror.pruned <= mirror.rounds) return;
  const isWhole = (round: number): boolean => {
    const entry = mirror.entry(round);
    return rejectionOf(() => checkedRecord(round, entry, mirror.file(objectPath(entry.record)))) === null;
  };
  let round = mirror.rounds;
  while (round > 0 && !isWhole(round)) round--;
  mirror.cutTo(round);
}

/**
 * Replays skipped rounds from the latest back, as far as the mirror's own disk or the source has them. Each must
 * lead to the state that the mirror already holds, and is kept at once, so the work can stop at any point.
 */
export async function fillGap(
  theirs: SourceReader,
  summary: ArchiveSummary,
  mirror: Archive,
  verify: ProofVerifier,
  onRound: (round: number) => void,
): Promise<void> {
  const { genesis } = mirror;
  for (let round = mirror.pruned; round > mirror.gapFrom; round--) {
    const after = mirror.certified(round);
    const own = new SourceReader(mirror);
    const either = <T>(read: (reader: SourceReader) => Promise<T>): Promise<T | undefined> =>
      read(own).catch((error) => {
        // Harmless in `!(error instanceof Rejection)`: what the source gives in its place is verified as well.
        if (!(error instanceof Rejection)) throw error;
        return summary.pruned < round && round <= summary.rounds
          ? inRound(round, () => read(theirs))
          : undefined;
      });

    const earlier = await either(async (reader) => {
      if (round === 1) return { state: genesisState(genesis), isNew: false };
      const state = await sealedState(reader, mirror, round - 1);
      // D binds the index's c and R, and a quorum could have sealed others beside the same peaks.
      const listed = { ...mirror.entry(round - 1), historyRoot: null };
      if (!agree(listed, { ...listed, ...state.seal })) {
        throw new Rejection("fork", "the state before it is not of the mirror's history");
      }
      return { state, isNew: reader === theirs };
    });
    if (earlier === undefined) return;
    const checked = await either(async (reader) => {
      const { transactions } = await reader.round(round);
      return checkNextRound(genesis, earlier.state, { ...after, transactions }, verify);
    });
    if (checked === undefined) return;
    mirror.unprune(checked, earlier.isNew ? earlier.state : undefined);
    onRound(round);
  }
}
