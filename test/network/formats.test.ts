import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../src/base/input-error.js";
import {
  INDEX_PAGE,
  ROUND_RECORD,
  storeRound,
  TRUST_BASE,
} from "../../src/network/protocol/archive-layout.js";
import { encodeGenesis, parseGenesis } from "../../src/network/protocol/genesis.js";
import { EVIDENCE, KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { CERTIFIED_STATE, CORE_STATE } from "../../src/network/protocol/state.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { refusal, rehearse } from "./fixtures.js";

const network = rehearse();
const batch = network.bindings("0", 3);
const first = network.play([network.update("0", batch), network.epoch()]);
const second = network.play([network.split("0")]);
const objects = [];
const entry = storeRound(second, (content) => new Uint8Array(32).fill(objects.push(content)));

describe.each([
  ["an update", TRANSACTION, first.transactions[0]],
  ["an epoch change", TRANSACTION, first.transactions[1]],
  ["a split", TRANSACTION, second.transactions[0]],
  ["the core's state", CORE_STATE, CORE_STATE.encode(second.state)],
  ["a certified state", CERTIFIED_STATE, CERTIFIED_STATE.encode(second)],
  ["a key's proof", KEY_PROOF, KEY_PROOF.encode(network.proof(batch[0].key))],
  [
    "evidence",
    EVIDENCE,
    EVIDENCE.encode({ trustBase: second.trustBase, first: first.seal, second: second.seal }),
  ],
  ["a Trust Base", TRUST_BASE, objects[0]],
  ["a round's record", ROUND_RECORD, objects.at(-1)],
  ["a page of the index", INDEX_PAGE, INDEX_PAGE.encode([entry, entry])],
])("the format of %s", (_, format, bytes) => {
  test("refuses each truncation, a byte more, and another version", () => {
    expect(format.encode(format.decode(bytes))).toEqual(bytes);
    for (let length = 0; length < bytes.length; length++) {
      expect(refusal(() => format.decode(bytes.subarray(0, length)))).toBe("truncated");
    }
    expect(refusal(() => format.decode(Uint8Array.of(...bytes, 0)))).toBe("trailing-bytes");
    expect(refusal(() => format.decode(bytes.with(5, 2)))).toBe("version");
  });

  test("reads damaged bytes only if they are the one encoding of something", () => {
    const edits = fc.array(
      fc.tuple(fc.nat(bytes.length - 1), fc.oneof(fc.constantFrom(0, 1, 2, 255), fc.nat(255))),
      { minLength: 1, maxLength: 6 },
    );
    fc.assert(
      fc.property(edits, (changes) => {
        const damaged = changes.reduce((so, [at, byte]) => so.with(at, byte), bytes);
        refusal(() => expect(Buffer.compare(format.encode(format.decode(damaged)), damaged)).toBe(0));
      }),
      { numRuns: 400 },
    );
  });
});

describe("genesis.json", () => {
  const text = encodeGenesis(network.genesis);

  test("gives the same g, however an editor has saved it", () => {
    const reordered = JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).reverse()));
    for (const source of [
      text,
      reordered,
      `\ufeff${text}`,
      Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    ]) {
      expect(parseGenesis(source).digest).toEqual(network.genesis.digest);
    }
  });

  test.each([{}, { maxSegments: 8 }])("has no field that g does not bind, with %o", (additions) => {
    const { genesis } = rehearse(additions);
    const text = encodeGenesis(genesis);
    expect(parseGenesis(text).digest).toEqual(genesis.digest);
    const paths = [
      ["maxSegments"],
      ["walletNetwork"],
      ["version"],
      ["alpha"],
      ["suite"],
      ["profile"],
      ["maxPrefixBits"],
      ["shards"],
      ["threshold"],
      ["validators"],
      ["roots"],
    ];
    for (const field of ["prefix", "key", "root"]) paths.push(["shards", 1, field]);
    for (const field of ["key", "engineKey"]) paths.push(["validators", 3, field]);
    const values = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.nat(30),
      fc.boolean(),
      fc.constantFrom("small", "poseidon2", "__proto__", "00", ["sha256"], undefined),
    );
    fc.assert(
      fc.property(fc.constantFrom(...paths), values, (path, value) => {
        const json = JSON.parse(text);
        path.slice(0, -1).reduce((at, step) => at[step], json)[path.at(-1)] = value;
        fc.pre(JSON.stringify(json) !== JSON.stringify(JSON.parse(text)));
        try {
          expect(parseGenesis(JSON.stringify(json)).digest).not.toEqual(genesis.digest);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { numRuns: 300 },
    );
  });
});
