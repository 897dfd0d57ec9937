/** A wallet on the unmodified Unicity SDK. It imports nothing of ours or of Node, so it runs in a browser too. */
import { AggregatorClient } from "@unicitylabs/state-transition-sdk/lib/api/AggregatorClient.js";
import { RootTrustBase } from "@unicitylabs/state-transition-sdk/lib/api/bft/RootTrustBase.js";
import { UnicitySealQuorumSignaturesVerificationRule } from "@unicitylabs/state-transition-sdk/lib/api/bft/verification/rule/UnicitySealQuorumSignaturesVerificationRule.js";
import { UnicityCertificateVerifier } from "@unicitylabs/state-transition-sdk/lib/api/bft/verification/UnicityCertificateVerifier.js";
import { CertificationData } from "@unicitylabs/state-transition-sdk/lib/api/CertificationData.js";
import { Secp256k1SignatureVerifier } from "@unicitylabs/state-transition-sdk/lib/crypto/secp256k1/Secp256k1SignatureVerifier.js";
import { SigningService } from "@unicitylabs/state-transition-sdk/lib/crypto/secp256k1/SigningService.js";
import { Asset } from "@unicitylabs/state-transition-sdk/lib/payment/asset/Asset.js";
import { AssetId } from "@unicitylabs/state-transition-sdk/lib/payment/asset/AssetId.js";
import { PaymentAssetCollection } from "@unicitylabs/state-transition-sdk/lib/payment/asset/PaymentAssetCollection.js";
import { SplitMintJustification } from "@unicitylabs/state-transition-sdk/lib/payment/SplitMintJustification.js";
import { SplitMintJustificationVerifier } from "@unicitylabs/state-transition-sdk/lib/payment/SplitMintJustificationVerifier.js";
import { SplitTokenRequest } from "@unicitylabs/state-transition-sdk/lib/payment/SplitTokenRequest.js";
import { TokenSplit } from "@unicitylabs/state-transition-sdk/lib/payment/TokenSplit.js";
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

const paymentOf = (assets) => ({ assets, encode: async () => assets.toCBOR() });
const coins = (amount: bigint) =>
  paymentOf(PaymentAssetCollection.create(new Asset(new AssetId(Uint8Array.of(1)), amount)));
const decodePayment = async (bytes) => paymentOf(PaymentAssetCollection.fromCBOR(bytes));
const addressOf = SignaturePredicate.fromSigningService;

export const newOwner = () => SigningService.generate();

export function sdkVerifiers(trustBaseJson) {
  const quorum = new UnicitySealQuorumSignaturesVerificationRule(new Secp256k1SignatureVerifier());
  return [
    RootTrustBase.fromJSON(trustBaseJson),
    PredicateVerifierService.create(),
    new UnicityCertificateVerifier(quorum),
  ];
}

export class Wallet {
  readonly aggregator;
  readonly #client;
  readonly #verifiers;
  readonly #context;

  constructor(url: string, trustBaseJson, apiKey = null) {
    this.aggregator = new AggregatorClient(url, apiKey, true);
    this.#client = new StateTransitionClient(this.aggregator);
    this.#verifiers = sdkVerifiers(trustBaseJson);
    const justifications = new MintJustificationVerifierService().register(
      new SplitMintJustificationVerifier(decodePayment),
    );
    this.#context = new VerificationContext(
      ...this.#verifiers,
      justifications,
      new TokenIssuanceVerifierService(false),
    );
  }

  async send(data) {
    const { status } = await this.#client.submitCertificationRequest(data);
    if (status !== "SUCCESS") throw new Error(status);
  }

  /** The SDK's own wait, with time enough for a busy machine. */
  async certified(transaction) {
    const proof = await waitInclusionProof(
      this.#client,
      ...this.#verifiers,
      transaction,
      AbortSignal.timeout(150_000),
      200,
    );
    return transaction.toCertifiedTransaction(...this.#verifiers, proof);
  }

  /** Sends the mint, and returns the step that awaits its token. */
  async startMint(owner, options = {}) {
    const data = await coins(10n).encode();
    const mint = await MintTransaction.create(this.#verifiers[0].networkId, addressOf(owner), {
      data,
      ...options,
    });
    await this.send(await CertificationData.fromMintTransaction(mint));
    return async () => Token.mint(await this.certified(mint), this.#context);
  }

  async mint(owner, options = {}) {
    return (await this.startMint(owner, options))();
  }

  async transfer(token, from, to, options = {}) {
    return this.#spend(
      token,
      from,
      await TransferTransaction.create(token, addressOf(to), StateMask.generate(), options),
    );
  }

  /** Burns the token, and mints one for each amount. */
  async split(token, owner, ...amounts: bigint[]) {
    const requests = amounts.map((amount) => SplitTokenRequest.create(addressOf(owner), coins(amount)));
    const { burn, tokens } = await TokenSplit.split(token, decodePayment, requests);
    const burnt = await this.#spend(token, owner, burn.transaction);
    return Promise.all(
      tokens.map(async ({ tokenType, salt, paymentData, proofs }) => {
        const justification = SplitMintJustification.create(burnt, proofs).toCBOR();
        return this.mint(owner, { tokenType, salt, justification, data: await paymentData.encode() });
      }),
    );
  }

  /** What a recipient makes of the token's bytes: its verdict, its amount, and how often it has changed hands. */
  async receive(token) {
    const received = await Token.fromCBOR(token.toCBOR());
    const [{ value }] = (await decodePayment(received.genesis.data)).assets.toArray();
    return [(await received.verify(this.#context)).status, Number(value), received.transactions.length];
  }

  /** Two transfers of one state at once. */
  async race(token, owner) {
    const outcomes = await Promise.allSettled([1, 2].map(() => this.transfer(token, owner, newOwner())));
    return outcomes.map(({ status, reason }) => reason?.message ?? status).sort();
  }

  async #spend(token, owner, transaction) {
    const signature = await SignaturePredicateUnlockScript.create(transaction, owner);
    await this.send(await CertificationData.fromTransaction(transaction, signature));
    return token.transfer(await this.certified(transaction), this.#context);
  }
}

/** A token's whole life. `meanwhile` is called twice: after the mint, and after the first transfer. */
export async function lifeOfAToken(wallet: Wallet, meanwhile = async (_step: number) => {}) {
  const [alice, bob, carol] = [newOwner(), newOwner(), newOwner()];
  const minted = await wallet.mint(alice);
  await meanwhile(0);
  const expiresAt = BigInt(Math.floor(Date.now() / 1000) + 3600);
  const given = await wallet.transfer(minted, alice, bob, { expiresAt });
  await meanwhile(1);
  const [three, seven] = await wallet.split(given, bob, 3n, 7n);
  const paid = await wallet.transfer(three, bob, carol);
  return {
    received: await Promise.all([paid, seven].map((token) => wallet.receive(token))),
    race: await wallet.race(seven, bob),
  };
}

export const WHOLE_LIFE = {
  received: [
    ["OK", 3, 1],
    ["OK", 7, 0],
  ],
  race: ["Invalid inclusion proof status: TRANSACTION_HASH_MISMATCH", "fulfilled"],
};
