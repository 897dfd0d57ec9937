/**
 * The embedded core: the state machine, with every validator's key in this one process. It tolerates no
 * fault, and its quorum is only as good as this folder's secrecy. Its state is the archive's last round.
 *
 * A block is written down before it is signed. After a crash or a failed write that same block is sealed
 * before any other, so no round ever has two seals, not even in a file that was half written.
 *
 * @module
 */

import { join } from "node:path";
import { type Committee, type Vote, vote } from "../../../../spec/9-network/committee.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { format, struct } from "../../../../spec/support/codec.js";
import { lockFolder, readIfPresent, writeDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { MAX_OBJECT_BYTES, transactionNames } from "../../protocol/archive-layout.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { marked, roundVote, unixTime } from "../../protocol/countersigning.js";
import { messageOf } from "../../protocol/errors.js";
import { counter } from "../../protocol/parts.js";
import type { CertifiedState } from "../../protocol/state.js";
import { epochMessage, TRANSACTION } from "../../protocol/transactions.js";
import { Archive } from "../archive/archive.js";
import { archiveFolder, coreFolder, localCommittee, readSecrets, writeSecrets } from "../folder.js";
import { refuseStranding, writeWalletTrustBase } from "../wallets/epochs.js";
import { applyBlock, DEFERRED, type Decision, sealDecision } from "./machine.js";

interface Block {
  readonly round: number;
  readonly transactions: readonly Uint8Array[];
  /** On a wallet network. With another time the same transactions would make another round. */
  readonly time?: number;
}

const untimedBlock = struct<Omit<Block, "time">>({ round: counter, transactions: transactionNames });
const DECISION = format(
  "decision",
  1,
  marked<Block, number>(
    untimedBlock,
    unixTime,
    ({ time }) => time,
    (block, time) => ({ ...block, time }),
  ),
);

interface Waiting {
  readonly transaction: Uint8Array;
  resolve(certified: CertifiedState): void;
  reject(error: unknown): void;
}

export class EmbeddedCore implements CoreLink {
  readonly archive: Archive;
  /** Why the last block could not be finished, if it could not. */
  trouble: string | undefined;
  readonly #genesis: Genesis;
  readonly #network: string;
  readonly #folder: string;
  readonly #verify: ProofVerifier;
  readonly #locks: (() => void)[] = [];
  #secrets: Uint8Array[];
  #certified: CertifiedState;
  #waiting: Waiting[] = [];
  #closed = false;

  /** Takes the core's part of a network's folder, and finishes a round that a crash cut short. */
  constructor(folder: string, genesis: Genesis, verify: ProofVerifier) {
    this.#genesis = genesis;
    this.#network = folder;
    this.#folder = coreFolder(folder);
    this.#verify = verify;
    this.#secrets = readSecrets(this.#folder);
    try {
      this.#locks.push(lockFolder(this.#folder));
      this.archive = new Archive(archiveFolder(folder), genesis);
      this.#locks.push(lockFolder(this.archive.folder));
      this.#certified = this.archive.certified();
      this.#recover();
      writeWalletTrustBase(folder, genesis, this.#certified.trustBase);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  async latest(): Promise<CertifiedState> {
    return this.#certified;
  }

  /** Transactions that arrive in one turn of the event loop make one block. */
  submit(transaction: Uint8Array): Promise<CertifiedState> {
    return new Promise((resolve, reject) => this.#enqueue({ transaction, resolve, reject }));
  }

  /** Hands over to a committee of fresh local keys. */
  async changeEpoch(
    validators = this.#certified.state.committee.validators.length,
    force = false,
  ): Promise<CertifiedState> {
    if (this.#closed) throw new Error("the core is closed");
    const { committee, secrets } = localCommittee(validators);
    if (!force) refuseStranding(this.#genesis, this.#certified.trustBase, committee);
    // The new keys must be safe before any seal names them.
    this.#keep([...this.#secrets, ...secrets]);
    const epoch = this.#certified.state.epoch + 1;
    const signed = epochMessage(this.#genesis, epoch, committee);
    const votes = this.#quorum((inOffice, secret) => vote(inOffice, signed, secret));
    const certified = await this.submit(TRANSACTION.encode({ kind: "epoch", epoch, committee, votes }));
    // A retired quorum could still deceive a client that has not heard of its end.
    if (!this.#closed) this.#keep(secrets);
    writeWalletTrustBase(this.#network, this.#genesis, certified.trustBase);
    return certified;
  }

  close(): void {
    this.#closed = true;
    for (const unlock of this.#locks) unlock();
  }

  #keep(secrets: Uint8Array[]): void {
    writeSecrets(this.#folder, secrets);
    this.#secrets = secrets;
  }

  #enqueue(waiting: Waiting): void {
    if (this.#waiting.push(waiting) === 1) setImmediate(() => this.#runBlock());
  }

  #runBlock(): void {
    const block = this.#waiting.splice(0);
    try {
      if (this.#closed) throw new Error("the core is closed");
      this.#recover();
      const transactions = block.map(({ transaction }) => transaction);
      const { refusals, decision } = applyBlock(
        this.#genesis,
        this.#certified.state,
        transactions,
        this.#verify,
        Math.floor(Date.now() / 1000),
      );
      if (decision !== null) {
        const names = decision.transactions.map((transaction) => this.archive.put(transaction));
        writeDurably(
          join(this.#folder, "decision"),
          DECISION.encode({
            round: decision.state.round,
            transactions: names,
            time: decision.state.timing?.time,
          }),
        );
        this.#seal(decision);
      }
      this.trouble = undefined;
      for (const [i, waiting] of block.entries()) {
        if (refusals[i] === null) waiting.resolve(this.#certified);
        else if (refusals[i].rule === DEFERRED) this.#enqueue(waiting);
        else waiting.reject(refusals[i]);
      }
    } catch (cause) {
      // Never a `Rejection`, which would say that the transaction is refused: it may yet be certified.
      this.trouble = `the core could not finish a round: ${messageOf(cause)}`;
      for (const { reject } of block) reject(new Error(this.trouble, { cause }));
    }
  }

  /** Seals the last decision, if the archive lacks it. */
  #recover(): void {
    const bytes = readIfPresent(join(this.#folder, "decision"), MAX_OBJECT_BYTES);
    const decided: Block = bytes === undefined ? { round: 0, transactions: [] } : DECISION.decode(bytes);
    if (decided.round <= this.#certified.state.round) return;
    // A write may have failed only after it took effect.
    this.#certified = this.archive.certified();
    if (decided.round === this.#certified.state.round) return;
    const follows = decided.round === this.#certified.state.round + 1;
    const block = follows ? decided.transactions.map((name) => this.archive.get(name)) : [];
    const { decision } = applyBlock(this.#genesis, this.#certified.state, block, this.#verify, decided.time);
    if (decision?.transactions.length !== decided.transactions.length) {
      throw new InputError(`the core has decided round ${decided.round}, which its archive does not lead to`);
    }
    this.#seal(decision);
  }

  #seal(decision: Decision): void {
    const votes = this.#quorum((inOffice, secret) => roundVote(this.#genesis, inOffice, decision, secret));
    const certified = sealDecision(this.#certified.trustBase, decision, votes);
    this.archive.append({ ...certified, transactions: decision.transactions });
    this.#certified = certified;
  }

  /** Just enough votes of the committee in office: each one more costs every client a verification. */
  #quorum(voteOf: (committee: Committee, secret: Uint8Array) => Vote | undefined): Vote[] {
    const { committee } = this.#certified.state;
    const votes: Vote[] = [];
    for (const secret of this.#secrets) {
      const cast = voteOf(committee, secret);
      if (cast !== undefined && votes.push(cast) === committee.threshold) return votes;
    }
    throw new InputError(`${this.#folder} does not hold the keys of a quorum`);
  }
}
