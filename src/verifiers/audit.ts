/**
 * The paper's maximalist validation. Only the genesis and the pinned programs are trusted. Whatever comes
 * from the archive is verified before it counts, so a false archive can leave a question open, but cannot
 * answer it.
 *
 * @module
 */
import type { CheckpointStatement } from "../../recursion/history/checkpoint.js";
import type { SealChain } from "../../spec/9-network/evidence.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import type { KeyStatement } from "../../spec/9-network/key-proof.js";
import type { Seal } from "../../spec/9-network/trust-base.js";
import { kindOf } from "../../spec/support/frame.js";
import { Rejection } from "../../spec/support/rejection.js";
import { takeBytes } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { KEY_PROOF } from "../network/protocol/proofs.js";
import { verifyCheckpoint } from "./checkpoint.js";
import { type AuditArchive, Comparer, type Conflict, type Verified } from "./comparer.js";
import { checkNumericOptions, demandRound } from "./expectations.js";
import { verifyView } from "./fork.js";
import { takeProofFile } from "./proof-file.js";
import { type Testimony, testimonyOf } from "./testimony.js";

/**
 * - `proven`: on the checkpoint's history, whatever the committee did.
 * - `certified`: younger than the checkpoint, so it rests on the quorum's signatures.
 * - `unplaced`: valid by itself, but no membership path ties it to the checkpoint.
 * - `conflict`: valid by itself, and contradicted by something else that is.
 * - `rejected`: not valid.
 */
export type Standing = "proven" | "certified" | "unplaced" | "conflict" | "rejected";

export interface Finding {
  readonly standing: Standing;
  /** Why it is unplaced or rejected. */
  readonly reason?: string;
  /** The round that the file speaks of, unless it is rejected. */
  readonly round?: number;
  /** What a key's proof shows. */
  readonly statement?: KeyStatement & { readonly key: Uint8Array };
  /** Set if it is `certified`, by a committee that is known to have retired and could have signed it since. */
  readonly retired?: true;
}

export interface Audit extends CheckpointStatement {
  /** Every proof is proven or certified, nothing conflicts, and an archive that was given bears it all out. */
  readonly valid: boolean;
  /** One for each proof, in order. */
  readonly findings: readonly Finding[];
  readonly conflicts: readonly Conflict[];
  /** A quorum's seal from the archive covers the checkpoint's history up to this round; 0 if none does. */
  readonly sealedRounds: number;
  /** Why a seal of the archive could not be compared with the checkpoint, and what that would need. */
  readonly archiveFault: string | null;
}

interface AuditOptions {
  readonly archive?: AuditArchive;
  readonly proofs?: readonly Uint8Array[];
  /** A key's proof of an earlier round is rejected. If there is none, so is the checkpoint. */
  readonly minRound?: number;
}

/** Something that is valid by itself: a file, or a seal of the archive. */
interface Exhibit {
  /** What it says of its own round. A key's proof of round 0 says nothing that the genesis does not. */
  readonly verified?: Verified;
  /** The handovers in a key's proof, each of which speaks for a round too. */
  readonly handovers?: readonly Verified[];
  readonly chain?: SealChain;
  readonly testimony?: Testimony;
}

/**
 * Verifies a checkpoint, or throws a `Rejection`, and then holds each of `proofs` against it: a key's full
 * proof, or another checkpoint. These do not throw, so read `valid`.
 *
 * @example
 * ```ts
 * const { valid, rounds, findings } = audit(checkpoint, genesis, { archive, proofs: [keyProof] });
 * if (valid && findings[0].standing === "proven") console.log(`within ${rounds} proven rounds`);
 * ```
 */
