/**
 * Verifying a dropped file with the library's verifiers, and putting what it shows into words.
 *
 * @module
 */

import { hexToBytes } from "@noble/hashes/utils.js";
import { equalRoots, type Root } from "../../../spec/1-hashing/suite.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { type FileKind, kindOf } from "../../../spec/support/frame.js";
import { count, hex } from "../../../src/cli/text.js";
import {
  InputError,
  Rejection,
  verify,
  verifyCheckpoint,
  verifyEvidence,
  verifyForkEvidence,
  verifyKeyProof,
} from "../../../src/entry/verify.js";
import { MAX_GENESIS_BYTES, parseGenesis } from "../../../src/network/protocol/genesis.js";
import { KEY_PROOF } from "../../../src/network/protocol/proofs.js";
import { demandRound } from "../../../src/verifiers/expectations.js";
import { takeProofFile } from "../../../src/verifiers/proof-file.js";
import type { Finding, VerifyRequest } from "./protocol.js";

const MAX_FILE_BYTES = 256e6;

interface Shown extends Omit<Finding, "verdict"> {
  /** The root that a trusted one is held against, if the file has any. */
  readonly anchor?: readonly [name: string, root: Root];
  /** The round that a least one is held against, if the file speaks of one. */
  readonly round?: number;
}

function ofTree(bytes: Uint8Array): Shown {
  const statement = verify(bytes);
  const caveat =
    "Anyone can make such a file about a tree of their own. Give a root that you trust to tie it down.";
  if (statement.kind === "certificate") {
    const { root, key, value, suite } = statement;
    return {
      claim: `This certificate shows that the key is ${value === null ? "absent" : "recorded"}.`,
      facts: [["key", hex(key)], ...valueRows(value), ["root", hex(root)], ["suite", suite]],
      anchor: ["root", root],
      caveat,
    };
  }
  const { oldRoot, newRoot, profile, suite } = statement;
  return {
    claim: `This round's proof shows that the tree ${equalRoots(oldRoot, newRoot) ? "stayed as it was" : "only grew"}.`,
    facts: [
      ["old root", hex(oldRoot)],
      ["new root", hex(newRoot)],
      ["proof", profile === null ? `transcript, suite ${suite}` : `STARK, profile ${profile}`],
    ],
    anchor: ["old root", oldRoot],
    caveat,
  };
}

const valueRows = (value: Uint8Array | null): Finding["facts"] =>
  value === null ? [] : [["value", hex(value)]];

function ofCheckpoint(bytes: Uint8Array, genesis: Genesis): Shown {
  const { rounds, alpha, genesisDigest, globalRoot, historyRoot } = verifyCheckpoint(bytes, genesis);
  return {
    claim: `This checkpoint shows a correct history of ${count(rounds, "round")} from its genesis.`,
    facts: [
      ["network", String(alpha)],
      ["genesis", hex(genesisDigest)],
      ["global root", hex(globalRoot)],
      ["history root", hex(historyRoot)],
    ],
    anchor: ["global root", globalRoot],
    round: rounds,
    caveat: "A checkpoint is not signed: anyone can fold a history of their own from this genesis.",
  };
}

function ofKeyProof(bytes: Uint8Array, genesis: Genesis): Shown {
  const proof = KEY_PROOF.decode(bytes);
  const statement = verifyKeyProof(bytes, genesis, proof.key);
  const value = statement.relation === "inclusion" ? statement.value : null;
  const { globalRoot } = proof.certificate.seal ?? genesis;
  return {
    claim: `This proof shows that the key is ${value === null ? "absent" : "recorded"} as of round ${statement.round}.`,
    facts: [["key", hex(proof.key)], ...valueRows(value), ["global root", hex(globalRoot)]],
    anchor: ["global root", globalRoot],
    round: statement.round,
    caveat: statement.retired
      ? "Its committee is known to have retired, and its keys could have signed this since."
      : value === null
        ? "The key may have been recorded since. Give a least round to refuse an old proof."
        : undefined,
  };
}

function ofEvidence(bytes: Uint8Array, genesis: Genesis): Shown {
  const { epoch, round, signers, key } = verifyEvidence(bytes, genesis);
  const charge =
    key === undefined
      ? `the committee of epoch ${epoch} equivocated`
      : `a quorum had taken back the recorded key ${hex(key)}`;
  return {
    claim: `This evidence shows that ${charge} at round ${round}.`,
    facts: signers.map((signer, i) => [`signer ${i + 1}`, hex(signer)]),
  };
}

function ofFork(bytes: Uint8Array, genesis: Genesis): Shown {
  const { round, earlier, later } = verifyForkEvidence(bytes, genesis);
  return {
    claim: `This evidence shows that two histories of the network differ at round ${round}, or before it.`,
    facts: [
      ["one global root", hex(earlier.globalRoot)],
      ["the other", hex(later.globalRoot)],
    ],
    caveat: "It accuses no validator, since a checkpoint is not signed.",
  };
}

/** The kinds that mean nothing without a genesis. */
const OF_A_NETWORK: { [Kind in FileKind]?: typeof ofFork } = {
  checkpoint: ofCheckpoint,
  "key-proof": ofKeyProof,
  evidence: ofEvidence,
  "key-evidence": ofEvidence,
  "fork-evidence": ofFork,
};

function examine(bytes: Uint8Array, genesis: Genesis | undefined): Shown {
  const kind = kindOf(bytes);
  const ofNetwork = kind && OF_A_NETWORK[kind];
  if (ofNetwork === undefined) return ofTree(bytes);
  if (genesis === undefined)
    throw new InputError("this file needs its network's genesis.json; drop that in too");
  return ofNetwork(bytes, genesis);
}

async function read(file: File, limit: number): Promise<Uint8Array> {
  if (file.size > limit) throw new InputError(`${file.name} has more than ${count(limit, "byte")}`);
  return new Uint8Array(await file.arrayBuffer());
}

function parseRoot(text: string): Root | undefined {
  if (text === "") return undefined;
  if (text === "none") return null;
  if (/^(0x)?[0-9a-f]{64}$/i.test(text)) return hexToBytes(text.slice(-64));
  throw new InputError("a root is 64 hex digits, or none for the empty tree");
}

export async function judge(request: VerifyRequest): Promise<Finding> {
  try {
    const trusted = parseRoot(request.root);
    const genesis = request.genesis && parseGenesis(await read(request.genesis, MAX_GENESIS_BYTES));
    const { anchor, round, ...shown } = examine(
      takeProofFile(await read(request.file, MAX_FILE_BYTES)),
      genesis,
    );
    if (request.minRound !== "") {
      if (!/^\d{1,9}$/.test(request.minRound)) throw new InputError("a least round is a whole number");
      if (round === undefined) throw new InputError("this file has no round to compare with yours");
      demandRound(round, Number(request.minRound));
    }
    if (trusted === undefined) return { verdict: "valid", ...shown };
    if (anchor === undefined) throw new InputError("this file has no root to compare with yours");
    const [name, root] = anchor;
    if (!equalRoots(root, trusted))
      throw new Rejection("expected-root", `the file's ${name} is ${hex(root)}`);
    const claim = `${shown.claim} Its ${name} is the one that you trust.`;
    return { verdict: "valid", claim, facts: shown.facts };
  } catch (error) {
    if (error instanceof Rejection) return { verdict: "rejected", claim: error.message, facts: [] };
    if (error instanceof InputError) return { verdict: "undecided", claim: error.message, facts: [] };
    throw error;
  }
}
