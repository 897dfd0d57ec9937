/**
 * Vectors for the protocol of Unicity's wallets: admitting a request, and verifying a proof or a certificate.
 *
 * @module
 */
import { numberToBytesBE } from "@noble/curves/utils.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { type CborItem, encodeCbor } from "../../../spec/10-wallets/cbor.js";
import { WALLET_CERTIFICATE, type WalletCertificate } from "../../../spec/10-wallets/certificate.js";
import {
  ABSENCE_PROOF,
  type AbsenceProof,
  SPEND_PROOF,
  type SpendProof,
} from "../../../spec/10-wallets/proofs.js";
import { HIGHEST_S, recoverKey } from "../../../spec/10-wallets/recovery.js";
import {
  faultOfSpend,
  hasExpired,
  ownedBy,
  ownerDigest,
  SPEND_REQUEST,
  type Spend,
  stateIdOf,
} from "../../../spec/10-wallets/request.js";
import { walletTrustBaseOf } from "../../../spec/10-wallets/sealing.js";
import { formatBits } from "../../../spec/primitives/bits.js";
import { decodeCbor } from "../../wallets/decoding.js";
import { verifyWalletProof } from "../../wallets/verifier.js";
import { defineGroup } from "../group.js";
import type { Random } from "../random.js";
import { arrayOf, bytes, integer } from "../shapes.js";
import { flipped } from "../slips.js";
import { highTwin, SCENE_TIME, sampleSpend, WalletScene } from "../wallet-scene.js";

const STATEMENT = "The protocol of Unicity's wallets";

/** With a rule, the case is invalid. */
type Row = [id: string, reason: string, file: Uint8Array, rule?: string];

function requestRows(random: Random): Row[] {
  const encode = (spend: Spend, stateId = stateIdOf(spend), count = 0n): Uint8Array =>
    encodeCbor(SPEND_REQUEST.toItem({ stateId, spend, count }));
  const honest = sampleSpend(random);
  const { predicate, signature } = honest;
  const changed = (change: Partial<Spend>): Uint8Array => encode({ ...honest, ...change });
  const signed = (change: Partial<Spend>): Uint8Array => encode(sampleSpend(random, "", change));
  const request = encode(honest);
  const edge = concatBytes(signature.subarray(0, 32), numberToBytesBE(HIGHEST_S, 32));
  const edgeKey = recoverKey(edge, 0, ownerDigest(honest));
  /** The request starts with a tag of three bytes, the head of an array, and its version. */
  const withVersion = (...version: number[]): Uint8Array =>
    concatBytes(request.subarray(0, 4), Uint8Array.from(version), request.subarray(5));
  return [
    ["signed", "The owner signed it.", request],
    ["any-count", "The count plays no part.", encode(honest, undefined, 2n ** 64n - 1n)],
    ...[24n, 2n ** 8n, 2n ** 16n, 2n ** 32n].map(
      (count): Row => [
        `count-${count}`,
        "It is the first number of its width.",
        encode(honest, undefined, count),
      ],
    ),
    [
      "highest-s",
      "Half of the group's order is still low.",
      changed({ predicate: ownedBy(edgeKey), signature: concatBytes(edge, Uint8Array.of(0)) }),
    ],
    ["zero-r", "No key can be recovered.", changed({ signature: signature.slice().fill(0, 0, 32) })],
    ["negative-count", "Numbers are unsigned.", request.with(-1, 0x20), "encoding"],
    ["null-count", "The count is a number.", request.with(-1, 0xf6), "encoding"],
    ["no-array", "The tag is around null.", encodeCbor({ tag: 39030, content: null }), "encoding"],
    ["in-time", "A second is left.", changed({ expiresAt: SCENE_TIME + 1n })],
    ["at-deadline", "A deadline is exclusive.", changed({ expiresAt: SCENE_TIME })],
    ["zero-deadline", "Zero is a deadline, unlike null.", changed({ expiresAt: 0n })],
    ["burn", "A burnt state stays burnt.", changed({ predicate: { ...predicate, code: Uint8Array.of(2) } })],
    [
      "other-engine",
      "Only the built-in engine is known.",
      changed({ predicate: { ...predicate, engine: 2n } }),
    ],
    [
      "no-point",
      "No point has this x.",
      changed({ predicate: ownedBy(Uint8Array.of(2, ...new Uint8Array(32))) }),
    ],
    ["long-source", "A hash has no prefix for its algorithm.", signed({ sourceStateHash: random.bytes(34) })],
    [
      "long-transaction",
      "A hash has no prefix for its algorithm.",
      signed({ transactionHash: random.bytes(34) }),
    ],
    ["foreign-state", "The id is that of another's state.", encode(honest, stateIdOf(sampleSpend(random)))],
    ["no-recovery-id", "The signature has 64 bytes.", changed({ signature: signature.subarray(0, 64) })],
    [
      "other-recovery-id",
      "Plain ECDSA would accept it.",
      changed({ signature: signature.with(64, signature[64] ^ 1) }),
    ],
    [
      "recovery-id-27",
      "That is Ethereum's way.",
      changed({ signature: signature.with(64, signature[64] + 27) }),
    ],
    [
      "high-s",
      "It recovers to the owner's key, but wallets refuse it.",
      changed({ signature: highTwin(signature) }),
    ],
    ["other-transaction", "The owner signed another.", changed({ transactionHash: random.bytes() })],
    ["cut-short", "The last byte is missing.", request.subarray(0, -1), "encoding"],
    ["trailing-byte", "A byte follows the request.", concatBytes(request, Uint8Array.of(0)), "encoding"],
    ["long-head", "The version is written in two bytes.", withVersion(0x18, 1), "encoding"],
    ["float", "The version is written as 1.0.", withVersion(0xf9, 0x3c, 0), "encoding"],
    ["other-version", "There is no version 2.", withVersion(2), "version"],
    [
      "indefinite",
      "The array has no stated length.",
      concatBytes(request.with(3, 0x9f), Uint8Array.of(0xff)),
      "encoding",
    ],
  ];
}