export function audit(checkpoint: Uint8Array, genesis: Genesis, options: AuditOptions = {}): Audit {
  checkNumericOptions(options, "minRound");
  const { archive, proofs = [], minRound } = options;
  if (!Array.isArray(proofs)) throw new InputError("the proofs must be a list of Uint8Arrays");
  if (archive !== undefined && typeof archive?.certified !== "function") {
    throw new InputError("the archive must be one that openArchive returns");
  }
  const files = Array.from(proofs, (file, i) => takeBytes(file, `proof ${i}`));
  const view = { kind: "checkpoint", checkpoint: takeProofFile(checkpoint, "the checkpoint") } as const;
  const statement = verifyCheckpoint(view.checkpoint, genesis);
  const { rounds } = statement;

  const own: Verified = { view, claim: { ...statement, round: rounds } };
  const comparer = new Comparer(genesis, archive);
  const exhibits = files.map((file) =>
    attempt(() => examine(genesis, comparer, takeProofFile(file), minRound)),
  );
  const hasKeys = exhibits.some((exhibit) => typeof exhibit === "string" || exhibit.testimony);
  if (!hasKeys) demandRound(rounds, minRound);
  const given = exhibits.filter((exhibit) => typeof exhibit !== "string");
  const checkpoints = [own, ...given.flatMap(({ verified, chain }) => (chain ? [] : [verified as Verified]))];
  const asked = given.map(({ verified }) => verified?.claim.round ?? 0);
  const { seals, latest, fault } = consultArchive(comparer, archive, checkpoints, asked);
  const witnesses = [...given, ...seals.values()];
  // Only these have a D, in which the rounds of the others can be looked up.
  const histories = [...checkpoints, ...(latest === undefined ? [] : [latest])];

  function isContradicted({ verified, handovers = [], chain, testimony }: Exhibit): boolean {
    // Every pair is tried, as each may give evidence of its own.
    const rivals = witnesses.filter(
      (other) =>
        (chain && other.chain && comparer.equivocate(chain, other.chain)) ||
        (testimony && other.testimony && comparer.recant(testimony, other.testimony)),
    );
    const others = chain === undefined ? witnesses.flatMap((other) => other.verified ?? []) : histories;
    const forks = [verified ?? [], ...handovers]
      .flat()
      .flatMap((one) => others.filter((other) => attempt(() => comparer.fits(one, other)) === false));
    return rivals.length + forks.length > 0;
  }

  const findings = exhibits.map((exhibit): Finding => {
    if (typeof exhibit === "string") return { standing: "rejected", reason: exhibit };
    const { verified, testimony } = exhibit;
    const round = verified?.claim.round ?? 0;
    const about = { round, statement: testimony && { ...testimony.statement, key: testimony.proof.key } };
    const isYounger = testimony !== undefined && round > rounds;
    // A younger proof can be held against the checkpoint only through the state that the archive has for its round.
    const fits = isYounger
      ? seals.get(round)?.fits !== false
      : verified === undefined || attempt(() => comparer.fits(verified, own));
    if (isContradicted(exhibit) || fits === false) return { standing: "conflict", ...about };
    if (fits !== true) return { standing: "unplaced", reason: fits, ...about };
    if (!isYounger) return { standing: "proven", ...about };
    const { epoch } = testimony.seal as Seal;
    const isRetired = witnesses.some(({ chain }) => round < (chain?.trustBase[epoch]?.handover.round ?? 0));
    return { standing: "certified", ...about, ...(isRetired && { retired: true }) };
  });

  const { conflicts } = comparer;
  const areSound = findings.every(({ standing }) => standing === "proven" || standing === "certified");
  return {
    valid: areSound && conflicts.length === 0 && fault === null,
    ...statement,
    sealedRounds: [...seals].some(([round, { fits }]) => round >= rounds && fits === true) ? rounds : 0,
    archiveFault: fault,
    findings,
    conflicts,
  };
}

interface Consulted {
  /** By round, each with whether it is of the first checkpoint's history, or why that is open. */
  readonly seals: Map<number, Exhibit & { verified: Verified; fits: boolean | string }>;
  readonly latest?: Verified;
  readonly fault: string | null;
}

/**
 * Holds each checkpoint against the archive's seal of each round in question, and against its last, whose Trust Base
 * exposes a committee that spoke after it retired. A comparison that cannot be made is a fault, and never a pass.
 */
function consultArchive(
  comparer: Comparer,
  archive: AuditArchive | undefined,
  checkpoints: readonly Verified[],
  asked: readonly number[],
): Consulted {
  const seals: Consulted["seals"] = new Map();
  const extent = archive && attempt(() => ({ archive, first: archive.pruned, last: archive.rounds }));
  if (typeof extent !== "object") return { seals, fault: extent ?? null };
  const { first, last } = extent;
  const ends = checkpoints.map(({ claim }) => claim.round);
  // A checkpoint is not signed. Beyond the archive's end, its history could be anyone's.
  const faults = ends
    .filter((end) => end > last)
    .map((end) => `the archive ends at round ${last}; this needs one that reaches round ${end}`);
  const rounds = new Set([...ends, ...asked, last].map((round) => Math.min(Math.max(round, first), last)));
  for (const round of [...rounds].filter((each) => each > 0)) {
    const outcome = attempt(() => {
      const verified = comparer.sealOf(extent.archive, round);
      const verdicts = checkpoints.map((checkpoint) => attempt(() => comparer.fits(checkpoint, verified)));
      seals.set(round, { verified, chain: verified.view, fits: verdicts[0] });
      return verdicts;
    });
    faults.push(...[outcome].flat().filter((each) => typeof each === "string"));
  }
  return { seals, latest: seals.get(last)?.verified, fault: faults[0] ?? null };
}

function examine(
  genesis: Genesis,
  comparer: Comparer,
  file: Uint8Array,
  minRound: number | undefined,
): Exhibit {
  const kind = kindOf(file);
  if (kind === "checkpoint") {
    const view = { kind, checkpoint: file };
    return { verified: { view, claim: verifyView(genesis, view) } };
  }
  const testimony = testimonyOf(genesis, KEY_PROOF.decode(file));
  demandRound(testimony.statement.round, minRound);
  const { seal, trustBase } = testimony;
  const handovers = trustBase.map(({ handover }) => comparer.viewOf(handover, trustBase));
  const verified = seal === null ? undefined : comparer.viewOf(seal, trustBase);
  return { verified, handovers, chain: testimony, testimony };
}

/** The result of a step on untrusted data, or why there is none. */
function attempt<T extends object | boolean | number>(step: () => T): T | string {
  try {
    return step();
  } catch (error) {
    if (error instanceof Rejection || error instanceof InputError) return error.message;
    throw error;
  }
}
