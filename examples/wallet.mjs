// A wallet on the official Unicity SDK, with nothing of ours in it. Alice mints a token and gives it to Bob.
//
//   npm install @unicitylabs/state-transition-sdk
//   node wallet.mjs http://127.0.0.1:8640 net/trust-base.json
import { readFileSync, writeFileSync } from "node:fs";
import { AggregatorClient } from "@unicitylabs/state-transition-sdk/lib/api/AggregatorClient.js";
import { RootTrustBase } from "@unicitylabs/state-transition-sdk/lib/api/bft/RootTrustBase.js";
import { UnicitySealQuorumSignaturesVerificationRule } from "@unicitylabs/state-transition-sdk/lib/api/bft/verification/rule/UnicitySealQuorumSignaturesVerificationRule.js";
import { UnicityCertificateVerifier } from "@unicitylabs/state-transition-sdk/lib/api/bft/verification/UnicityCertificateVerifier.js";
import { CertificationData } from "@unicitylabs/state-transition-sdk/lib/api/CertificationData.js";
import { Secp256k1SignatureVerifier } from "@unicitylabs/state-transition-sdk/lib/crypto/secp256k1/Secp256k1SignatureVerifier.js";
import { SigningService } from "@unicitylabs/state-transition-sdk/lib/crypto/secp256k1/SigningService.js";
import { SignaturePredicate } from "@unicitylabs/state-transition-sdk/lib/predicate/builtin/SignaturePredicate.js";
import { SignaturePredicateUnlockScript } from "@unicitylabs/state-transition-sdk/lib/predicate/builtin/SignaturePredicateUnlockScript.js";
import { PredicateVerifierService } from "@unicitylabs/state-transition-sdk/lib/predicate/verification/PredicateVerifierService.js";
import { StateTransitionClient } from "@unicitylabs/state-transition-sdk/lib/StateTransitionClient.js";
import { MintTransaction } from "@unicitylabs/state-transition-sdk/lib/transaction/MintTransaction.js";
import { StateMask } from "@unicitylabs/state-transition-sdk/lib/transaction/StateMask.js";
import { Token } from "@unicitylabs/state-transition-sdk/lib/transaction/Token.js";
import { TransferTransaction } from "@unicitylabs/state-transition-sdk/lib/transaction/TransferTransaction.js";
import { MintJustificationVerifierService } from "@unicitylabs/state-transition-sdk/lib/transaction/verification/MintJustificationVerifierService.js";
import { TokenIssuanceVerifierService } from "@unicitylabs/state-transition-sdk/lib/transaction/verification/TokenIssuanceVerifierService.js";
import { VerificationContext } from "@unicitylabs/state-transition-sdk/lib/transaction/verification/VerificationContext.js";
import { waitInclusionProof } from "@unicitylabs/state-transition-sdk/lib/util/InclusionProofUtils.js";

const [url, trustBaseFile] = process.argv.slice(2);
if (trustBaseFile === undefined) throw new Error("usage: node wallet.mjs URL TRUST_BASE_FILE");
const client = new StateTransitionClient(new AggregatorClient(url));
const trustBase = RootTrustBase.fromJSON(JSON.parse(readFileSync(trustBaseFile, "utf8")));
const quorum = new UnicitySealQuorumSignaturesVerificationRule(new Secp256k1SignatureVerifier());
const verifiers = [trustBase, PredicateVerifierService.create(), new UnicityCertificateVerifier(quorum)];
const anyTokenType = new TokenIssuanceVerifierService(false);
const context = new VerificationContext(...verifiers, new MintJustificationVerifierService(), anyTokenType);

async function certify(transaction, data) {
  const { status } = await client.submitCertificationRequest(data);
  if (status !== "SUCCESS") throw new Error(`the network answered ${status}`);
  const proof = await waitInclusionProof(client, ...verifiers, transaction);
  return transaction.toCertifiedTransaction(...verifiers, proof);
}

const [alice, bob] = [SigningService.generate(), SigningService.generate()];

const mint = await MintTransaction.create(trustBase.networkId, SignaturePredicate.fromSigningService(alice));
const minted = await Token.mint(
  await certify(mint, await CertificationData.fromMintTransaction(mint)),
  context,
);
console.log("Alice has minted a token.");

const gift = await TransferTransaction.create(
  minted,
  SignaturePredicate.fromSigningService(bob),
  StateMask.generate(),
);
const signature = await SignaturePredicateUnlockScript.create(gift, alice);
const certified = await certify(gift, await CertificationData.fromTransaction(gift, signature));
const sent = (await minted.transfer(certified, context)).toCBOR();

// Bob needs only these bytes and the trust base.
const received = await Token.fromCBOR(sent);
console.log(`Bob has verified it: ${(await received.verify(context)).status}.`);
writeFileSync("spend.cbor", certified.inclusionProof.toCBOR());
console.log("The proof of the transfer is in spend.cbor.");
