/**
 * trust-base.json, as the Unicity SDK and Unicity's validators write it.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { MAX_VALIDATORS } from "../../spec/9-network/committee.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { isPublicKey } from "../../spec/9-network/signatures.js";
import type { TrustBase } from "../../spec/9-network/trust-base.js";
import type { WalletTrustBase } from "../../spec/10-wallets/certificate.js";
import { walletEpoch, walletTrustBaseOf } from "../../spec/10-wallets/sealing.js";
import { takeBytes } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { textOf } from "../base/text.js";

export const MAX_TRUST_BASE_BYTES = 2 ** 20;

/** The file for the wallets of one of our networks, after these epochs. */
export function encodeWalletTrustBase(genesis: Genesis, epochs: TrustBase = []): string {
  const { networkId, threshold, keys } = walletTrustBaseOf(genesis, epochs);
  const { epoch, firstRound } = walletEpoch(genesis, epochs);
  const json = {
    version: 1,
    networkId,
    epoch: epoch + 1,
    epochStartRound: firstRound,
    rootNodes: [...keys].map(([nodeId, key]) => ({ nodeId, sigKey: `0x${bytesToHex(key)}`, stake: 1 })),
    quorumThreshold: threshold,
    stateHash: "",
    changeRecordHash: "",
    previousEntryHash: "",
    signatures: {},
  };
  return `${JSON.stringify(json, null, 2)}\n`;
}

function refuse(detail: string): never {
  throw new InputError(`not a usable trust base: ${detail}`);
}

/** Go writes numbers as numbers, and the SDK as text. */
function wholeNumber(json: unknown, what: string, most: number): number {
  const value = typeof json === "string" && /^\d+$/.test(json) ? Number(json) : json;
  return typeof value === "number" && Number.isInteger(value) && value >= 1 && value <= most
    ? value
    : refuse(`${what} is not a whole number from 1 to ${most}`);
}

/**
 * Reads the text of a trust-base.json, ours or Unicity's. Throws an `InputError` if it is not one.
 *
 * @example
 * ```ts
 * import { readFileSync } from "node:fs";
 * const trustBase = parseWalletTrustBase(readFileSync("net/trust-base.json"));
 * console.log(trustBase.networkId, trustBase.threshold);
 * ```
 */
export function parseWalletTrustBase(source: string | Uint8Array): WalletTrustBase {
  const given = typeof source === "string" ? source : takeBytes(source, "a trust base that is not text");
  if (given.length > MAX_TRUST_BASE_BYTES) refuse(`it has more than ${MAX_TRUST_BASE_BYTES} bytes`);
  let json: Record<string, unknown> | null;
  try {
    json = JSON.parse((typeof given === "string" ? given : textOf(given)).trim());
  } catch (error) {
    refuse(`it is not JSON (${(error as Error).message.slice(0, 200)})`);
  }
  const nodes = json?.rootNodes;
  if (!Array.isArray(nodes) || nodes.length < 1 || nodes.length > MAX_VALIDATORS) {
    refuse(`"rootNodes" is not a list of 1 to ${MAX_VALIDATORS}`);
  }
  if (json?.version !== 1 && json?.version !== "1") refuse('expected "version": 1');
  const keys = new Map<string, Uint8Array>();
  for (const [i, node] of nodes.entries()) {
    const digits =
      typeof node?.sigKey === "string" ? /^(?:0x)?([0-9a-f]{66})$/i.exec(node.sigKey)?.[1] : undefined;
    if (digits === undefined || !isPublicKey(hexToBytes(digits))) {
      refuse(`the "sigKey" of node ${i} is not a compressed secp256k1 key in hex`);
    }
    if (typeof node.nodeId !== "string") refuse(`node ${i} has no "nodeId"`);
    wholeNumber(node.stake, `the "stake" of node ${i}`, 2 ** 64);
    keys.set(node.nodeId, hexToBytes(digits));
  }
  // Under two ids, one validator would count twice.
  if (new Set([...keys.values()].map((key) => bytesToHex(key))).size < nodes.length) {
    refuse("two nodes have one id or one key");
  }
  return {
    networkId: wholeNumber(json.networkId, '"networkId"', 0xffff),
    threshold: wholeNumber(json.quorumThreshold, '"quorumThreshold"', keys.size),
    keys,
  };
}
