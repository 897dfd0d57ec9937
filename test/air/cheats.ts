/** Provers that depart from the protocol, and a verifier with the fault that they are after. */
import type { Instance, Witness } from "../../air/engine/instance.js";
import type { TableBuilder } from "../../air/engine/table.js";
import type { Trace } from "../../air/engine/trace.js";
import { PROFILES, type Profile } from "../../air/profiles.js";
import { keyOf } from "../../air/stark/key.js";
import { logHeightsOfWitness, proveOn } from "../../air/stark/prover.js";
import { proofLayout } from "../../air/stark/shape.js";
import { type VerifyInput, verifyOn, verifyStark } from "../../air/stark/verifier.js";
import { localBackend } from "../../fri/backends/local.js";
import { nativeMachine, Words } from "../../fri/transcript/native.js";
import type { Machine } from "../../fri/transcript/reader.js";
import { packDigest } from "../../fri/transcript/words.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { type Ext, embed, extension, ONE, ZERO } from "../../spec/primitives/extension.js";
import { rejectionOf } from "../../spec/support/checks.js";

type Native = Machine<Ext, Uint32Array>;
interface Example {
  instance: Instance;
  witness: Witness;
}

/** With no work to do, a rejection comes from the check under test, never from a stale nonce. */
export const UNGROUND: Profile = {
  ...PROFILES.default,
  grinding: { lookup: 0, constraints: 0, outOfDomain: 0, batching: 0, folding: 0, queries: 0 },
};

/** Tables in which each column holds one value throughout. */
export function constantTables(
  tables: [TableBuilder, logHeight: number, ...cells: number[]][],
  publicValues: number[] = [],
): Example {
  const traces = tables.map(([, logHeight, ...values]): Trace => {
    const height = 2 ** logHeight;
    const cells = Uint32Array.from(
      { length: values.length * height },
      (_, i) => values[Math.floor(i / height)],
    );
    return { width: values.length, height, cells };
  });
  const air = {
    name: "test",
    publicValues: publicValues.length,
    tables: tables.map(([table]) => table.build()),
  };
  return { instance: { air, fixed: tables.map(() => null) }, witness: { traces, publicValues } };
}

/** Runs the real prover, through a writer that may have been tampered with. */
export async function proofOf(
  { instance, witness }: Example,
  profile = UNGROUND,
  Channel = ProofWriter,
): Promise<VerifyInput> {
  const backend = localBackend();
  const proof = await backend.exclusive(async () => {
    const writer = new Channel(backend, profile);
    await proveOn(writer, { profile, instance, witness, context: [5], backend });
    return writer.finish();
  });
  const [key, logHeights] = [keyOf(profile, instance), logHeightsOfWitness(witness)];
  return {
    profile,
    air: instance.air,
    key,
    logHeights,
    publicValues: witness.publicValues,
    context: [5],
    proof,
  };
}

export const ruleAgainst = (input: VerifyInput) => rejectionOf(() => verifyStark(input))?.rule;

export const wordsOf = ({ profile, air, logHeights }: VerifyInput, part: string) =>
  proofLayout(profile, air, logHeights).find(({ name }) => name === part)?.words as number;

/** Runs the verifier's own code, on a machine with some operations replaced. */
export function verifyWith(input: VerifyInput, changes: (native: Native) => Partial<Native>) {
  const { profile, key, publicValues, context = [], proof } = input;
  const native = nativeMachine(localBackend(), profile, new Words(profile, proof));
  verifyOn(
    { ...native, ...changes(native) },
    {
      ...input,
      key: packDigest(profile.hash, key.root),
      publicValues: publicValues.map(embed),
      context: context.map(embed),
    },
  );
}

/**
 * A verifier that keeps the challenges of one proof whatever it is later shown, as one does that leaves
 * a message out of its transcript. A prover can then choose that message with the challenges in hand.
 */
export class DeafVerifier {
  readonly #states: Ext[][] = [];
  /** The batching challenge. */
  alpha = ZERO;
  /** Where each message of extension elements starts in the proof, by its number of words. */
  readonly starts = new Map<number, number[]>();

  constructor(heard: VerifyInput) {
    let at = 0;
    verifyWith(heard, (native) => ({
      assertEqual() {},
      permute: (state) => this.#states[this.#states.push(native.permute(state)) - 1],
      horner: (sum, row, x) => {
        this.alpha = x;
        return native.horner(sum, row, x);
      },
      readDigest: () => {
        at += 8;
        return native.readDigest();
      },
      read: (count) => {
        this.starts.set(4 * count, [...(this.starts.get(4 * count) ?? []), at]);
        at += 4 * count;
        return native.read(count);
      },
    }));
  }

  verify(input: VerifyInput, changes: Partial<Native> = {}) {
    const states = this.#states.values();
    verifyWith(input, () => ({ permute: () => [...(states.next().value as Ext[])], ...changes }));
  }

  /** The change to the element at word `at` that makes the first check of this rule pass. It must enter linearly. */
  solve(input: VerifyInput, at: number, rule: string) {
    const [before, after] = [ZERO, ONE].map((change) => {
      const misses: Ext[] = [];
      this.verify(shifted(input, at, change), {
        assertEqual: (a, b, check) => void (check.rule === rule && misses.push(extension.sub(a, b))),
      });
      return misses[0];
    });
    return extension.mul(before, extension.inverse(extension.sub(before, after)));
  }
}

/** The proof with something added to the extension element at word `at`. */
export function shifted(input: VerifyInput, at: number, change: Ext): VerifyInput {
  const proof = input.proof.slice();
  proof.set(extension.add([proof[at], proof[at + 1], proof[at + 2], proof[at + 3]], change), at);
  return { ...input, proof };
}
