/**
 * The commands that write what a client keeps: a key's full proof, and evidence.
 *
 * @module
 */

import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import { NetworkClient } from "../../network/client/client.js";
import { EVIDENCE, KEY_PROOF, MAX_PROOF_FILE_BYTES } from "../../network/protocol/proofs.js";
import { readGenesis } from "../../network/server/folder.js";
import { findEvidence } from "../../verifiers/key-proof.js";
import { checkOutput, writeOutput } from "../files.js";
import { readGenesisFile } from "../genesis-file.js";
import { reportEvidence } from "../kinds/evidence.js";
import { reportKeyProof } from "../kinds/key-proof.js";
import { readProofFile } from "../proof-file.js";
import type { Report } from "../report.js";
import { size } from "../text.js";
import { withNode } from "./rounds.js";

export async function certifyInNetwork(
  folder: string,
  key: Uint8Array,
  { out, url, wait }: { out: string; url?: string[]; wait?: number },
): Promise<Report> {
  if (wait !== undefined && url === undefined)
    throw new InputError("--wait needs a running service, at --url");
  await checkOutput(out);
  const genesis = readGenesis(folder);
  const bytes =
    url === undefined
      ? await withNode(folder, {}, async (node) => node.certify(key))
      : (await new NetworkClient(genesis, ...url).prove(key, { waitMs: 1000 * (wait ?? 0) })).proof;
  const { json, text } = reportKeyProof(genesis, KEY_PROOF.decode(bytes));
  await writeOutput(out, bytes);
  return {
    json: { ...json, proofBytes: bytes.length },
    text: [...text, `Wrote ${out}, ${size(bytes.length)}.`],
  };
}

export async function runEvidence(
  first: string,
  second: string,
  options: { genesis: string; out: string },
): Promise<Report> {
  const genesis = await readGenesisFile(options.genesis);
  const [a, b] = await Promise.all([first, second].map((path) => readProofFile(path, MAX_PROOF_FILE_BYTES)));
  const found = findEvidence(a, b, genesis);
  if (found === undefined)
    throw new Rejection("no-conflict", "the certificates of the two proofs do not conflict");
  const { json, text } = reportEvidence(genesis, EVIDENCE.decode(found));
  await writeOutput(options.out, found);
  return { json, text: [...text, `Wrote ${options.out}.`] };
}
