/**
 * The core as an ABCI application. A block with a sound transaction is a round; any other changes nothing.
 * The application hash is the hash of the core's state, the same that each seal signs. It depends on no
 * height or signature, and on the time only in a wallet network's rounds. So an idle network
 * keeps its hash and CometBFT can rest.
 *
 * "Requirement n" is that of CometBFT's `spec/abci/abci++_app_requirements.md`.
 *
 * @module
 */

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import {
  ResponseApplySnapshotChunk_Result as Applied,
  ExecTxResult,
  ResponseOfferSnapshot_Result as Offered,
  ResponseProcessProposal_ProposalStatus as Proposal,
  type ValidatorUpdate,
} from "cosmjs-types/tendermint/abci/types";
import type { EvidenceParams } from "cosmjs-types/tendermint/types/params";
import type { Committee } from "../../spec/9-network/committee.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import type { Rejection } from "../../spec/support/rejection.js";
import { CORE_STATE, stateHash } from "../network/protocol/state.js";
import type { Decision } from "../network/server/core/machine.js";
import type { Application } from "./abci.js";
import type { Replica } from "./replica.js";
import { MIN_RETAIN_BLOCKS } from "./roster.js";

/** In each block's header. Replicas of different versions could disagree, so it changes with any rule. */
export const APP_VERSION = 1n;

/**
 * CometBFT never deletes the header of a block that it prunes while evidence against that block could still count.
 * So evidence expires before any validator may prune. Nothing is lost, since no penalty here depends on evidence.
 *
 * Nor has a block any room for it. Whether evidence is valid depends on the headers and the pending evidence that each
 * validator happens to hold, and one that disagrees with a quorum about a block stops until it is resynced. A chain
 * that release 0.1 began keeps the room, since its blocks may hold evidence, and its proposers may still add some.
 */
export function evidenceLimits({ version }: Genesis): EvidenceParams {
  return {
    maxAgeNumBlocks: BigInt(MIN_RETAIN_BLOCKS - 1),
    maxAgeDuration: { seconds: 0n, nanos: 1_000_000 },
    maxBytes: version === 1 ? 2n ** 20n : 0n,
  };
}

const SNAPSHOT_FORMAT = 1;

/** A block spends a tag and a length of at most five bytes on each transaction. */
const TRANSACTION_OVERHEAD = 6;

/** Half of the genesis digest, since CometBFT allows 50 characters. */
export function chainId(genesis: Genesis): string {
  return `rsmt-${bytesToHex(genesis.digest.subarray(0, 16))}`;
}

/** CometBFT hashes the code into the next header, but not the log, whose words may therefore change. */
function verdict(refusal: Rejection | null): { code: number; log: string } {
  return refusal === null ? { code: 0, log: "" } : { code: 1, log: refusal.message };
}

/** Each validator has one vote, and a power of 0 removes it. CometBFT applies this two blocks later. */
function validatorUpdates(before: Committee, after: Committee): ValidatorUpdate[] {
  const only = (these: Committee, those: Committee, power: bigint): ValidatorUpdate[] =>
    these.validators
      .filter(({ engineKey }) => !those.validators.some((other) => equalBytes(other.engineKey, engineKey)))
      .map(({ engineKey }) => ({ pubKey: { ed25519: engineKey }, power }));
  return [...only(before, after, 0n), ...only(after, before, 1n)];
}