export const walletRequest = defineGroup({
  name: "wallet-request",
  statement: STATEMENT,
  description: "Give the status of a certification request at this Unix time. It is invalid if its CBOR is.",
  input: z.object({ request: bytes, time: integer }),
  output: z.object({ status: z.string() }),
  cases: ({ random }) =>
    requestRows(random).map(([id, reason, request, rule]) => ({
      id,
      reason,
      rule,
      input: { request, time: Number(SCENE_TIME) },
    })),
  answer({ request, time }) {
    const { stateId, spend } = decodeCbor(SPEND_REQUEST, request, "the request");
    return {
      status: faultOfSpend(stateId, spend) ?? (hasExpired(spend, time) ? "REQUEST_EXPIRED" : "SUCCESS"),
    };
  },
});

function inclusionRows(random: Random, scene: WalletScene): Row[] {
  const encode = (proof: SpendProof): Uint8Array => encodeCbor(SPEND_PROOF.toItem(proof));
  const spend = sampleSpend(random, "01");
  const honest = scene.spendProof(spend, "01");
  const recorded = (change: Partial<Spend>): Uint8Array =>
    encode(scene.spendProof({ ...spend, ...change }, "01"));
  const right = scene.spendProof(spend, "1");
  const posing = { ...right.certificate, shard: { ...right.certificate.shard, prefix: "01" } };
  return [
    ["spent", "The state is spent.", encode(honest)],
    [
      "reply",
      "The service's reply puts a block's number first.",
      encodeCbor([5, SPEND_PROOF.toItem(honest)]),
    ],
    [
      "older-leaf",
      "A later certificate serves an old leaf.",
      encode(scene.spendProof(spend, "01", SCENE_TIME - 9n)),
    ],
    ["in-time", "A second was left.", recorded({ expiresAt: SCENE_TIME + 1n })],
    ["at-deadline", "A deadline is exclusive.", recorded({ expiresAt: SCENE_TIME }), "expired"],
    [
      "postdated",
      "The leaf is younger than its round.",
      encode(scene.spendProof(spend, "01", SCENE_TIME + 1n)),
      "reference-time",
    ],
    [
      "other-time",
      "The leaf binds its time.",
      encode({ ...honest, referenceTime: SCENE_TIME - 1n }),
      "path-root",
    ],
    [
      "unsigned",
      "The operator recorded a transaction of its own.",
      recorded({ transactionHash: random.bytes() }),
      "owner",
    ],
    [
      "high-s",
      "The owner's signature has a high s.",
      recorded({ signature: highTwin(spend.signature) }),
      "owner",
    ],
    ["other-shard", "Shard 1 recorded a state of shard 01.", encode(right), "routing"],
    [
      "posing-shard",
      "Shard 1 calls itself 01. SDK 3.0.1 accepts this.",
      encode({ ...right, certificate: posing }),
      "shard-path",
    ],
    ["no-spend", "The three nulls go together.", encode({ ...honest, spend: null }), "uncertified"],
    ["no-path", "The three nulls go together.", encode({ ...honest, path: null }), "uncertified"],
    [
      "no-time",
      "The leaf was made with null for its time.",
      encode(scene.spendProof(spend, "01", null as never)),
      "uncertified",
    ],
    [
      "pending",
      "It holds no leaf.",
      encode({ ...honest, spend: null, referenceTime: null, path: null }),
      "uncertified",
    ],
  ];
}

