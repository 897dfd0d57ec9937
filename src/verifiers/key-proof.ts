/**
 * What a client does with the files that it holds. None of it needs a service.
 *
 * @module
 */
import { type Equivocation, verifyEquivocation } from "../../spec/9-network/evidence.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { type Retraction, verifyKeyEvidence } from "../../spec/9-network/key-evidence.js";
import type { KeyStatement } from "../../spec/9-network/key-proof.js";
import type { TrustBase } from "../../spec/9-network/trust-base.js";
import { isBytes } from "../../spec/primitives/bits.js";
import { kindOf } from "../../spec/support/frame.js";
import { takeBytes } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { EVIDENCE, KEY_EVIDENCE, KEY_PROOF } from "../network/protocol/proofs.js";
import { checkGenesisArgument, checkNumericOptions, demand, demandRound } from "./expectations.js";
import { Knowledge } from "./knowledge.js";
import { takeProofFile } from "./proof-file.js";
import { evidenceInKeys, evidenceInSeals, type Testimony, testimonyOf } from "./testimony.js";

/** What a proof shows of its key. */
export type VerifiedKey = KeyStatement & {
  /** The epochs that were known before, or that the proof's seal rests on. */
  readonly trustBase: TrustBase;
  /** Set if its committee is known to have retired, and so could have signed it since. An audit settles that. */
  readonly retired?: true;
};

export interface KeyProofOptions {
  /** The `trustBase` of an earlier result, or what a `NetworkClient` saved. */
  readonly known?: TrustBase | Uint8Array;
  /** A proof of an earlier round is rejected. */
  readonly minRound?: number;
}

/** Learns from an examined proof, and returns what it shows, in bytes that are the caller's own. */
export function acceptTestimony(knowledge: Knowledge, testimony: Testimony): VerifiedKey {
  knowledge.learn(testimony);
  const { statement } = testimony;
  return {
    ...(statement.relation === "inclusion" ? { ...statement, value: statement.value.slice() } : statement),
    trustBase: knowledge.trustBase,
    ...(knowledge.hasRetired(testimony) && { retired: true }),
  };
}

function knowledgeOf(genesis: Genesis, known: unknown = []): Knowledge {
  if (isBytes(known)) return Knowledge.restore(genesis, takeBytes(known, "the saved knowledge"));
  if (Array.isArray(known) && known.every((record) => isBytes(record?.handover?.successor))) {
    return new Knowledge(genesis, known);
  }
  throw new InputError(
    "what is known must be the trustBase of an earlier result, or a client's saved knowledge",
  );
}

/**
 * Returns what a key's full proof shows of that key, or throws a `Rejection`. Pass what is `known`, in the options
 * or in their place, and each seal of the proof is held against it. A conflict throws `Contradicted`.
 *
 * @example
 * ```ts
 * const shown = verifyKeyProof(file, genesis, key, { minRound: 1 });
 * if (shown.relation === "inclusion") console.log(shown.value, shown.round);
 * ```
 */
export function verifyKeyProof(
  file: Uint8Array,
  genesis: Genesis,
  key: Uint8Array,
  options: KeyProofOptions | TrustBase | Uint8Array = {},
): VerifiedKey {
  const [bytes, expected] = [takeProofFile(file, "the proof"), takeBytes(key, "the key")];
  checkGenesisArgument(genesis);
  const chosen = (
    Array.isArray(options) || isBytes(options) ? { known: options } : options
  ) as KeyProofOptions;
  checkNumericOptions(chosen, "minRound");
  const { known, minRound, ...others } = chosen;
  // A misspelt option would go unchecked, and its author would never learn of it.
  const [stranger] = Object.keys(others);
  if (stranger !== undefined) throw new InputError(`the options are known and minRound, not ${stranger}`);
  const knowledge = knowledgeOf(genesis, known);

  const proof = KEY_PROOF.decode(bytes);
  demand("key", proof.key, expected);
  const testimony = knowledge.examine(proof);
  demandRound(testimony.statement.round, minRound);
  return acceptTestimony(knowledge, testimony);
}

/**
 * The file of evidence that two full proofs give: if any two seals in them conflict, or if they are of one key and
 * one takes back the other. Throws a `Rejection` if a path or a signature in either is false.
 *
 * @example
 * ```ts
 * const evidence = findEvidence(file, otherFile, genesis);
 * console.log(evidence === undefined ? "no conflict" : "a quorum cheated");
 * ```
 */
export function findEvidence(
  first: Uint8Array,
  second: Uint8Array,
  genesis: Genesis,
): Uint8Array | undefined {
  const files = [takeProofFile(first, "the first proof"), takeProofFile(second, "the second proof")];
  checkGenesisArgument(genesis);
  const [a, b] = files.map((file) => testimonyOf(genesis, KEY_PROOF.decode(file)));
  return (evidenceInSeals(genesis, a, b) ?? evidenceInKeys(a, b))?.evidence;
}

/**
 * Returns who is proved guilty, and of which round, or throws a `Rejection`. The evidence is two seals that
 * conflict, or two proofs of one `key`.
 *
 * @example
 * ```ts
 * const { epoch, round, signers } = verifyEvidence(evidence, genesis);
 * ```
 */
export function verifyEvidence(file: Uint8Array, genesis: Genesis): Equivocation & Partial<Retraction> {
  const bytes = takeProofFile(file, "the evidence");
  checkGenesisArgument(genesis);
  return kindOf(bytes) === "key-evidence"
    ? verifyKeyEvidence(genesis, KEY_EVIDENCE.decode(bytes))
    : verifyEquivocation(genesis, EVIDENCE.decode(bytes));
}
