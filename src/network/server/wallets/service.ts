/**
 * What a node of a wallet network does for wallets: it admits spends that their owners signed, and serves proofs.
 *
 * @module
 */
import { setMaxListeners } from "node:events";
import { sha256 } from "../../../../spec/1-hashing/suites.js";
import { encodePath } from "../../../../spec/5-certificates/path.js";
import { type CborItem, encodeCbor } from "../../../../spec/10-wallets/cbor.js";
import { WALLET_CERTIFICATE } from "../../../../spec/10-wallets/certificate.js";
import { encodeWitness, PROOF_TAGS } from "../../../../spec/10-wallets/proofs.js";
import type { KeyRecovery } from "../../../../spec/10-wallets/recovery.js";
import {
  faultOfSpend,
  hasExpired,
  SPEND,
  type SpendRequest,
  spendValue,
} from "../../../../spec/10-wallets/request.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { walletCertificateOf } from "../../protocol/countersigning.js";
import { Misdirected } from "../../protocol/errors.js";
import type { CertifiedState } from "../../protocol/state.js";
import type { NetworkNode } from "../node.js";
import type { Shard } from "../shard/shard.js";
import { WalletClock } from "./clock.js";
import { deadlineTime, SPEND_NOTE } from "./leaves.js";
import { RPC_CODES, RpcError, type WalletMethods } from "./rpc.js";

/** How long the call for a queued spend's proof is held. Answered at once, the SDK would sleep for a second. */
const HOLD_MS = 2000;
/** Calls that come within this time share one signal. One for each would cost as much as its signature's check. */
const COHORT_MS = 50;

export class WalletService implements WalletMethods {
  readonly #node: NetworkNode;
  readonly #recover: KeyRecovery;
  readonly #clock: WalletClock;
  /** Each shard's certificate is encoded once a round. */
  readonly #certificates = new WeakMap<Shard, { of: CertifiedState; encoded: Uint8Array }>();
  #cohort: { since: number; signal: AbortSignal } | undefined;

  constructor(node: NetworkNode, recover: KeyRecovery) {
    this.#node = node;
    this.#recover = recover;
    this.#clock = new WalletClock(node);
  }

  /** `SUCCESS` means that the state has a spend on the disk: this one, or an earlier one, whose proof the wallet will get. */
  async submit(request: SpendRequest, apiKey: string | undefined): Promise<string> {
    const { stateId: key, spend } = request;
    const node = this.#node;
    const fault = faultOfSpend(key, spend, this.#recover);
    if (fault !== null) return fault;
    try {
      // A key of another shard is turned away before the hook is asked.
      node.shardOf(key);
      await node.authenticate({ key, value: spend.transactionHash, credential: apiKey });
      if (hasExpired(spend, deadlineTime(node.certified.state))) {
        // A retry must not report the failure of a transfer that has taken place, or still may.
        return this.#isUnderWay(request) ? "SUCCESS" : "REQUEST_EXPIRED";
      }
      await this.#clock.freshen();
      if (node.certified.seal === null) return "SERVICE_NOT_READY";
      await node.admit({ key, value: encodeCbor(SPEND.toItem(spend)).slice() });
    } catch (error) {
      if (error instanceof Misdirected) return "INVALID_SHARD";
      if (!(error instanceof Rejection && error.rule === "conflict")) throw error;
    }
    return "SUCCESS";
  }

  async spendProof(stateId: Uint8Array): Promise<string> {
    const node = this.#node;
    if (node.shardOf(stateId).queue.has(stateId)) {
      // However the wait ends, the answer is that of the moment.
      await node.recorded(stateId, this.#holdEnd()).catch(() => {});
    } else await this.#clock.freshen();

    const shard = node.shardOf(stateId);
    // A service that has fallen behind is asked again and again, so "not yet" must cost it no path.
    const path = shard.queue.has(stateId) ? null : shard.path(stateId);
    if (path === null || !equalBytes(path.terminal.key, stateId)) {
      return this.#reply(shard, PROOF_TAGS.spend, [null, null, null]);
    }
    const note = shard.note(stateId);
    if (note === undefined) throw new Error("a leaf has lost the spend that was stored beside it");
    const { spend, referenceTime } = SPEND_NOTE.decode(note);
    return this.#reply(shard, PROOF_TAGS.spend, [
      { encoded: spend },
      referenceTime,
      encodePath(sha256, path.steps),
    ]);
  }

  async absenceProof(stateId: Uint8Array): Promise<string> {
    await this.#clock.freshen();
    const shard = this.#node.shardOf(stateId);
    if (!shard.round) throw new RpcError(RPC_CODES.noSnapshot, "no round is certified yet");
    const path = shard.path(stateId);
    if (path !== null && equalBytes(path.terminal.key, stateId))
      throw new RpcError(RPC_CODES.included, "the state is spent");
    return this.#reply(shard, PROOF_TAGS.absence, [encodeWitness(path)]);
  }

  async height(): Promise<string> {
    await this.#clock.freshen();
    return String(this.#node.certified.state.round);
  }

  #holdEnd(): AbortSignal {
    const now = performance.now();
    if (this.#cohort === undefined || now - this.#cohort.since > COHORT_MS) {
      const end = new AbortController();
      setMaxListeners(0, end.signal);
      setTimeout(() => end.abort(), HOLD_MS).unref();
      this.#cohort = { since: now, signal: end.signal };
    }
    return this.#cohort.signal;
  }

  #isUnderWay({ stateId, spend }: SpendRequest): boolean {
    const shard = this.#node.shardOf(stateId);
    const [value, note] = [shard.value(stateId), shard.note(stateId)];
    if (value === undefined || note === undefined) return shard.queue.has(stateId);
    return equalBytes(value, spendValue(spend.transactionHash, SPEND_NOTE.decode(note).referenceTime));
  }

  /** `[round, tag [1, …fields, certificate]]`, as the layouts of spec/10-wallets/proofs.ts have it. */
  #reply(shard: Shard, tag: number, fields: CborItem[]): string {
    const { certified, prefix } = shard;
    let certificate = this.#certificates.get(shard);
    if (certificate?.of !== certified) {
      const item = WALLET_CERTIFICATE.toItem(walletCertificateOf(this.#node.genesis, certified, prefix));
      certificate = { of: certified, encoded: encodeCbor(item) };
      this.#certificates.set(shard, certificate);
    }
    const reply = encodeCbor([certified.state.round, { tag, content: [1, ...fields, certificate] }]);
    return Buffer.from(reply.buffer, reply.byteOffset, reply.length).toString("hex");
  }
}
