/** A network made of the specification alone: the rounds that the recursion's tests fold. */
import { PROFILES } from "../../air/profiles.js";
import { proveRound } from "../../air/round/prover.js";
import { simdBackend } from "../../fri/backends/simd/backend.js";
import { pack } from "../../fri/transcript/words.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { firstState } from "../../recursion/history/checkpoint.js";
import { beginningAt } from "../../recursion/history/plan.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { opened } from "../../spec/7-rounds/generator.js";
import { createGenesis } from "../../spec/9-network/genesis.js";
import { appendRound, EMPTY_HISTORY } from "../../spec/9-network/history.js";
import { commitmentsOf } from "../../spec/9-network/round.js";
import { covers } from "../../spec/9-network/scheme.js";
import { publicKeyOf } from "../../spec/9-network/signatures.js";
import { withBit } from "../../spec/primitives/bits.js";
import { equal } from "../../spec/primitives/extension.js";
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
  proveRound(round, { profile: "default", foldable: true, backend: simdBackend(), ...options });

/** The task of a history's first step. */
export const fromGenesis = (genesis, step) => ({
  kind: "begin",
  before: beginningAt(genesis, firstState(genesis)),
  step,
});

/** A circuit whose folder gives a key of their own wherever a program's key is hinted. */
export function lendingKey(key, own) {
  const circuit = new Circuit();
  const [words, lent] = [key, own].map(pack);
  circuit.hint = (value) =>
    Circuit.prototype.hint.call(circuit, lent[words.findIndex((word) => equal(word, value))] ?? value);
  return circuit;
}

export class Ledger {
  recorded = [];
  history = EMPTY_HISTORY;

  constructor(scheme, alpha = 7) {
    this.scheme = scheme;
    this.genesis = createGenesis({
      alpha,
      suiteName: "poseidon2",
      profileId: PROFILES.default.id,
      maxSegments: 8,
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
  async round({ splits = [], batch = [], prove = starkOf }) {
    const before = this.state;
    const changes = {
      splits: splits.map((prefix) => ({ prefix, witness: openingOf(this.in(prefix)) })),
      updates: [],
    };
    this.scheme = this.scheme.flatMap((prefix) =>
      splits.includes(prefix) ? [`${prefix}0`, `${prefix}1`] : [prefix],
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
