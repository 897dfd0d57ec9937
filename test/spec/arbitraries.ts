/** Generators at 256 bits. Random keys part within a few bits, so these are made to part anywhere. */
import fc from "fast-check";
import type { Suite } from "../../spec/1-hashing/suite.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../spec/3-transcripts/round.js";
import { digestOf, subtreesOf, treeOf } from "../../spec/4-trees/tree.js";
import { type Certificate, certify } from "../../spec/5-certificates/certificate.js";
import { generateRound, opened } from "../../spec/7-rounds/generator.js";
import { withImpliedRoots } from "../../spec/counterexamples/waivers.js";
import { bitAt, withBit } from "../../spec/primitives/bits.js";

export const bytes32 = fc.oneof(
  { weight: 1, arbitrary: fc.constantFrom(0, 0xff).map((byte) => new Uint8Array(32).fill(byte)) },
  { weight: 3, arbitrary: fc.uint8Array({ minLength: 32, maxLength: 32 }) },
);

/** Often at the edge of a key, a byte or a limb. */
export const depth = fc.oneof(
  fc.constantFrom(0, 1, 7, 8, 29, 30, 31, 59, 60, 239, 240, 247, 248, 254, 255),
  fc.noBias(fc.nat(255)),
);

export const flip = (key: Uint8Array, at: number) => withBit(key, at, bitAt(key, at) === 0 ? 1 : 0);

const pick = <T>(items: readonly T[], n: number) => items[n % items.length];
const index = fc.noBias(fc.nat(9999));

/** Bindings with distinct keys. Each key is an earlier one with a bit flipped, and perhaps a new tail. */
export function bindings(min = 0, max = 12): fc.Arbitrary<Binding[]> {
  const variation = fc.tuple(index, depth, fc.option(bytes32, { freq: 2 }), bytes32);
  return fc
    .tuple(bytes32, fc.array(variation, { minLength: min, maxLength: max, size: "max" }))
    .map(([first, variations]) => {
      const found = new Map<string, Binding>();
      const keys: Uint8Array[] = [];
      for (const [parent, at, tail, value] of variations) {
        const key = keys.length === 0 ? first : flip(pick(keys, parent), at);
        if (keys.length > 0 && tail !== null) key.set(tail.subarray((at >> 3) + 1), (at >> 3) + 1);
        keys.push(key);
        found.set(key.join(), { key, value });
      }
      return [...found.values()];
    })
    .filter((all) => all.length >= min);
}

/** A map, and a batch of at least one fresh key that shares prefixes with it. */
export function growth(minRecorded = 0, max = 12) {
  return fc.tuple(bindings(minRecorded + 1, max), index).map(([all, n]) => {
    const cut = minRecorded + (n % (all.length - minRecorded));
    return { map: all.slice(0, cut), batch: all.slice(cut) };
  });
}

/** Up to four batches of fresh keys, some of them empty. */
export const batches = fc.tuple(bindings(1, 10), fc.infiniteStream(fc.nat(3))).map(([all, rounds]) => {
  const result: Binding[][] = [[], [], [], []];
  for (const binding of all) result[rounds.next().value].push(binding);
  return result;
});

/**
 * An honest round, edited by a forger who knows the tree: opcodes are opened, closed, moved and swapped for
 * other parts of the tree, and keys are moved or recorded again. The new root is whatever the result
 * hashes to, so that it is the structural checks that have to catch it. Some edits are harmless.
 */
export function hostileRounds(suite: Suite): fc.Arbitrary<{ map: Binding[]; round: Round }> {
  const edit = fc.tuple(fc.noBias(fc.nat(10)), index, index, depth);
  return fc
    .tuple(growth(1, 8), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([{ map, batch: fresh }, edits]) => {
      const tree = treeOf(map);
      const nodes = subtreesOf(tree);
      const honest = generateRound(suite, tree, fresh);
      const [batch, transcript] = [[...fresh], [...honest.transcript]];
      for (const [kind, i, j, d] of edits) {
        const [at, slot, node] = [i % transcript.length, i % batch.length, pick(nodes, j)];
        const opcode = transcript[at];
        const opaque = (subtree): Opcode => ({ op: "S", digest: digestOf(suite, subtree) });
        const again = { key: pick(map, j).key, value: flip(pick(map, j).value, d) };
        const same = nodes.find((n) =>
          [opaque(n), opened(suite, n)].some((o) => JSON.stringify(o) === JSON.stringify(opcode)),
        );
        if (kind <= 1 && same) transcript[at] = opcode.op === "S" ? opened(suite, same) : opaque(same);
        if (kind === 2) transcript[at] = d % 2 === 0 ? opaque(node) : opened(suite, node);
        if (kind === 3 && "depth" in opcode) transcript[at] = { ...opcode, depth: d };
        if (kind === 4 && transcript.length > 1) transcript.splice(at, 1);
        if (kind === 5) transcript.splice(j % transcript.length, 0, ...transcript.splice(at, 1));
        if (kind === 6) batch[slot] = again;
        if (kind === 7) batch[slot] = { ...batch[slot], key: flip(batch[slot].key, d) };
        if (kind === 8 && opcode.op === "OL") transcript[at] = { ...opcode, key: flip(opcode.key, d) };
        if (kind >= 9) {
          // Split the edge above a subtree, on one side or the other, for a key that is recorded.
          transcript.splice(at + 1, 0, { op: "N", depth: d });
          transcript.splice(kind === 9 ? at + 1 : at, 0, { op: "L" });
          batch.push(again);
        }
      }
      return { map, round: { ...withImpliedRoots(suite, { batch, transcript }), oldRoot: honest.oldRoot } };
    });
}

/** A genuine path of the tree, perhaps edited, offered for a key that is recorded or close to one. */
export function hostileCertificates(
  suite: Suite,
): fc.Arbitrary<{ map: Binding[]; key: Uint8Array; certificate: Certificate }> {
  return fc
    .tuple(bindings(1, 8), index, index, fc.option(depth, { freq: 2 }), fc.noBias(fc.nat(7)), depth)
    .map(([map, i, j, near, kind, d]) => {
      const key = near === null ? pick(map, i).key : flip(pick(map, i).key, near);
      const path = certify(suite, treeOf(map), kind % 2 === 0 ? key : pick(map, j).key);
      if (path === null || kind <= 1) return { map, key, certificate: path };
      const { steps, terminal } = path;
      const certificate = [
        { steps, terminal: { ...terminal, value: flip(terminal.value, d) } },
        { steps, terminal: { ...terminal, key } },
        { steps, terminal: { ...terminal, key: flip(terminal.key, d) } },
        { steps: steps.slice(1), terminal },
        { steps: steps.map((step, n) => (n === 0 ? { ...step, depth: d } : step)), terminal },
        null,
      ][kind - 2];
      return { map, key, certificate };
    });
}
