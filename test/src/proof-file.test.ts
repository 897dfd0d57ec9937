import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { InputError, openDictionary, parseGenesis, readBatch } from "../../src/entry/index.js";
import { answerOf } from "../../src/network/protocol/answer.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { takeProofFile } from "../../src/verifiers/proof-file.js";
import { rsmt, scratch } from "../rsmt.js";

const released = (name) => resolve("test/released/0.1", name);
const proof = readFileSync(released("key.proof"));
const genesis = readFileSync(released("net/genesis.json"), "utf8");
const hex = proof.toString("hex");
const answer = { ...answerOf(KEY_PROOF.decode(proof)), proof: hex };
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

test.each(
  Object.entries({
    "the service's answer": JSON.stringify(answer),
    "the same, saved by PowerShell": utf16(`${JSON.stringify(answer, null, 2)}\r\n`),
    hex: `${hex}\n`,
    "hex in quotes": JSON.stringify(hex),
    "hex in capitals and lines": `0x${hex.toUpperCase().replace(/.{60}/g, "$&\r\n")}`,
    base64: proof.toString("base64").replace(/.{76}/g, "$&\n"),
    "base64 for a URL": proof.toString("base64url"),
  }),
)("a proof is read from %s", (_, content) => {
  expect(takeProofFile(Buffer.from(content))).toEqual(new Uint8Array(proof));
});

test.each([
  { value: "00".repeat(32) },
  { relation: "absent" },
  { round: 9 },
  { shard: "1" },
  { key: "ee".repeat(32) },
])("an answer that says %o beside a true proof is rejected", (lie) => {
  expect(() => takeProofFile(Buffer.from(JSON.stringify({ ...answer, ...lie })))).toThrow(/^answer: /);
});

test("a saved error, or hex that is cut in half a byte, is not called false", () => {
  expect(() => takeProofFile(Buffer.from('{"status":503,"error":"stopping"}'))).toThrow(InputError);
  const wrapped = JSON.stringify({ proof: readFileSync(released("history.checkpoint")).toString("hex") });
  expect(() => takeProofFile(Buffer.from(wrapped))).toThrow(InputError);
  expect(() => takeProofFile(Buffer.from(hex.slice(0, -1)))).toThrow(InputError);
});

test("the commands read those forms, and a genesis in UTF-16", () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "answer.json"), JSON.stringify(answer));
  writeFileSync(join(cwd, "genesis.json"), utf16(genesis));
  writeFileSync(join(cwd, "checkpoint"), readFileSync(released("history.checkpoint")).toString("base64"));
  const flags = ["--genesis", "genesis.json", "--json"];
  expect(rsmt(["verify", "answer.json", ...flags], { cwd }).json).toMatchObject({ valid: true });
  expect(rsmt(["audit", "checkpoint", "answer.json", ...flags], { cwd }).json).toMatchObject({ valid: true });
});

test("bytes of another realm are bytes, and a dictionary uses them as they were at the call", async () => {
  const foreign = (bytes) => runInNewContext("Uint8Array").from(bytes);
  expect(parseGenesis(foreign(Buffer.from(genesis))).digest).toEqual(parseGenesis(genesis).digest);
  expect(readBatch(foreign(Buffer.from(`${"11".repeat(32)},${"22".repeat(32)}`)))).toHaveLength(1);
  const dictionary = await openDictionary({ suite: "sha256" });
  const reused = foreign(new Uint8Array(32));
  await Promise.all([1, 2, 3].map((i) => dictionary.prove([{ key: reused.fill(i), value: reused }])));
  for (const i of [1, 2, 3]) expect(dictionary.get(reused.fill(i))).toEqual(new Uint8Array(32).fill(i));
  await expect(dictionary.prove([{ key: "11", value: reused }])).rejects.toThrow(InputError);
});
