/**
 * A wallet verifies a whole token under one trust base, and knows no epochs. This keeps the file that wallets are
 * given, and guards it against a change of committee.
 *
 * @module
 */
import { join } from "node:path";
import type { Committee } from "../../../../spec/9-network/committee.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { TrustBase } from "../../../../spec/9-network/trust-base.js";
import { walletEpoch, wouldStrand } from "../../../../spec/10-wallets/sealing.js";
import { readIfPresent, writeDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { encodeWalletTrustBase, MAX_TRUST_BASE_BYTES } from "../../../wallets/trust-base.js";

export const trustBasePath = (folder: string): string => join(folder, "trust-base.json");

/** Brings a wallet network's trust-base.json up to these epochs. Returns whether it changed, as when one has stranded the tokens. */
export function writeWalletTrustBase(folder: string, genesis: Genesis, epochs: TrustBase = []): boolean {
  if (genesis.walletNetwork === undefined) return false;
  const text = encodeWalletTrustBase(genesis, epochs);
  const stored = readIfPresent(trustBasePath(folder), MAX_TRUST_BASE_BYTES);
  if (new TextDecoder().decode(stored) === text) return false;
  writeDurably(trustBasePath(folder), text);
  return true;
}

/** Throws unless wallets would accept every quorum of the next committee. */
export function refuseStranding(genesis: Genesis, epochs: TrustBase, next: Committee): void {
  const held = walletEpoch(genesis, epochs).committee;
  if (genesis.walletNetwork === undefined || !wouldStrand(held, next)) return;
  throw new InputError(
    "this epoch change would strand every token: a wallet verifies a whole token under one trust base, and a " +
      `quorum of the new committee need not include the ${held.threshold} validators of trust-base.json that ` +
      "it asks for. A token with proofs from both sides would verify under neither. Use --force to do it anyway",
  );
}
