/**
 * `verify` and `inspect` of Unicity's certificates and proofs.
 *
 * @module
 */
import { nameOf } from "../../../spec/9-network/scheme.js";
import { stateIdOf } from "../../../spec/10-wallets/request.js";
import { InputError } from "../../base/input-error.js";
import { demand } from "../../verifiers/expectations.js";
import { cborIn, decodeWalletFile, type WalletFile } from "../../wallets/file.js";
import { MAX_TRUST_BASE_BYTES, parseWalletTrustBase } from "../../wallets/trust-base.js";
import { verifyWalletProof } from "../../wallets/verifier.js";
import { readInput } from "../files.js";
import { count, hex, table } from "../text.js";
import type { KindHandler, KindReport } from "./handler.js";

function claimOf(file: WalletFile): string {
  const { record, shard } = file.certificate;
  if (file.kind === "wallet-certificate")
    return `shard ${nameOf(shard.prefix)} has this root in round ${record.round}`;
  if (file.kind === "wallet-non-inclusion") return `the state was unspent as of round ${record.round}`;
  return file.spend === null ? "the service has no proof yet" : "the state is spent, by this transaction";
}

/** Rounds and times have 64 bits, so in JSON they are decimal text. */
function describe(file: WalletFile, headline: string, asked?: Uint8Array): KindReport {
  const { record, shard, partition, seal } = file.certificate;
  const { spend = null, referenceTime = null } = file.kind === "wallet-inclusion" ? file : {};
  const json = {
    stateId: spend === null ? (asked ?? null) : stateIdOf(spend),
    owner: spend?.predicate.parameters ?? null,
    transactionHash: spend?.transactionHash ?? null,
    referenceTime: referenceTime?.toString() ?? null,
    networkId: seal.networkId,
    partition: partition.id,
    round: record.round.toString(),
    time: record.time.toString(),
    shard: shard.prefix,
    root: record.root,
  };
  const rows = [
    ["state id", json.stateId && hex(json.stateId)],
    ["owner", json.owner && hex(json.owner)],
    ["transaction", json.transactionHash && hex(json.transactionHash)],
    ["reference time", json.referenceTime],
    ["shard", `${nameOf(shard.prefix)}, of partition ${partition.id}`],
    ["shard root", hex(record.root)],
    ["round", `${record.round}, at time ${record.time}`],
    ["seal", `of network ${seal.networkId}, with ${count(seal.signatures?.size ?? 0, "signature")}`],
  ];
  return { json, text: [headline, ...table(rows.filter((row): row is string[] => row[1] !== null))] };
}

/** The kind and the handler of a file, if it is in one of the wallets' forms. */
export function openWalletFile(bytes: Uint8Array): { kind: string; handler: KindHandler } | undefined {
  if (cborIn(bytes) === undefined) return undefined;
  const file = decodeWalletFile(bytes);
  const handler: KindHandler = {
    checks: ["trustBase", "key", "transaction", "root"],
    async verify(_, { trustBase, key, transaction, root }) {
      if (trustBase === undefined)
        throw new InputError("this file is checked against a trust base: give --trust-base");
      if (file.kind === "wallet-non-inclusion" && key === undefined) {
        throw new InputError("a proof of non-inclusion does not name its state: give the state id as --key");
      }
      const trusted = parseWalletTrustBase(await readInput(trustBase, MAX_TRUST_BASE_BYTES));
      demand(
        "root",
        verifyWalletProof(bytes, trusted, { stateId: key, transactionHash: transaction }).root,
        root,
      );
      return describe(file, `Valid: ${claimOf(file)}.`, key);
    },
    inspect: () => describe(file, `A file for Unicity's wallets. It claims that ${claimOf(file)}.`),
  };
  return { kind: file.kind, handler };
}
