/**
 * Every group of the conformance suite, each after those that it builds on.
 *
 * @module
 */

import type { Group } from "./group.js";
import { extensionGroup, field, limbsGroup, permutation, subgroupGroup } from "./groups/arithmetic.js";
import { certificates, certifying, update } from "./groups/certificates.js";
import { blockUnderPoseidon2, segmentChain } from "./groups/chains.js";
import { checkpoint } from "./groups/checkpoints.js";
import { keyProof } from "./groups/client.js";
import { challenger, commitmentHash, merkleOpening, merkleRoot } from "./groups/commitments.js";
import { archive, block } from "./groups/core.js";
import { evidenceGroup, forkEvidence, keyEvidence } from "./groups/evidence.js";
import { certificateFile, transcriptFile } from "./groups/files.js";
import { genesis } from "./groups/genesis.js";
import { leafHash, nodeHash, tree } from "./groups/hashes.js";
import { historyGroup, historyMembership } from "./groups/history.js";
import { inclusion, path } from "./groups/paths.js";
import { roundOk } from "./groups/round-ok.js";
import { roundProof } from "./groups/round-proofs.js";
import { certifiedState, seals } from "./groups/seals.js";
import { shardRoots, splitGroup } from "./groups/sharding.js";
import { stark, starkChallenges } from "./groups/starks.js";
import { roundGroup, transcript } from "./groups/transcripts.js";
import { walletProof, walletRequest } from "./groups/wallets.js";

export const GROUPS: readonly Group[] = [
  field,
  subgroupGroup,
  extensionGroup,
  permutation,
  limbsGroup,
  leafHash,
  nodeHash,
  tree,
  certifying,
  certificates,
  path,
  inclusion,
  update,
  roundGroup,
  transcript,
  certificateFile,
  transcriptFile,
  challenger,
  commitmentHash,
  merkleRoot,
  merkleOpening,
  ...[1, 2].flatMap((version) => [starkChallenges(version), stark(version), roundProof(version)]),
  segmentChain,
  shardRoots,
  splitGroup,
  historyGroup,
  historyMembership,
  roundOk,
  genesis,
  keyProof,
  seals,
  certifiedState,
  evidenceGroup,
  keyEvidence,
  forkEvidence,
  block,
  blockUnderPoseidon2,
  archive,
  checkpoint,
  walletRequest,
  walletProof,
];
