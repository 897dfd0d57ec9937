/**
 * What a client has verified so far, against which it holds each new proof: every epoch, the latest round of each
 * shard, and the most recent seals and recorded keys.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { type KeyProof, verifyKeyPath } from "../../spec/9-network/key-proof.js";
import { MAX_PREFIX_BITS, type Prefix } from "../../spec/9-network/scheme.js";
import { isSameStatement, type Seal, type TrustBase } from "../../spec/9-network/trust-base.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { Writer } from "../../spec/support/bytes.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { bytes32, format, list, struct } from "../../spec/support/codec.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { RejectionRule } from "../../spec/support/rules.js";
import { InputError } from "../base/input-error.js";
import { counter, seal, shardPrefix, trustBase, votes } from "../network/protocol/parts.js";
import { keyProofLayout } from "../network/protocol/proofs.js";
import { evidenceInKeys, evidenceInSeals, type Testimony, testimonyOf } from "./testimony.js";

/** So many seals are remembered, and so many recorded keys. */
export const REMEMBERED = 1024;

const CHECKSUM_BYTES = 32;

const KNOWLEDGE = format(
  "knowledge",
  1,
  struct({
    genesis: bytes32,
    trustBase,
    // Harmless in `MAX_PREFIX_BITS + 1`: a lower bound refuses more.
    rounds: list(struct({ prefix: shardPrefix, round: counter }), 2 ** (MAX_PREFIX_BITS + 1)),
    seals: list(seal, REMEMBERED),
    inclusions: list(keyProofLayout, REMEMBERED),
  }),
);

/**
 * A quorum signed the proof, and a quorum also signed something that rules it out. Neither can be relied on.
 *
 * @example
 * ```ts
 * await client.prove(key).catch((error) => {
 *   if (error instanceof Contradicted) console.log(verifyEvidence(error.evidence, genesis).signers);
 * });
 * ```
 */
export class Contradicted extends Rejection {
  /** The file that shows it to anyone who has the genesis. */
  readonly evidence: Uint8Array;

  constructor(rule: RejectionRule, detail: string, evidence: Uint8Array) {
    super(rule, detail);
    this.evidence = evidence;
  }
}

function bytesOfVotes(signed: Seal): Uint8Array {
  const out = new Writer();
  votes.write(signed.votes, out);
  return out.finish();
}

export class Knowledge {
  readonly #genesis: Genesis;
  #trustBase: TrustBase;
  #latest: Seal | null = null;
  readonly #rounds = new Map<Prefix, number>();
  /** By round. */
  readonly #seals = new Map<number, Seal>();
  /** By key in hex, from the one that was asked about longest ago. They leave out their epochs. */
  readonly #inclusions = new Map<string, KeyProof>();

  /** `known` must have been verified. */
  constructor(genesis: Genesis, known: TrustBase = []) {
    this.#genesis = genesis;
    this.#trustBase = known;
  }

  /** The file is the owner's own, and is trusted like the genesis. Its checksum only finds damage. */
  static restore(genesis: Genesis, file: Uint8Array): Knowledge {
    const body = file.subarray(0, -CHECKSUM_BYTES);
    const fault = equalBytes(sha256(body), file.subarray(-CHECKSUM_BYTES))
      ? rejectionOf(() => KNOWLEDGE.decode(body))?.detail
      : "it is damaged, or another kind of file";
    if (fault !== undefined) throw new InputError(`the saved knowledge cannot be read: ${fault}`);
    const saved = KNOWLEDGE.decode(body);
    if (!equalBytes(saved.genesis, genesis.digest)) {
      throw new InputError("the saved knowledge is of another network");
    }
    const knowledge = new Knowledge(genesis, saved.trustBase);
    for (const { prefix, round } of saved.rounds) knowledge.#rounds.set(prefix, round);
    for (const each of saved.seals) knowledge.#keepSeal(each);
    for (const each of saved.inclusions) knowledge.#keepInclusion(each);
    return knowledge;
  }

