/** A wallet network of release 0.2 must keep every spend, and its tokens must stay spendable. */
import { hexToBytes } from "@noble/hashes/utils.js";
import { SigningService } from "@unicitylabs/state-transition-sdk/lib/crypto/secp256k1/SigningService.js";
import { Token } from "@unicitylabs/state-transition-sdk/lib/transaction/Token.js";
import { expect, test } from "vitest";
import { parseWalletTrustBase, verifyWalletProof } from "../../src/entry/wallets.js";
import { rsmt } from "../rsmt.js";
import { served, trustBaseIn } from "../wallets/fixtures.js";
import { newOwner, Wallet } from "../wallets/wallet.js";
import { copyOf, filled, sample } from "./samples.js";

const trustBase = parseWalletTrustBase(sample("0.2/wallets/trust-base.json"));
const [alice, bob] = [0xa1, 0xb0].map((byte) => new SigningService(filled(byte)));

const TRANSFER = {
  stateId: "22879c77fe2aeb0e707d95e4361b3ce46681fe2a2e72b926c5deddf9d4395ed9",
  transactionHash: "b4a99328de8b34f5736aa336c351d5f91b8e40fc938d11057f930e7a6c9642ef",
};
const QUEUED_MINT = {
  stateId: "25fbbfde480ccde0c9313a0e6e27a16e82895f76a8884c0e188015ae2b42184a",
  transactionHash: "e5fb884dc02e971c0c59793c4ae0dfc3c553c0860044cff3a5b9836ef43a7146",
};
const TRANSFERRED = { kind: "wallet-inclusion", owner: alice.publicKey, referenceTime: 1797846765n };

const shown = (proof, { stateId, transactionHash }) =>
  verifyWalletProof(proof, trustBase, {
    stateId: hexToBytes(stateId),
    transactionHash: hexToBytes(transactionHash),
  });

test("the proofs of a spent and of an unspent state", () => {
  expect(shown(sample("0.2/spend.cbor"), TRANSFER)).toMatchObject({
    ...TRANSFERRED,
    networkId: 3,
    round: 3n,
  });
  const unspent = verifyWalletProof(sample("0.2/unspent.cbor"), trustBase, { stateId: filled(0x77) });
  expect(unspent.kind).toBe("wallet-non-inclusion");
});

test("the network proves its old spend, certifies its queued one, and takes the token's next", async () => {
  const folder = copyOf("0.2/wallets");
  const check = rsmt(["net", "check", folder]);
  expect(check.status, check.stdout + check.stderr).toBe(0);

  const { node, url, call } = await served(folder, { roundMs: 0 });
  const proofOf = async ({ stateId }) =>
    hexToBytes((await call("get_inclusion_proof.v2", { stateId })).result);
  await node.recorded(hexToBytes(QUEUED_MINT.stateId));
  expect(shown(await proofOf(QUEUED_MINT), QUEUED_MINT).kind).toBe("wallet-inclusion");
  expect(shown(await proofOf(TRANSFER), TRANSFER)).toMatchObject({ ...TRANSFERRED, shard: "0" });

  const wallet = new Wallet(url, trustBaseIn(folder));
  const given = await wallet.transfer(await Token.fromCBOR(sample("0.2/token.cbor")), bob, newOwner());
  expect(await wallet.receive(given)).toEqual(["OK", 10, 2]);
});
