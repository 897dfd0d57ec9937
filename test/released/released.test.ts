/** What earlier releases wrote must still open, through the public entry points, and mean what it meant. */
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bytesToHex } from "@noble/hashes/utils.js";
import { describe, expect, test } from "vitest";
import * as library from "../../src/entry/index.js";
import { openArchive, openNode } from "../../src/entry/network.js";
import { digestOf, poseidon2, sha256, treeOf } from "../../src/entry/spec.js";
import { closing } from "../network/fixtures.js";
import { rsmt, scratch } from "../rsmt.js";

const filled = (byte) => new Uint8Array(32).fill(byte);
const binding = (key, value) => ({ key: filled(key), value: filled(value) });

describe("release 0.1", () => {
  const folder = scratch();
  cpSync(fileURLToPath(new URL("0.1", import.meta.url)), folder, { recursive: true });
  const read = (name) => new Uint8Array(readFileSync(join(folder, name)));
  const genesis = library.parseGenesis(read("net/genesis.json"));

  const first = [binding(0x11, 0xaa), binding(0x99, 0xbb)];
  const both = [...first, binding(0x55, 0xcc)];
  const [oldRoot, root] = [first, both].map((map) => digestOf(sha256, treeOf(map)));

  test("the round proof and the transcript", () => {
    const newRoot = digestOf(poseidon2, treeOf(first));
    expect(library.verify(read("round.proof"), { oldRoot: null, newRoot }).kind).toBe("round-proof");
    expect(library.verify(read("round.transcript"), { oldRoot, newRoot: root }).kind).toBe("transcript");
  });

  test("proofs keep their profile's name, and are refused to whoever asks for more bits than they have", () => {
    expect(library.verify(read("round.proof"), { profile: "small", minBits: 96 }).profile).toBe("small");
    const refusal = expect.objectContaining({ rule: "expected-bits" });
    expect(() => library.verify(read("round.proof"), { minBits: 100 })).toThrow(refusal);
    expect(() => library.verify(read("round.proof"), { minProvenBits: 50 })).toThrow(refusal);
    expect(() => library.verify(read("round.proof"), { minBits: Number.NaN })).toThrow(library.InputError);
    expect(library.verifyCheckpoint(read("history.checkpoint"), genesis, { minBits: 96 }).rounds).toBe(1);
    expect(() => library.verifyCheckpoint(read("history.checkpoint"), genesis, { minBits: 100 })).toThrow(
      refusal,
    );
    const verify = (...flags) => rsmt(["verify", "round.proof", "--json", ...flags], { cwd: folder }).json;
    expect(verify("--profile", "small", "--min-bits", "96").valid).toBe(true);
    expect(verify("--min-proven-bits", "100").rule).toBe("expected-bits");
  });

  test("the certificates", () => {
    expect(library.verify(read("present.cert"), { root, ...first[0] }).relation).toBe("inclusion");
    expect(library.verify(read("absent.cert"), { root, key: filled(0x77) }).relation).toBe("non-inclusion");
  });

  test("the tree's state keeps every binding and proof, and takes another round", async () => {
    const dictionary = closing(await library.openDictionary({ folder: join(folder, "tree") }));
    expect(dictionary).toMatchObject({ suite: "sha256", root, size: 3, rounds: 2 });
    for (const { key, value } of both)
      library.verify(dictionary.certify(key).certificate, { root, key, value });
    library.verify(dictionary.proofOf(1), { oldRoot: null, newRoot: oldRoot });
    library.verify(dictionary.proofOf(2), { oldRoot, newRoot: root });
    const next = binding(0x77, 0xdd);
    const { round, newRoot } = await dictionary.prove([next]);
    expect([round, newRoot]).toEqual([3, digestOf(sha256, treeOf([...both, next]))]);
  });

  test("the genesis, the key's proof and the checkpoint", () => {
    expect(genesis).toMatchObject({ alpha: 1, suiteName: "poseidon2" });
    const shown = { relation: "inclusion", value: first[0].value, round: 1 };
    expect(library.verifyKeyProof(read("key.proof"), genesis, first[0].key)).toMatchObject(shown);
    const options = { archive: openArchive(join(folder, "net"), genesis), proofs: [read("key.proof")] };
    expect(library.audit(read("history.checkpoint"), genesis, options)).toMatchObject({
      valid: true,
      rounds: 1,
      sealedRounds: 1,
      findings: [{ standing: "proven", statement: shown }],
    });
  });

  test("both kinds of evidence", () => {
    const { round, signers } = library.verifyEvidence(read("equivocation.evidence"), genesis);
    expect([round, signers.map(bytesToHex)]).toEqual([1, [bytesToHex(genesis.committee.validators[0].key)]]);
    expect(library.verifyForkEvidence(read("fork.evidence"), genesis).round).toBe(1);
  });

  test("the network replays its archive, keeps its checkpoint and its keys, and goes on", async () => {
    const net = join(folder, "net");
    expect(rsmt(["net", "replay", net, "--json"]).json).toMatchObject({ valid: true, rounds: 1, pruned: 0 });
    const stored = openArchive(net).checkpoint();
    expect(library.verifyCheckpoint(stored.bytes, genesis).rounds).toBe(1);

    // A split needs the secret keys of both the shard and the core.
    const node = closing(await openNode(net, { threads: 1 }));
    await node.split("");
    for (const { key, value } of first) {
      expect(library.verifyKeyProof(node.certify(key), genesis, key)).toMatchObject({ value, round: 2 });
    }
  });
});