/** `retainBlocks` is how many blocks CometBFT keeps. The archive, not the chain, is the record. */
export function coreApplication(
  replica: Replica,
  retainBlocks: number,
  log: (line: string) => void,
): Application {
  const { genesis } = replica.archive;
  // From block 1 on, so that there is always one. The two that are kept lie among the retained blocks.
  const snapshotInterval = Math.max(1, Math.floor(retainBlocks / 4));
  let finalized: { height: number; decision: Decision | null } | undefined;
  let offered: { height: number; appHash: Uint8Array } | undefined;

  return {
    // After a crash CometBFT replays every block above this height.
    info: () => ({
      data: "unicity-aggregation",
      appVersion: APP_VERSION,
      lastBlockHeight: BigInt(replica.height),
      lastBlockAppHash: stateHash(replica.state),
    }),

    // Called at each start until the first block is committed, so it stores nothing.
    initChain(request) {
      if (request.chainId !== chainId(genesis) || replica.height !== 0) {
        throw new Error(`CometBFT starts chain ${request.chainId}, which is not where this replica is`);
      }
      const nobody = { threshold: 0, validators: [] };
      return { appHash: stateHash(replica.state), validators: validatorUpdates(nobody, genesis.committee) };
    },

    query: () => ({ code: 1, log: "ask the validator's HTTP service" }),

    // Against the committed state, also on a recheck. So two successors of one root may both wait, and the
    // commit of one evicts the other for good (Requirement 13).
    checkTx: ({ tx }) => verdict(replica.execute([tx]).refusals[0]),

    // Proposes only what the core takes, in the order in which it took it, so that every replica accepts
    // it (Requirements 2 and 3). What has to wait for the next round stays in the mempool.
    prepareProposal({ txs, maxTxBytes }) {
      let room = Number(maxTxBytes);
      const fitting = txs.filter(({ length }) => {
        const fits = length + TRANSACTION_OVERHEAD <= room;
        if (fits) room -= length + TRANSACTION_OVERHEAD;
        return fits;
      });
      return { txs: [...(replica.execute(fitting).decision?.transactions ?? [])] };
    },

    // A function of the committed state and the block (Requirements 4, 5 and 9). A round has room for a
    // split, an epoch change, and an update of each shard, of which the split makes one more.
    processProposal({ txs, height, proposerAddress }) {
      const fault =
        txs.length > replica.state.shards.length + 3
          ? `no round has ${txs.length} transactions`
          : replica.execute(txs).refusals.find((refusal) => refusal !== null)?.message;
      if (fault === undefined) return { status: Proposal.ACCEPT };
      log(`refused block ${height} of proposer ${bytesToHex(proposerAddress)}: ${fault}`);
      return { status: Proposal.REJECT };
    },

    // A decided block need not have passed `processProposal` here, as when catching up, so it is checked
    // in full (Requirements 11 and 12). Nothing is stored or signed yet.
    finalizeBlock({ txs, height, time }) {
      if (Number(height) !== replica.height + 1) {
        throw new Error(`CometBFT finalizes block ${height} after block ${replica.height}`);
      }
      // The block's time is the median of a quorum's clocks, and the same for every replica.
      const seconds = genesis.walletNetwork === undefined ? 0 : Number(time.seconds);
      const { refusals, decision } = replica.execute(txs, seconds);
      const after = decision?.state ?? replica.state;
      finalized = { height: Number(height), decision };
      return {
        txResults: refusals.map((refusal) => ExecTxResult.fromPartial(verdict(refusal))),
        validatorUpdates: validatorUpdates(replica.state.committee, after.committee),
        // A chain that release 0.1 began has two days in its genesis. No header hashes these limits.
        consensusParamUpdates: { evidence: evidenceLimits(genesis) },
        appHash: stateHash(after),
      };
    },

    commit() {
      if (finalized === undefined) throw new Error("CometBFT commits a block that it has not finalized");
      const { height, decision } = finalized;
      finalized = undefined;
      replica.commit(height, decision);
      if ((height - 1) % snapshotInterval === 0) replica.takeSnapshot();
      return { retainHeight: BigInt(Math.max(0, height - retainBlocks + 1)) };
    },

    // A snapshot is the encoded state in one chunk, so its hash is the application hash.
    listSnapshots: () => ({
      snapshots: replica.snapshotHeights().map((height) => ({
        height: BigInt(height),
        format: SNAPSHOT_FORMAT,
        chunks: 1,
        hash: sha256(replica.snapshot(height) ?? new Uint8Array()),
        metadata: new Uint8Array(),
      })),
    }),

    loadSnapshotChunk: ({ height, format, chunk }) => ({
      chunk: format === SNAPSHOT_FORMAT && chunk === 0 ? replica.snapshot(Number(height)) : undefined,
    }),

    // Only `appHash` has been verified, by CometBFT's light client. The rest is a peer's word.
    offerSnapshot({ snapshot, appHash }) {
      if (snapshot?.format !== SNAPSHOT_FORMAT) return { result: Offered.REJECT_FORMAT };
      if (snapshot.chunks !== 1 || !equalBytes(snapshot.hash, appHash)) return { result: Offered.REJECT };
      offered = { height: Number(snapshot.height), appHash };
      return { result: Offered.ACCEPT };
    },

    applySnapshotChunk({ index, chunk, sender }) {
      if (offered === undefined) return { result: Applied.ABORT };
      if (!equalBytes(sha256(chunk), offered.appHash)) {
        return { result: Applied.RETRY, refetchChunks: [index], rejectSenders: [sender] };
      }
      replica.restore(offered.height, CORE_STATE.decode(chunk));
      return { result: Applied.ACCEPT };
    },
  };
}
