/**
 * The paper's maximalist validation. Only the genesis and the pinned programs are trusted. Whatever comes
 * from the archive is verified before it counts, so a false archive can leave a question open, but cannot
 * answer it.
 *
 * @module
 */
import type { CheckpointStatement } from "../../recursion/history/checkpoint.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { type KeyStatement, verifyFullProof } from "../../spec/9-network/key-proof.js";
import { kindOf } from "../../spec/support/frame.js";
import { Rejection } from "../../spec/support/rejection.js";
import { InputError } from "../base/input-error.js";
import { KEY_PROOF } from "../network/protocol/proofs.js";
import { verifyCheckpoint } from "./checkpoint.js";
import { type AuditArchive, Comparer, type Conflict, type Verified } from "./comparer.js";
import { verifyView } from "./fork.js";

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
}

export interface Audit extends CheckpointStatement {
  /** Every proof is proven or certified, and nothing conflicts. */
  readonly valid: boolean;
  /** One for each proof, in order. */
  readonly findings: readonly Finding[];
  readonly conflicts: readonly Conflict[];
  /** A quorum's seal from the archive covers the checkpoint's history up to this round; 0 if none does. */
  readonly sealedRounds: number;
  /** Why the archive's seal could not be compared with the checkpoint. */
  readonly archiveFault: string | null;
}

/** A file that is valid by itself. A key's proof of round 0 has no view, since the genesis vouches for it. */
interface Exhibit {
  readonly verified?: Verified;
  readonly statement?: Finding["statement"];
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
export function audit(
  checkpoint: Uint8Array,
  genesis: Genesis,
  { archive, proofs = [] }: { archive?: AuditArchive; proofs?: readonly Uint8Array[] } = {},
): Audit {
  if (!Array.isArray(proofs) || !proofs.every((file) => file instanceof Uint8Array)) {
    throw new InputError("the proofs must be a list of Uint8Arrays");
  }
  const statement = verifyCheckpoint(checkpoint, genesis);
  const { rounds } = statement;
  const own: Verified = { view: { kind: "checkpoint", checkpoint }, claim: { ...statement, round: rounds } };
  const comparer = new Comparer(genesis, archive);

  const anchor = attempt(() => {
    if (archive === undefined || rounds === 0) return 0;
    const sealed = comparer.sealNear(rounds);
    return comparer.fits(own, sealed) ? Math.min(rounds, sealed.claim.round) : 0;
  });

  const exhibits = proofs.map((file) => attempt(() => examine(genesis, file)));
  const given = exhibits.flatMap((exhibit) => (typeof exhibit === "string" ? [] : (exhibit.verified ?? [])));
  // The archive's last seal carries the latest Trust Base, which exposes a committee that spoke after it retired.
  const asked = new Set(given.flatMap(({ claim }) => [claim.round, Number.POSITIVE_INFINITY]));
  const archived = [...asked]
    .map((round) => attempt(() => comparer.sealNear(round)))
    .filter((each) => typeof each !== "string");
  const witnesses = [...given, ...archived];

  function contradict(a: Verified, b: Verified): boolean {
    if (a.view.kind === "seal" && b.view.kind === "seal") return comparer.equivocate(a, b);
    return attempt(() => comparer.fits(a, b)) === false;
  }

  const findings = exhibits.map((exhibit): Finding => {
    if (typeof exhibit === "string") return { standing: "rejected", reason: exhibit };
    const { verified, statement } = exhibit;
    if (verified === undefined) return { standing: "proven", round: 0, statement };
    const about = { round: verified.claim.round, statement };
    const isYounger = verified.view.kind === "seal" && about.round > rounds;
    const fits = isYounger || attempt(() => comparer.fits(verified, own));
    // Every pair is tried, as each may give evidence of its own.
    const rivals = witnesses.filter((other) => other !== verified && contradict(verified, other));
    if (fits === false || rivals.length > 0) return { standing: "conflict", ...about };
    if (fits !== true) return { standing: "unplaced", reason: fits, ...about };
    return { standing: isYounger ? "certified" : "proven", ...about };
  });

  const { conflicts } = comparer;
  return {
    valid:
      conflicts.length === 0 &&
      findings.every(({ standing }) => standing === "proven" || standing === "certified"),
    ...statement,
    sealedRounds: typeof anchor === "string" ? 0 : anchor,
    archiveFault: typeof anchor === "string" ? anchor : null,
    findings,
    conflicts,
  };
}

function examine(genesis: Genesis, file: Uint8Array): Exhibit {
  const kind = kindOf(file);
  if (kind === "checkpoint") {
    const view = { kind, checkpoint: file };
    return { verified: { view, claim: verifyView(genesis, view) } };
  }
  if (kind !== "key-proof") {
    throw new Rejection(
      "file-kind",
      `expected a key's full proof or a checkpoint, found ${kind ?? "no known kind"}`,
    );
  }
  const proof = KEY_PROOF.decode(file);
  const statement = { ...verifyFullProof(genesis, proof), key: proof.key };
  const { seal } = proof.certificate;
  if (seal === null) return { statement };
  const view = { kind: "seal", seal, trustBase: proof.trustBase, state: null } as const;
  return { verified: { view, claim: { ...seal, historyRoot: null } }, statement };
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
