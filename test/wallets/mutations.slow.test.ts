import { expect, test } from "vitest";
import { encodeCbor } from "../../spec/10-wallets/cbor.js";
import { SPEND_PROOF } from "../../spec/10-wallets/proofs.js";
import { Random } from "../../src/conformance/random.js";
import { SCENE_TIME, sampleSpend, WalletScene } from "../../src/conformance/wallet-scene.js";
import { parseWalletTrustBase, verifyWalletProof } from "../../src/entry/wallets.js";
import { encodeWalletTrustBase } from "../../src/wallets/trust-base.js";
import { refusal } from "../network/fixtures.js";
import { sdkAccepts } from "./fixtures.js";

test("the SDK and our verifier agree on a proof with any one byte changed, dropped or doubled", async () => {
  const random = new Random(`mutations ${process.env.SEED ?? 1}`);
  const scene = new WalletScene(random);
  const text = encodeWalletTrustBase(scene.genesis);
  const [ours, theirs] = [parseWalletTrustBase(text), JSON.parse(text)];
  const proof = scene.spendProof(sampleSpend(random, "01", { expiresAt: SCENE_TIME + 60n }), "01");
  const file = [...encodeCbor(SPEND_PROOF.toItem(proof))];
  const mutants = file.flatMap((byte, at) => [
    file.with(at, byte ^ (1 << random.below(8))),
    at % 2 === 0 ? file.toSpliced(at, 1) : file.toSpliced(at, 0, byte),
  ]);
  let accepted = 0;
  for (const [i, mutant] of [file, ...mutants].map((bytes) => Uint8Array.from(bytes)).entries()) {
    const rule = refusal(() => verifyWalletProof(mutant, ours));
    expect(await sdkAccepts(mutant, theirs), `mutant ${i}: ${rule}`).toBe(rule === undefined);
    if (rule === undefined) accepted++;
  }
  // The proof itself, and those with a later deadline, which only the transaction binds.
  expect(accepted).toBeGreaterThan(0);
  expect(accepted).toBeLessThan(8);
});
