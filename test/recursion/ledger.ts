/** A network made of the specification alone: the rounds that the recursion's tests fold. */
import { RELEASED_PROFILES } from "../../air/profiles.js";
import { proveRound } from "../../air/round/prover.js";
import { simdBackend } from "../../fri/backends/simd/backend.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { opened } from "../../spec/7-rounds/generator.js";
import { createGenesis } from "../../spec/9-network/genesis.js";
import { appendRound, EMPTY_HISTORY } from "../../spec/9-network/history.js";
import { commitmentsOf } from "../../spec/9-network/round.js";
import { covers } from "../../spec/9-network/scheme.js";
import { publicKeyOf } from "../../spec/9-network/signatures.js";
import { withBit } from "../../spec/primitives/bits.js";
import { bindings, bound, bytesOf, roundOf } from "../air/round/rounds.js";

const key = publicKeyOf(bytesOf("a key"));

/** Bindings whose keys start with the given bits. */
export const under = (bits, count, label = "") =>
  bindings(bits + label, count).map((binding) =>
    bound([...bits].reduce((key, bit, i) => withBit(key, i, Number(bit)), binding.key)),
  );

export const rootOf = (recorded) => digestOf(poseidon2, treeOf(recorded));
export const openingOf = (recorded) => (recorded.length === 0 ? null : opened(poseidon2, treeOf(recorded)));

export const starkOf = (round, options = {}) =>
  proveRound(round, { profile: RELEASED_PROFILES.small, foldable: true, backend: simdBackend(), ...options });

export class Ledger {
  recorded = [];
  history = EMPTY_HISTORY;

  constructor(scheme, alpha = 7) {
    this.scheme = scheme;
    this.genesis = createGenesis({
      alpha,
      suiteName: "poseidon2",
      profileId: 2,
      maxPrefixBits: 24,
      shards: scheme.map((prefix) => ({ prefix, key })),
      committee: { threshold: 1, validators: [{ key, engineKey: new Uint8Array() }] },
    });
  }

  in = (prefix, all = this.recorded) => all.filter(({ key }) => covers(prefix, key));

  get state() {
    return {
      ...this.history,
      shards: this.scheme.map((prefix) => ({ prefix, root: rootOf(this.in(prefix)) })),
    };
  }

  /** What a checkpoint of this ledger must state. */
  get statement() {
    const { alpha, digest } = this.genesis;
    return {
      alpha,
      genesisDigest: digest,
      rounds: this.history.round,
      ...commitmentsOf(poseidon2, this.state),
    };
  }

  /** Plays one round, and returns the state before it with its changes. */
  async round({ split = null, batch = [], prove = starkOf }) {
    const before = this.state;
    const changes = {
      splits: split === null ? [] : [{ prefix: split, witness: openingOf(this.in(split)) }],
      updates: [],
    };
    this.scheme = this.scheme.flatMap((prefix) =>
      prefix === split ? [`${prefix}0`, `${prefix}1`] : [prefix],
    );
    for (const prefix of this.scheme.filter((prefix) => this.in(prefix, batch).length > 0)) {
      const round = roundOf(this.in(prefix), this.in(prefix, batch));
      const opening = openingOf([...this.in(prefix), ...round.batch]);
      changes.updates.push({
        prefix,
        oldRoot: round.oldRoot,
        newRoot: round.newRoot,
        opening,
        proof: await prove(round),
      });
    }
    this.recorded.push(...batch);
    this.history = appendRound(poseidon2, this.history, commitmentsOf(poseidon2, this.state));
    return [before, changes];
  }
}
