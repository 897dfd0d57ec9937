/**
 * The embedded core: the state machine, with every validator's key in this one process. It tolerates no
 * fault, and its quorum is only as good as this folder's secrecy. Its state is the archive's last round.
 *
 * @module
 */
import { resolve as absolute } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { vote } from "../../../../spec/9-network/committee.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { lockFolder } from "../../../base/disk.js";
import type { CoreLink } from "../../protocol/core-link.js";
import { messageOf } from "../../protocol/errors.js";
import type { CertifiedState } from "../../protocol/state.js";
import { epochMessage, TRANSACTION } from "../../protocol/transactions.js";
import { Archive } from "../archive/archive.js";
import { archiveFolder, coreFolder, localCommittee, readSecrets, writeSecrets } from "../folder.js";
import { Crew } from "../threads/crew.js";
import { unpackError } from "../threads/errors.js";
import { refuseStranding, writeWalletTrustBase } from "../wallets/epochs.js";
import { DEFERRED } from "./machine.js";
import { localQuorum, Sealer, sealerJobs } from "./sealer.js";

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
  readonly #folder: string;
  readonly #crew: Crew<ReturnType<typeof sealerJobs>>;
  readonly #locks: (() => void)[] = [];
  readonly #waiting: Waiting[] = [];
  #certified: CertifiedState;
  #running: Promise<void> | undefined;
  #closed = false;

  /** Takes the core's part of a network's folder, and finishes a round that a crash cut short. */
  constructor(folder: string, genesis: Genesis, verify: ProofVerifier) {
    this.#genesis = genesis;
    this.#folder = absolute(folder);
    readSecrets(coreFolder(folder));
    try {
      this.#locks.push(lockFolder(coreFolder(folder)));
      this.archive = new Archive(archiveFolder(folder), genesis);
      this.#locks.push(lockFolder(this.archive.folder));
      const sealer = new Sealer(folder, this.archive, verify);
      this.#certified = sealer.certified;
      this.#crew = new Crew("sealer", sealerJobs(sealer));
      writeWalletTrustBase(folder, genesis, this.#certified.trustBase);
    } catch (error) {
      this.#unlock();
      throw error;
    }
  }

  /** Later blocks are verified, with the network's own verifier, and stored on other threads. */
  useThreads(warn: (line: string) => void): void {
    this.#crew.useThreads(warn);
  }

  warmUp(): void {
    this.#crew.warmUp();
  }

  async latest(): Promise<CertifiedState> {
    return this.#certified;
  }

  /** Transactions that arrive in one turn of the event loop, or while a block is in hand, make one block. */
  submit(transaction: Uint8Array): Promise<CertifiedState> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ transaction, resolve, reject });
      this.#running ??= this.#run();
    });
  }

  /** Hands over to a committee of fresh local keys. */
  async changeEpoch(
    validators = this.#certified.state.committee.validators.length,
    force = false,
  ): Promise<CertifiedState> {
    if (this.#closed) throw new Error("the core is closed");
    const { state, trustBase } = this.#certified;
    const { committee, secrets } = localCommittee(validators);
    if (!force) refuseStranding(this.#genesis, trustBase, committee);
    const keys = coreFolder(this.#folder);
    // The new keys must be safe before any seal names them.
    writeSecrets(keys, [...readSecrets(keys), ...secrets]);
    const epoch = state.epoch + 1;
    const signed = epochMessage(this.#genesis, epoch, committee);
    const votes = localQuorum(this.#folder, state.committee, (secret) =>
      vote(state.committee, signed, secret),
    );
    const certified = await this.submit(TRANSACTION.encode({ kind: "epoch", epoch, committee, votes }));
    // A retired quorum could still deceive a client that has not heard of its end.
    if (!this.#closed) writeSecrets(keys, secrets);
    writeWalletTrustBase(this.#folder, this.#genesis, certified.trustBase);
    return certified;
  }

  /** Finishes the block in hand. With none, the folder is free at once. */
  async close(): Promise<void> {
    this.#closed = true;
    if (this.#running !== undefined) await this.#running;
    this.#unlock();
    await this.#crew.close();
  }

  #unlock(): void {
    for (const unlock of this.#locks) unlock();
  }

  async #run(): Promise<void> {
    do {
      await nextTurn();
      await this.#runBlock(this.#waiting.splice(0));
    } while (this.#waiting.length > 0);
    this.#running = undefined;
  }

  async #runBlock(waiting: readonly Waiting[]): Promise<void> {
    try {
      if (this.#closed) throw new Error("the core is closed");
      const block = waiting.map(({ transaction }) => transaction);
      const time = Math.floor(Date.now() / 1000);
      const { certified, refusals } = await this.#crew.run("seal", { folder: this.#folder, block, time });
      this.#certified = certified;
      this.trouble = undefined;
      for (const [i, refusal] of refusals.entries()) {
        if (refusal === null) waiting[i].resolve(certified);
        else if (refusal.rule === DEFERRED) this.#waiting.push(waiting[i]);
        else waiting[i].reject(unpackError(refusal));
      }
    } catch (cause) {
      // Never a `Rejection`, which would say that the transaction is refused: it may yet be certified.
      this.trouble = `the core could not finish a round: ${messageOf(cause)}`;
      for (const { reject } of waiting) reject(new Error(this.trouble, { cause }));
    }
  }
}