  save(): Uint8Array {
    const body = KNOWLEDGE.encode({
      genesis: this.#genesis.digest,
      trustBase: this.#trustBase,
      rounds: [...this.#rounds].map(([prefix, round]) => ({ prefix, round })),
      seals: [...this.#seals.values()],
      inclusions: [...this.#inclusions.values()],
    });
    return concatBytes(body, sha256(body));
  }

  get trustBase(): TrustBase {
    return this.#trustBase;
  }

  /** Verifies a proof and compares it with all that is known, without learning from it. */
  examine(proof: KeyProof): Testimony {
    const genesis = this.#genesis;
    const { seal } = proof.certificate;
    const seen = (seal && this.#seals.get(seal.round)) ?? null;
    // Signatures are most of a proof's cost, and all the proofs of a round share them.
    // Harmless in `seen !== null && … → false`: without it, they are checked each time.
    const isSeen =
      seen !== null &&
      isSameStatement(genesis, seen, seal as Seal) &&
      equalBytes(bytesOfVotes(seen), bytesOfVotes(seal as Seal));
    const testimony = testimonyOf(genesis, proof, this.#trustBase, isSeen);

    // The latest seal exposes an epoch that is said to have ended before it.
    const found =
      evidenceInSeals(genesis, { seal: this.#latest, trustBase: this.#trustBase }, testimony) ??
      evidenceInSeals(genesis, { seal: seen, trustBase: this.#trustBase }, testimony) ??
      this.#evidenceInKey(testimony);
    if (found === undefined) return testimony;
    const isOverdue = testimony.statement.round > (this.#endOf(testimony) ?? Number.POSITIVE_INFINITY);
    const detail = `a quorum signed ${found.key ? "a proof that takes back a key" : "seals that conflict"}, at round ${found.round}`;
    throw new Contradicted(isOverdue ? "epoch" : "contradiction", detail, found.evidence);
  }

  /**
   * Whether the proof rests on a committee that is known to have retired, and whose keys could have signed it since.
   * The handover itself does not: all that came after it rests on that seal too.
   */
  hasRetired(testimony: Testimony): boolean {
    return testimony.seal !== null && testimony.seal.round < (this.#endOf(testimony) ?? 0);
  }

  /** The least round of a fresh answer about keys that start with these bits. No round before a handover is fresh. */
  leastRound(bits: string): number {
    let least = (this.#handover(this.#trustBase.length) ?? this.#trustBase.at(-1)?.handover)?.round ?? 0;
    for (const [prefix, round] of this.#rounds) {
      // What was seen of a shard holds for those that it split into, and for the one that it came from.
      if (bits.startsWith(prefix) || prefix.startsWith(bits)) least = Math.max(least, round);
    }
    return least;
  }

  /**
   * Takes up what an examined proof rests on. A handover that follows its seal is left out: the proof does not need
   * it, so a forger could append one to any true proof, and every honest proof after it would seem false.
   */
  learn({ proof, seal, statement }: Testimony): void {
    // Harmless in `proof.trustBase.length > … → proof.trustBase.length >= …`: as many epochs are the known ones.
    if (proof.trustBase.length > this.#trustBase.length) this.#trustBase = proof.trustBase;
    const { prefix } = proof.certificate;
    this.#rounds.set(prefix, Math.max(statement.round, this.#rounds.get(prefix) ?? 0));
    if (seal !== null) this.#keepSeal(seal);
    if (statement.relation === "inclusion") this.#keepInclusion({ ...proof, trustBase: [] });
  }

  #evidenceInKey(testimony: Testimony): ReturnType<typeof evidenceInKeys> {
    const kept = this.#inclusions.get(bytesToHex(testimony.proof.key));
    if (kept === undefined) return undefined;
    // Harmless in `this.#trustBase.slice(…`: later epochs would only make the evidence longer.
    const proof = { ...kept, trustBase: this.#trustBase.slice(0, (kept.certificate.seal as Seal).epoch) };
    return evidenceInKeys({ proof, statement: verifyKeyPath(this.#genesis, kept) }, testimony);
  }

  /** The last seal of an epoch, if it is known. The latest seal may be one, before its successor has signed anything. */
  #handover(epoch: number): Seal | undefined {
    const latest = this.#latest;
    const isLast = latest?.epoch === epoch && latest.successor !== null;
    return isLast ? latest : this.#trustBase[epoch]?.handover;
  }

  /** The last round of the proof's epoch, as known before or as its own file says. */
  #endOf({ proof: { trustBase: before }, trustBase }: Testimony): number | undefined {
    return (this.#handover(before.length) ?? trustBase[before.length]?.handover)?.round;
  }

  #keepSeal(kept: Seal): void {
    // Harmless in `kept.round > … → kept.round >= …`: a second seal of that round was found to say the same.
    if (kept.round > (this.#latest?.round ?? 0)) this.#latest = kept;
    this.#seals.set(kept.round, kept);
    if (this.#seals.size > REMEMBERED) this.#seals.delete(Math.min(...this.#seals.keys()));
  }

  /** The first inclusion is kept, since it contradicts a non-inclusion of any round from its own on. */
  #keepInclusion(proof: KeyProof): void {
    const name = bytesToHex(proof.key);
    const first = this.#inclusions.get(name) ?? proof;
    this.#inclusions.delete(name);
    this.#inclusions.set(name, first);
    if (this.#inclusions.size > REMEMBERED)
      this.#inclusions.delete(this.#inclusions.keys().next().value as string);
  }
}
