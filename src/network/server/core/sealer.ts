/**
 * The embedded core's work on a block: decide it, write it down, sign it, and archive it.
 *
 * A block is written down before it is signed. After a crash or a failed write that same block is sealed
 * before any other, so no round ever has two seals, not even in a file that was half written.
 *
 * @module
 */
import { join } from "node:path";
import { memoize } from "../../../../fri/support/memo.js";
import type { Committee, Vote } from "../../../../spec/9-network/committee.js";
import type { ProofVerifier } from "../../../../spec/9-network/round.js";
import { format, struct } from "../../../../spec/support/codec.js";
import { readIfPresent, writeDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { proofVerifier } from "../../../verifiers/consistency.js";
import { MAX_OBJECT_BYTES, transactionNames } from "../../protocol/archive-layout.js";
import { marked, roundVote, unixTime } from "../../protocol/countersigning.js";
import { counter } from "../../protocol/parts.js";
import type { CertifiedState } from "../../protocol/state.js";
import { Archive } from "../archive/archive.js";
import { archiveFolder, coreFolder, readSecrets } from "../folder.js";
import { type PackedError, packError } from "../threads/errors.js";
import { applyBlock, type Decision, sealDecision } from "./machine.js";
import { type VerifierCrew, verifiedAhead, verifierCrew } from "./side-by-side.js";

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

/** Just enough votes of a committee: each one more costs every client a verification. */
export function localQuorum(
  folder: string,
  { threshold }: Committee,
  voteWith: (secret: Uint8Array) => Vote | undefined,
): Vote[] {
  const votes: Vote[] = [];
  for (const secret of readSecrets(coreFolder(folder))) {
    const cast = voteWith(secret);
    if (cast !== undefined && votes.push(cast) === threshold) return votes;
  }
  throw new InputError(`${coreFolder(folder)} does not hold the keys of a quorum`);
}

interface SealedBlock {
  readonly certified: CertifiedState;
  /** For each transaction, why it was refused, or `null`. */
  readonly refusals: readonly (PackedError | null)[];
}

export class Sealer {
  certified: CertifiedState;
  readonly #folder: string;
  readonly #decisionPath: string;
  readonly #archive: Archive;
  readonly #verify: ProofVerifier;

  /** The caller has locked the core's part of the network's folder. Finishes a round that a crash cut short. */
  constructor(folder: string, archive: Archive, verify: ProofVerifier) {
    this.#folder = folder;
    this.#decisionPath = join(coreFolder(folder), "decision");
    this.#archive = archive;
    this.#verify = verify;
    this.certified = archive.certified();
    this.#recover();
  }

  /** One block at a time. */
  async run(block: readonly Uint8Array[], time: number, verifiers?: VerifierCrew): Promise<SealedBlock> {
    this.#recover();
    const { genesis } = this.#archive;
    const { state } = this.certified;
    const verify = verifiers
      ? await verifiedAhead(verifiers, { genesis, state, block }, this.#verify)
      : this.#verify;
    const { refusals, decision } = applyBlock(genesis, state, block, verify, time);
    if (decision !== null) {
      const transactions = decision.transactions.map((transaction) => this.#archive.put(transaction));
      const { round, timing } = decision.state;
      writeDurably(this.#decisionPath, DECISION.encode({ round, transactions, time: timing?.time }));
      this.#seal(decision);
    }
    return { certified: this.certified, refusals: refusals.map((refusal) => refusal && packError(refusal)) };
  }

  /** Seals the last decision, if the archive lacks it. */
  #recover(): void {
    const bytes = readIfPresent(this.#decisionPath, MAX_OBJECT_BYTES);
    const decided: Block = bytes === undefined ? { round: 0, transactions: [] } : DECISION.decode(bytes);
    if (decided.round <= this.certified.state.round) return;
    // A write may have failed only after it took effect.
    this.certified = this.#archive.certified();
    const { state } = this.certified;
    if (decided.round === state.round) return;
    const block =
      decided.round === state.round + 1 ? decided.transactions.map((name) => this.#archive.get(name)) : [];
    const { decision } = applyBlock(this.#archive.genesis, state, block, this.#verify, decided.time);
    if (decision?.transactions.length !== decided.transactions.length) {
      throw new InputError(`the core has decided round ${decided.round}, which its archive does not lead to`);
    }
    this.#seal(decision);
  }

  #seal(decision: Decision): void {
    const { state, trustBase } = this.certified;
    const votes = localQuorum(this.#folder, state.committee, (secret) =>
      roundVote(this.#archive.genesis, state.committee, decision, secret),
    );
    const certified = sealDecision(trustBase, decision, votes);
    this.#archive.append({ ...certified, transactions: decision.transactions });
    this.certified = certified;
  }
}

/** On the core's own thread, the caller has the sealer. Another thread makes one from the folder. */
export function sealerJobs(own?: Sealer) {
  const verifiers = own ? undefined : verifierCrew((line) => process.emitWarning(line));
  const sealerOf = memoize((folder: string) => {
    const archive = new Archive(archiveFolder(folder));
    return new Sealer(folder, archive, proofVerifier(archive.genesis));
  });
  return {
    seal: ({ folder, block, time }: { folder: string; block: readonly Uint8Array[]; time: number }) =>
      (own ?? sealerOf(folder)).run(block, time, verifiers),
  };
}
