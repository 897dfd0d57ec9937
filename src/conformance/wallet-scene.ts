/**
 * A wallet network in plain values, with seeded keys. It certifies whatever it is given, so it can also play a
 * dishonest operator or quorum.
 *
 * @module
 */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bytesToNumberBE, numberToBytesBE } from "@noble/curves/utils.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { sha256 } from "../../spec/1-hashing/suites.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { type Certificate, certify } from "../../spec/5-certificates/certificate.js";
import { encodePath } from "../../spec/5-certificates/path.js";
import { createGenesis, type Genesis } from "../../spec/9-network/genesis.js";
import { covers, type Prefix } from "../../spec/9-network/scheme.js";
import { publicKeyOf } from "../../spec/9-network/signatures.js";
import { impliedSealHash, sealDigest, type WalletCertificate } from "../../spec/10-wallets/certificate.js";
import { type AbsenceProof, encodeWitness, type SpendProof } from "../../spec/10-wallets/proofs.js";
import { signRecoverably } from "../../spec/10-wallets/recovery.js";
import { ownedBy, ownerDigest, type Spend, spendValue, stateIdOf } from "../../spec/10-wallets/request.js";
import { nodeIdOf, unsignedCertificate } from "../../spec/10-wallets/sealing.js";
import type { Random } from "./random.js";

export const SCENE_TIME = 1_800_000_000n;

const SCHEME = ["00", "01", "1"];

/** A spend of a state whose id starts with the prefix, signed after `changes` are made to it. */
export function sampleSpend(random: Random, prefix: Prefix = "", changes: Partial<Spend> = {}): Spend {
  const secret = random.bytes();
  const predicate = ownedBy(publicKeyOf(secret));
  for (;;) {
    const spend = {
      predicate,
      sourceStateHash: random.bytes(),
      transactionHash: random.bytes(),
      expiresAt: null,
      ...changes,
    };
    if (covers(prefix, stateIdOf(spend)))
      return { signature: signRecoverably(ownerDigest(spend), secret), ...spend };
  }
}

/** The other signature that recovers to the same key: r, n − s, and the other recovery id. */
export function highTwin(signature: Uint8Array): Uint8Array {
  const s = secp256k1.Point.Fn.neg(bytesToNumberBE(signature.subarray(32, 64)));
  return concatBytes(signature.subarray(0, 32), numberToBytesBE(s, 32), Uint8Array.of(signature[64] ^ 1));
}

export class WalletScene {
  readonly genesis: Genesis;
  readonly #random: Random;
  readonly #secrets: Uint8Array[];

  constructor(random: Random) {
    this.#random = random;
    this.#secrets = Array.from({ length: 4 }, () => random.bytes());
    const validators = this.#secrets.map((secret) => ({
      key: publicKeyOf(secret),
      engineKey: new Uint8Array(),
    }));
    this.genesis = createGenesis({
      alpha: 7,
      suiteName: "sha256",
      profileId: 0,
      maxPrefixBits: 12,
      maxSegments: 8,
      walletNetwork: 3,
      shards: SCHEME.map((prefix) => ({ prefix, key: publicKeyOf(random.bytes()) })),
      committee: { threshold: 3, validators },
    });
  }

  /** The certificate with a seal on all that it now holds, by the first so many validators. */
  sealed(certificate: WalletCertificate, signers = 3): WalletCertificate {
    const seal = { ...certificate.seal, hash: impliedSealHash(certificate) };
    const signatures = this.#secrets
      .slice(0, signers)
      .map((secret) => [nodeIdOf(publicKeyOf(secret)), signRecoverably(sealDigest(seal), secret)] as const);
    return { ...certificate, seal: { ...seal, signatures: new Map(signatures) } };
  }

  /** The proof of a spend that shard `prefix` recorded at this time, whether it should have or not. */
  spendProof(spend: Spend, prefix: Prefix, referenceTime = SCENE_TIME): SpendProof {
    const leaf = { key: stateIdOf(spend), value: spendValue(spend.transactionHash, referenceTime) };
    const { path, certificate } = this.#certify(prefix, [leaf, ...this.neighbours(leaf.key)], leaf.key);
    return { spend, referenceTime, path: encodePath(sha256, path?.steps ?? []), certificate };
  }

  /** What shard `prefix` shows for a state, if it holds these leaves. */
  absenceProof(stateId: Uint8Array, prefix: Prefix, leaves: readonly Binding[]): AbsenceProof {
    const { path, certificate } = this.#certify(prefix, leaves, stateId);
    return { witness: encodeWitness(path), certificate };
  }

  neighbours(key: Uint8Array): Binding[] {
    return this.#random.comb([3, 9, 200], key).slice(1);
  }

  #certify(
    prefix: Prefix,
    leaves: readonly Binding[],
    key: Uint8Array,
  ): { path: Certificate; certificate: WalletCertificate } {
    const tree = treeOf(leaves);
    const shards = SCHEME.map((each) => ({
      prefix: each,
      root: each === prefix ? digestOf(sha256, tree) : this.#random.bytes(),
    }));
    const timing = { time: Number(SCENE_TIME), previousTime: Number(SCENE_TIME), left: [] };
    const statement = { round: 5, epoch: 0, stateHash: this.#random.bytes() };
    const certificate = this.sealed(unsignedCertificate(this.genesis, { shards, timing }, statement, prefix));
    return { path: certify(sha256, tree, key), certificate };
  }
}
