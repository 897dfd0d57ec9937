/** Our verifier against Go's samples, against the SDK, and through the command. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { encode } from "cborg";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encodeCbor } from "../../spec/10-wallets/cbor.js";
import { ABSENCE_PROOF, SPEND_PROOF } from "../../spec/10-wallets/proofs.js";
import { recoverKey } from "../../spec/10-wallets/recovery.js";
import { faultOfSpend, SPEND_REQUEST, spendValue, stateIdOf } from "../../spec/10-wallets/request.js";
import { Random } from "../../src/conformance/random.js";
import { sampleSpend, WalletScene } from "../../src/conformance/wallet-scene.js";
import { InputError, parseWalletTrustBase, verifyWalletProof } from "../../src/entry/wallets.js";
import { fastestRecovery } from "../../src/network/server/wallets/native.js";
import { decodeCbor } from "../../src/wallets/decoding.js";
import { encodeWalletTrustBase } from "../../src/wallets/trust-base.js";
import { refusal } from "../network/fixtures.js";
import { rsmt, scratch } from "../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../shared.js";
import { sdkAccepts } from "./fixtures.js";
import { sdkVerifiers } from "./wallet.js";

const random = new Random(`wallets ${process.env.SEED ?? 1}`);
const scene = new WalletScene(random);
const trustBaseText = encodeWalletTrustBase(scene.genesis);
const trustBase = parseWalletTrustBase(trustBaseText);
const spend = sampleSpend(random, "01");
const proof = scene.spendProof(spend, "01");
const file = encodeCbor(SPEND_PROOF.toItem(proof)).slice();
const stateId = stateIdOf(spend);
const absence = encodeCbor(
  ABSENCE_PROOF.toItem(scene.absenceProof(stateId, "01", scene.neighbours(stateId))),
);
const vectors = (group) => JSON.parse(readFileSync(`vectors/${group}.json`, "utf8")).cases;

test("the specification encodes CBOR as a library does", () => {
  const edges = fc
    .constantFrom(8n, 16n, 32n, 64n)
    .chain((bits) => fc.constantFrom(2n ** bits - 1n, 2n ** (bits - 8n)));
  const { item } = fc.letrec((tie) => ({
    item: fc.oneof(
      { maxDepth: 2 },
      fc.constant(null),
      edges,
      fc.nat(30),
      fc.uint8Array({ maxLength: 300, size: "max" }),
      fc.array(tie("item")),
      fc.array(fc.tuple(fc.string({ unit: "grapheme" }), tie("item"))).map((entries) => new Map(entries)),
    ),
  }));
  fc.assert(fc.property(item, (value) => bytesToHex(encodeCbor(value)) === bytesToHex(encode(value))));
});

describe.skipIf(sharedIsAbsent)("what Unicity's Go code made", () => {
  const sample = (name) => JSON.parse(readFileSync(sharedPath(`unicity-samples/${name}.json`), "utf8"));
  const trusted = (json) => parseWalletTrustBase(JSON.stringify(json));

  test("its certificates and proofs of absence verify, and under no other trust base", () => {
    const { trustBase, cases } = sample("go-certificates");
    expect(cases).toHaveLength(2);
    for (const { uc, shard, root, absentKey, absenceCertificate, leaves } of cases) {
      const shown = { shard, root: hexToBytes(root) };
      expect(verifyWalletProof(hexToBytes(uc), trusted(trustBase))).toMatchObject(shown);
      const absent = encodeCbor({
        tag: 39034,
        content: [1, hexToBytes(absenceCertificate), { encoded: hexToBytes(uc) }],
      });
      const verify = (key) => verifyWalletProof(absent, trusted(trustBase), { stateId: hexToBytes(key) });
      expect(verify(absentKey)).toMatchObject({ ...shown, kind: "wallet-non-inclusion" });
      expect(leaves.map(({ key }) => refusal(() => verify(key)))).toEqual(["absent-key", "path-descent"]);
      for (const other of [
        { ...trustBase, quorumThreshold: 4 },
        { ...sample("trust-base.testnet2"), networkId: 2 },
      ]) {
        expect(refusal(() => verifyWalletProof(hexToBytes(uc), trusted(other)))).toBe("quorum");
      }
    }
  });

  test("its leaf value and trust bases are ours, and its legacy certificate is refused", () => {
    const { transactionHash, referenceTime, leafValue } = sample("go-leaf-value");
    expect(bytesToHex(spendValue(hexToBytes(transactionHash), referenceTime))).toBe(leafValue);
    expect(trusted(sample("trust-base.local"))).toMatchObject({ networkId: 3, threshold: 1 });
    expect(trusted(sample("trust-base.testnet2"))).toMatchObject({ networkId: 4, threshold: 3 });
    expect(() => verifyWalletProof(hexToBytes(sample("go-legacy-certificate").uc), trustBase)).toThrow(
      /encoding.*1007/,
    );
  });
});

test("the SDK judges the vectors of inclusion as we do, but for the shard that poses as another", async () => {
  const cases = vectors("wallet-proof").filter(({ input }) => input.file.startsWith("d99879"));
  expect(cases.length).toBeGreaterThan(10);
  for (const { id, input, result } of cases) {
    const rootNodes = input.nodes.map(({ id, key }) => ({ nodeId: id, sigKey: key, stake: 1 }));
    const accepted = await sdkAccepts(hexToBytes(input.file), { ...JSON.parse(trustBaseText), rootNodes });
    expect(accepted, id).toBe(result === "valid" || id === "posing-shard");
  }
});

test("libsecp256k1 and its fallback give each request of the vectors its status", () => {
  const heard = [];
  const fallback = fastestRecovery(
    (line) => heard.push(line),
    () => {
      throw new Error("no binary");
    },
  );
  expect([fallback, heard.length]).toEqual([recoverKey, 1]);
  for (const { input, output } of vectors("wallet-request").filter(({ result }) => result === "valid")) {
    const request = decodeCbor(SPEND_REQUEST, hexToBytes(input.request), "it");
    const fault = /^(SUCCESS|REQUEST_EXPIRED)$/.test(output.status) ? null : output.status;
    expect(faultOfSpend(request.stateId, request.spend, fastestRecovery())).toBe(fault);
  }
});

test("a file cannot pass for a proof of something else", () => {
  const { transactionHash } = spend;
  const rule = (bytes, expected) => refusal(() => verifyWalletProof(bytes, trustBase, expected));
  const certificate = encodeCbor(SPEND_PROOF.toItem(proof).content[4]);
  expect(rule(file, { stateId, transactionHash })).toBeUndefined();
  expect(rule(file, { stateId: random.bytes() })).toBe("expected-key");
  expect(rule(file, { transactionHash: random.bytes() })).toBe("expected-value");
  expect(rule(file, { stateId, transactionHash: null })).toBe("expected-value");
  expect(rule(absence, { stateId, transactionHash: null })).toBeUndefined();
  expect(rule(absence, { stateId, transactionHash })).toBe("expected-value");
  expect([rule(certificate), rule(certificate, { stateId })]).toEqual([undefined, "file-kind"]);
  expect(() => verifyWalletProof(absence, trustBase)).toThrow(InputError);
  expect(() => verifyWalletProof(file, JSON.parse(trustBaseText))).toThrow(InputError);
});

test("CBOR is read within limits", () => {
  const rule = (bytes) => refusal(() => verifyWalletProof(bytes, trustBase));
  expect(rule(new Uint8Array(60_000).fill(0x82))).toBe("limit");
  expect(rule(new Uint8Array(70_000).fill(0xd9))).toBe("limit");
  expect(rule(hexToBytes("829b001fffffffffffff"))).toBe("encoding");
  expect(rule(hexToBytes("825b001fffffffffffff"))).toBe("encoding");
  expect(rule(new Uint8Array())).toBe("encoding");
});

test("a trust base in which a validator could count twice, or none need sign, is refused", () => {
  const json = JSON.parse(trustBaseText);
  const [first, second] = json.rootNodes;
  for (const [change, message] of [
    [{ rootNodes: [first, { ...first, nodeId: "x" }] }, "one id or one key"],
    [{ rootNodes: [first, { ...second, nodeId: first.nodeId }] }, "one id or one key"],
    [{ rootNodes: [{ ...first, sigKey: "0x02" }] }, "sigKey"],
    [{ rootNodes: [null] }, "sigKey"],
    [{ quorumThreshold: 0 }, "quorumThreshold"],
    [{ quorumThreshold: 5 }, "quorumThreshold"],
    [{ networkId: 0 }, "networkId"],
    [{ version: 2 }, "version"],
  ]) {
    expect(() => parseWalletTrustBase(JSON.stringify({ ...json, ...change }))).toThrow(message);
  }
  expect(parseWalletTrustBase(JSON.stringify(sdkVerifiers(json)[0].toJSON()))).toEqual(trustBase);
});

test("a proof is read as hex, as base64, and inside the service's answer", () => {
  const reply = bytesToHex(encodeCbor([5, { encoded: file }]));
  const verify = (text) => verifyWalletProof(Buffer.from(text), trustBase);
  for (const text of [
    `0x${bytesToHex(file)}\n`,
    Buffer.from(file).toString("base64"),
    JSON.stringify({ result: reply }),
  ]) {
    expect(verify(text)).toEqual(verifyWalletProof(file, trustBase));
  }
  expect(() => verify('{"error":{"code":-32022,"message":"the state is spent"}}')).toThrow(
    "the state is spent",
  );
});

test("the command verifies and inspects", () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "trust-base.json"), trustBaseText);
  const run = (input, ...args) => rsmt([...args, "-", "--json"], { cwd, input });
  const verify = ["verify", "--trust-base", "trust-base.json"];
  const [id, transactionHash] = [stateId, spend.transactionHash].map(bytesToHex);
  const shown = { kind: "wallet-inclusion", stateId: id, transactionHash, shard: "01", round: "5" };
  expect(run(file, ...verify, "--transaction", transactionHash).json).toMatchObject({
    valid: true,
    ...shown,
  });
  expect(run(file, "inspect").json).toMatchObject(shown);
  expect(run(absence, ...verify, "--key", id).json).toMatchObject({
    valid: true,
    kind: "wallet-non-inclusion",
  });
  expect(run(file.with(-9, file.at(-9) ^ 1), ...verify)).toMatchObject({
    status: 1,
    json: { rule: "quorum" },
  });
  expect(run(file, "verify")).toMatchObject({
    status: 2,
    json: { error: expect.stringContaining("--trust-base") },
  });
});
