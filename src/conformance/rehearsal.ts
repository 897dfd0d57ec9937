/**
 * A whole network in plain values, with seeded keys and the specification's own trees. It holds every secret,
 * so it can also play a dishonest shard or committee. Its proofs are direct transcripts under either suite.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Suite } from "../../spec/1-hashing/suite.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import { verifyTranscript } from "../../spec/3-transcripts/verifier.js";
import { digestOf, extend, mapOf, type Tree, treeOf } from "../../spec/4-trees/tree.js";
import { certify } from "../../spec/5-certificates/certificate.js";
import { generateRound, opened } from "../../spec/7-rounds/generator.js";
import { type Committee, leastThreshold, type Vote } from "../../spec/9-network/committee.js";
import {
  createGenesis,
  type Genesis,
  type GenesisParameters,
  type NetworkSuiteName,
} from "../../spec/9-network/genesis.js";
import { appendRound } from "../../spec/9-network/history.js";
import type { KeyProof } from "../../spec/9-network/key-proof.js";
import { childrenOf } from "../../spec/9-network/opening.js";
import { type ProofVerifier, shardAt } from "../../spec/9-network/round.js";
import { covers, evenScheme, type Prefix, route } from "../../spec/9-network/scheme.js";
import { globalRoot, schemeCommitment } from "../../spec/9-network/shard-tree.js";
import { publicKeyOf, sign } from "../../spec/9-network/signatures.js";
import { committeeOf, roundMessage, type Seal } from "../../spec/9-network/trust-base.js";
import { type Bit, withBit } from "../../spec/primitives/bits.js";
import { decodeTranscript, encodeTranscript } from "../formats/transcript.js";
import type { ArchivedRound } from "../network/protocol/archive-layout.js";
import { profileInGenesis } from "../network/protocol/genesis.js";
import { type CertifiedState, certificateOf, genesisState, stateHash } from "../network/protocol/state.js";
import {
  epochMessage,
  type SplitTransaction,
  signTransaction,
  TRANSACTION,
  type UpdateTransaction,
} from "../network/protocol/transactions.js";
import { applyBlock, sealDecision } from "../network/server/core/machine.js";
import type { Random } from "./random.js";

type RehearsalOptions = { shards?: number; validators?: number } & Partial<Omit<GenesisParameters, "shards">>;

export class Rehearsal {
  readonly genesis: Genesis;
  /** The state that the next round builds on. Set it back to fork the history. */
  certified: CertifiedState;
  readonly #random: Random;
  /** By public key, and by root, in hex. */
  readonly #secrets = new Map<string, Uint8Array>();
  readonly #trees = new Map<string, Tree>();

  constructor(
    random: Random,
    suite: Suite,
    { shards = 2, validators = 4, ...chosen }: RehearsalOptions = {},
  ) {
    this.#random = random;
    this.genesis = createGenesis({
      alpha: 7,
      suiteName: suite.name as NetworkSuiteName,
      profileId:
        suite.name === "sha256" ? 0 : (profileInGenesis("small", chosen.maxSegments ? 2 : 1)?.id ?? 0),
      maxPrefixBits: 12,
      shards: evenScheme(shards).map((prefix) => ({ prefix, key: this.newKey() })),
      committee: this.newCommittee(validators),
      ...chosen,
    });
    this.certified = genesisState(this.genesis);
  }

  readonly verify: ProofVerifier = (proof) => {
    const round = decodeTranscript(proof);
    verifyTranscript(this.genesis.suite, round);
    return round;
  };

  newKey(): Uint8Array {
    const secret = this.#random.bytes();
    const key = publicKeyOf(secret);
    this.#secrets.set(bytesToHex(key), secret);
    return key;
  }

  newCommittee(size: number): Committee {
    const validators = Array.from({ length: size }, () => ({
      key: this.newKey(),
      engineKey: new Uint8Array(),
    }));
    return { threshold: leastThreshold(size), validators };
  }

  /** Random bindings whose keys start with the prefix. */
  bindings(prefix: Prefix, count = 1): Binding[] {
    const place = (key: Uint8Array): Uint8Array =>
      [...prefix].reduce((bits, bit, at) => withBit(bits, at, Number(bit) as Bit), key);
    return this.#random.bindings(count).map(({ key, value }) => ({ key: place(key), value }));
  }

  /** The certified keys that start with the prefix: a shard's tree, or the seed of one that a split would make. */
  tree(prefix: Prefix): Tree {
    const shard = this.certified.state.shards.find((candidate) => prefix.startsWith(candidate.prefix));
    const whole = this.#trees.get(bytesToHex(shard?.root ?? new Uint8Array())) ?? null;
    return treeOf(mapOf(whole).filter(({ key }) => covers(prefix, key)));
  }

  /** An update that records the batch, signed by the shard after `changes` are made to it. */
  update(
    prefix: Prefix,
    batch = this.bindings(prefix, 2),
    changes: Partial<UpdateTransaction> = {},
    signer?: Uint8Array,
  ): Uint8Array {
    const { suite } = this.genesis;
    const round = generateRound(suite, this.tree(prefix), batch);
    const tree = extend(this.tree(prefix), batch);
    if (tree === null) throw new RangeError("an update needs a tree");
    const newRoot = this.#keep(tree);
    const proof = encodeTranscript(round);
    const update = {
      kind: "update",
      prefix,
      oldRoot: round.oldRoot,
      newRoot,
      opening: opened(suite, tree),
      proof,
    } as const;
    return signTransaction(
      this.genesis,
      { ...update, ...changes },
      this.#secretOf(signer ?? this.#keyOf(prefix)),
    );
  }

  /** A split whose children keep the parent's key, unless `changes` says otherwise. */
  split(prefix: Prefix, changes: Partial<SplitTransaction> = {}, signer?: Uint8Array): Uint8Array {
    const [tree, key] = [this.tree(prefix), this.#keyOf(prefix)];
    for (const seed of childrenOf(prefix).map((child) => this.tree(child)))
      if (seed !== null) this.#keep(seed);
    const witness = tree && opened(this.genesis.suite, tree);
    const split = { kind: "split", prefix, witness, leftKey: key, rightKey: key, ...changes } as const;
    return signTransaction(this.genesis, split, this.#secretOf(signer ?? key));
  }

  epoch(
    committee = this.newCommittee(this.genesis.committee.validators.length),
    signers?: readonly number[],
  ): Uint8Array {
    const epoch = this.certified.state.epoch + 1;
    const votes = this.votes(epochMessage(this.genesis, epoch, committee), signers);
    return TRANSACTION.encode({ kind: "epoch", epoch, committee, votes });
  }

  /** By default, those of the first quorum of the committee in office. */
  votes(signed: Uint8Array, signers?: readonly number[], committee = this.certified.state.committee): Vote[] {
    return (signers ?? Array.from({ length: committee.threshold }, (_, i) => i)).map((signer) => ({
      signer,
      signature: sign(signed, this.#secretOf(committee.validators[signer].key)),
    }));
  }

  /** Certifies a block, all of which must be sound. */
  play(block: readonly Uint8Array[], signers?: readonly number[]): ArchivedRound {
    const { refusals, decision } = applyBlock(this.genesis, this.certified.state, block, this.verify);
    const refusal = refusals.find((reason) => reason !== null);
    if (refusal !== undefined || decision === null) throw refusal ?? new RangeError("the block is empty");
    const votes = this.votes(roundMessage(this.genesis, decision.statement), signers);
    this.certified = sealDecision(this.certified.trustBase, decision, votes);
    return { ...this.certified, transactions: decision.transactions };
  }

  /** What a dishonest quorum can sign: any state, under a seal with any changes. */
  reseal(
    { state, seal, trustBase }: CertifiedState,
    changes: Partial<Seal> = {},
    signers?: readonly number[],
  ): CertifiedState {
    const statement = { ...(seal as Seal), stateHash: stateHash(state), ...changes };
    const committee = committeeOf(this.genesis, trustBase, statement.epoch);
    const votes = this.votes(roundMessage(this.genesis, statement), signers, committee);
    return sealDecision(trustBase.slice(0, statement.epoch), { state, statement }, votes);
  }

  /** A round in which a dishonest quorum gives a shard these bindings, whatever it held. */
  rewrite(prefix: Prefix, bindings: readonly Binding[], signers?: readonly number[]): CertifiedState {
    const { suite, alpha } = this.genesis;
    const { state: before, trustBase } = this.certified;
    const tree = treeOf(bindings);
    const root = tree && this.#keep(tree);
    const shards = before.shards.map((shard) => (shard.prefix === prefix ? { ...shard, root } : shard));
    const entry = {
      schemeCommitment: schemeCommitment(suite, shards),
      globalRoot: globalRoot(suite, shards),
    };
    const state = { ...before, ...appendRound(suite, before, entry), shards };
    const statement = { alpha, epoch: state.epoch, round: state.round, ...entry, successor: null };
    this.certified = this.reseal({ state, seal: null, trustBase }, statement, signers);
    return this.certified;
  }

  /** A key's full proof, from its own shard unless another is named. */
  proof(key: Uint8Array, from?: Prefix): KeyProof {
    const { state, seal, trustBase } = this.certified;
    const prefix =
      from ??
      route(
        state.shards.map((shard) => shard.prefix),
        key,
      );
    return {
      key,
      path: certify(this.genesis.suite, this.tree(shardAt(state.shards, prefix).prefix), key),
      certificate: certificateOf(this.genesis, this.certified, prefix),
      trustBase: trustBase.slice(0, seal?.epoch ?? 0),
    };
  }

  #keep(tree: NonNullable<Tree>): Uint8Array {
    const root = digestOf(this.genesis.suite, tree);
    this.#trees.set(bytesToHex(root), tree);
    return root;
  }

  #keyOf(prefix: Prefix): Uint8Array {
    const { shards } = this.certified.state;
    return (shards.find((shard) => prefix.startsWith(shard.prefix)) ?? shards[0]).key;
  }

  #secretOf(key: Uint8Array): Uint8Array {
    const secret = this.#secrets.get(bytesToHex(key));
    if (secret === undefined) throw new RangeError("the key is not of this rehearsal");
    return secret;
  }
}