function certificateRows(random: Random, scene: WalletScene): Row[] {
  const encode = (certificate: WalletCertificate): Uint8Array =>
    encodeCbor(WALLET_CERTIFICATE.toItem(certificate));
  const honest = scene.spendProof(sampleSpend(random, "01"), "01").certificate;
  const { record, shard, seal } = honest;
  const [first, second, third, fourth] = scene.sealed(honest, 4).seal.signatures ?? [];
  const signedBy = (...signatures: [string, Uint8Array][]): Uint8Array =>
    encode({ ...honest, seal: { ...seal, signatures: new Map(signatures) } });
  const steps = [3, 7, 9].map((key) => ({ key, sibling: random.bytes() }));
  const spare = (id: unknown, signature: Uint8Array): Uint8Array =>
    signedBy(first, second, third, [id as string, signature]);
  const deep = (bits: number): Uint8Array => {
    const prefix = formatBits(random.bytes(), bits);
    return encode(
      scene.sealed({ ...honest, shard: { prefix, siblings: [...prefix].map(() => new Uint8Array()) } }),
    );
  };
  const inPartition = (id: number): WalletCertificate => ({ ...honest, partition: { id, steps: [] } });
  const nullStep = { tag: 39004, content: [1, 7, [null]] };
  const { content: fields } = WALLET_CERTIFICATE.toItem(honest) as { content: CborItem[] };
  // The signatures come last, and are equally long.
  const [file, entry] = [encode(honest), encodeCbor(...first).length];
  const disordered = concatBytes(
    file.subarray(0, -2 * entry),
    file.subarray(-entry),
    file.subarray(-2 * entry, -entry),
  );
  return [
    ["certificate", "A quorum sealed it.", file],
    [
      "partitions",
      "There are partitions on both sides.",
      encode(scene.sealed({ ...honest, partition: { id: 7, steps } })),
    ],
    [
      "spare-signatures",
      "A stranger's and a false one do no harm.",
      signedBy(first, second, third, [fourth[0], first[1]], ["x", first[1]]),
    ],
    ["spare-recovery-id-3", "It is well formed.", spare("x", first[1].with(64, 3))],
    [
      "spare-recovery-id-4",
      "Even a stranger's signature must be well formed.",
      spare("x", first[1].with(64, 4)),
      "encoding",
    ],
    [
      "spare-long-signature",
      "It has 66 bytes.",
      spare("x", concatBytes(first[1], Uint8Array.of(0))),
      "encoding",
    ],
    ["numeric-node-id", "A node id is text.", spare(1, first[1]), "encoding"],
    ["deepest-shard", "Its id has 255 bits.", deep(255)],
    ["too-deep", "Its id has as many bits as a key.", deep(256), "encoding"],
    ["last-partition", "Its number fills four bytes.", encode(scene.sealed(inPartition(2 ** 32 - 1)))],
    ["wide-partition", "Its number needs five.", encode(inPartition(2 ** 32)), "encoding"],
    [
      "null-step",
      "A step is a pair.",
      encodeCbor({ tag: 39001, content: fields.with(5, nullStep) }),
      "encoding",
    ],
    ["two-signers", "A quorum is three.", signedBy(first, second), "quorum"],
    [
      "one-signer-twice",
      "A signature counts under its own id alone.",
      signedBy(first, second, [third[0], first[1]]),
      "quorum",
    ],
    [
      "high-s-vote",
      "A validator's s is high.",
      signedBy(first, second, [third[0], highTwin(third[1])]),
      "quorum",
    ],
    [
      "other-round",
      "The signatures cover the seal's round.",
      encode({ ...honest, seal: { ...seal, round: 6n } }),
      "quorum",
    ],
    [
      "other-network",
      "The same keys sealed it for another.",
      encode(scene.sealed({ ...honest, seal: { ...seal, networkId: 2 } })),
      "network",
    ],
    [
      "other-root",
      "The root differs in one bit.",
      encode({ ...honest, record: { ...record, root: flipped(record.root, 0) } }),
      "shard-path",
    ],
    [
      "siblings-downwards",
      "They run from the leaf up.",
      encode({ ...honest, shard: { ...shard, siblings: shard.siblings.toReversed() } }),
      "shard-path",
    ],
    ["disordered-map", "The node ids are out of order.", disordered, "encoding"],
  ];
}

function absenceRows(random: Random, scene: WalletScene, stateId: Uint8Array): Row[] {
  const encode = (proof: AbsenceProof): Uint8Array => encodeCbor(ABSENCE_PROOF.toItem(proof));
  const others = scene.neighbours(stateId);
  const spent = [random.binding(stateId), ...others];
  const honest = scene.absenceProof(stateId, "01", others);
  return [
    [
      "other-partition",
      "The same quorum seals other trees.",
      encode({
        ...honest,
        certificate: scene.sealed({ ...honest.certificate, partition: { id: 1, steps: [] } }),
      }),
      "routing",
    ],
    ["unspent", "The path ends at another state.", encode(honest)],
    [
      "empty-shard",
      "The root is 32 zeros, and the witness has no bytes.",
      encode(scene.absenceProof(stateId, "01", [])),
    ],
    [
      "no-witness",
      "The shard is not empty.",
      encode({ ...honest, witness: new Uint8Array() }),
      "empty-certificate",
    ],
    [
      "short-witness",
      "It has a leaf and no path.",
      encode({ ...honest, witness: honest.witness.subarray(-64) }),
      "path-length",
    ],
    [
      "not-absent",
      "The path ends at this state.",
      encode(scene.absenceProof(stateId, "01", spent)),
      "absent-key",
    ],
    [
      "other-path",
      "It is the path of a neighbour.",
      encode(scene.absenceProof(others[0].key, "01", spent)),
      "path-descent",
    ],
    [
      "absent-elsewhere",
      "Any state is absent from other shards.",
      encode(scene.absenceProof(stateId, "1", [])),
      "routing",
    ],
  ];
}

export const walletProof = defineGroup({
  name: "wallet-proof",
  statement: STATEMENT,
  description:
    "Verify a Unicity Certificate, or a proof of inclusion or non-inclusion, under the trust base of these nodes. Only a proof of non-inclusion comes with a state id.",
  input: z.object({
    networkId: integer,
    threshold: integer,
    nodes: arrayOf(z.object({ id: z.string(), key: bytes })),
    file: bytes,
    stateId: bytes.nullable(),
  }),
  output: z.object({ shard: z.string(), root: bytes, spent: bytes.nullable() }),
  cases({ random }) {
    const scene = new WalletScene(random);
    const { keys, ...quorum } = walletTrustBaseOf(scene.genesis);
    const nodes = [...keys].map(([id, key]) => ({ id, key }));
    const about = (stateId: Uint8Array | null, rows: Row[]) =>
      rows.map(([id, reason, file, rule]) => ({
        id,
        reason,
        rule,
        input: { ...quorum, nodes, file, stateId },
      }));
    const unspent = stateIdOf(sampleSpend(random, "01"));
    return [
      ...about(null, [...certificateRows(random, scene), ...inclusionRows(random, scene)]),
      ...about(unspent, absenceRows(random, scene, unspent)),
    ];
  },
  answer({ nodes, file, stateId, ...quorum }) {
    const trustBase = { ...quorum, keys: new Map(nodes.map(({ id, key }) => [id, key])) };
    const shown = verifyWalletProof(file, trustBase, { stateId: stateId ?? undefined });
    return {
      shard: shown.shard,
      root: shown.root,
      spent: shown.kind === "wallet-inclusion" ? shown.stateId : null,
    };
  },
});
