/**
 * `rsmt audit`.
 *
 * @module
 */

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { sha256 } from "@noble/hashes/sha2.js";
import { messageOf } from "../../network/protocol/errors.js";
import { MAX_PROOF_FILE_BYTES } from "../../network/protocol/proofs.js";
import { type Audit, audit as auditHistory, type Finding } from "../../verifiers/audit.js";
import type { Conflict } from "../../verifiers/comparer.js";
import { MAX_CHECKPOINT_BYTES } from "../../verifiers/fork.js";
import { writeOutput } from "../files.js";
import { readGenesisFile } from "../genesis-file.js";
import { checkpointRows } from "../kinds/checkpoint.js";
import { RETIRED_NOTE } from "../kinds/key-proof.js";
import { readProofFile } from "../proof-file.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, hex, table } from "../text.js";

interface Flags {
  genesis: string;
  archive?: string;
  evidence: string;
  minRound?: number;
}

export async function runAudit(path: string, paths: string[], flags: Flags): Promise<Report> {
  const genesis = await readGenesisFile(flags.genesis);
  const checkpoint = await readProofFile(path, MAX_CHECKPOINT_BYTES);
  const proofs: Uint8Array[] = [];
  for (const each of paths) proofs.push(await readProofFile(each, MAX_PROOF_FILE_BYTES));
  const archive =
    flags.archive === undefined
      ? undefined
      : (await import("../../network/server/folder.js")).openArchive(flags.archive, genesis);

  const result = auditHistory(checkpoint, genesis, { archive, proofs, minRound: flags.minRound });
  const { findings, conflicts, ...summary } = result;
  const evidence = await Promise.all(conflicts.map((conflict) => writeEvidence(flags.evidence, conflict)));
  const failure = failureOf(result);
  const proved = `${count(result.rounds, "round")} from this genesis, each of them correct`;
  return {
    failed: !result.valid,
    json: {
      ...summary,
      ...failure,
      proofs: findings.map(({ statement, ...finding }, i) => ({ file: paths[i], ...statement, ...finding })),
      evidence,
    },
    text: [
      ...(failure === undefined
        ? [`Valid: the checkpoint proves ${proved}.`]
        : [`Rejected. ${failure.reason}`, `By itself, the checkpoint proves ${proved}.`]),
      ...table(checkpointRows(result)),
      ...(conflicts.length === 0 ? describeAnchor(result) : []),
      ...findings.flatMap((finding, i) => describe(paths[i], finding, result.rounds)),
      ...evidence.map(({ kind, round, key, file }) => {
        const cheat = key === undefined ? "the committee equivocated" : "a quorum took back a recorded key";
        const what = kind === "evidence" ? cheat : "two histories differ";
        return `Evidence that ${what} at round ${round}: ${file ?? "could not be written"}`;
      }),
    ],
  };
}

/** The name comes from the content, so no other evidence is overwritten. */
async function writeEvidence(
  folder: string,
  { evidence, ...about }: Conflict,
): Promise<Omit<Conflict, "evidence"> & { file: string | null }> {
  const { kind, round } = about;
  const file = join(folder, `round-${round}-${hex(sha256(evidence)).slice(0, 16)}.${kind}`);
  try {
    await mkdir(folder, { recursive: true });
    await writeOutput(file, evidence);
    return { ...about, file };
  } catch (error) {
    // The verdict matters more than the file.
    warn(`rsmt: ${messageOf(error)}; name another folder with --evidence`);
    return { ...about, file: null };
  }
}

function failureOf({
  conflicts,
  findings,
  archiveFault,
}: Audit): { rule: string; reason: string } | undefined {
  const failure = (rule: string, detail: string): { rule: string; reason: string } => ({
    rule,
    reason: `${rule}: ${detail}`,
  });
  if (conflicts.length > 0)
    return failure(
      "conflict",
      `two valid statements about round ${conflicts[0].round} contradict each other`,
    );
  const [rejected, unplaced] = ["rejected", "unplaced"].map(
    (name) => findings.filter(({ standing }) => standing === name).length,
  );
  if (rejected > 0) return failure("invalid-proof", `${count(rejected, "proof")} did not verify`);
  if (unplaced > 0)
    return failure("unplaced", `${count(unplaced, "proof")} could not be placed in the checkpoint's history`);
  if (archiveFault !== null) return failure("unsealed", `the archive could not be compared: ${archiveFault}`);
  return undefined;
}

function describeAnchor({ rounds, sealedRounds, archiveFault }: Audit): string[] {
  if (rounds === 0) return [];
  if (sealedRounds > 0) return ["A quorum sealed this very history."];
  return [
    `Not checked: that a quorum sealed all of this history. ${archiveFault === null ? "That takes --archive." : `The archive did not show it: ${archiveFault}`}`,
  ];
}

function describe(
  path: string,
  { standing, round, reason, statement, retired }: Finding,
  rounds: number,
): string[] {
  if (standing === "rejected") return [`${path}: rejected. ${reason}`];
  const verdict = {
    proven:
      statement === undefined
        ? "One checkpoint's history extends the other's."
        : "That round is in the proven history.",
    certified: `The checkpoint ends at round ${rounds}, so this rests on the quorum's signatures. Audit it again with a later one.`,
    unplaced: `It verifies by itself, but nothing ties it to the checkpoint: ${reason}`,
    conflict: "It verifies by itself, but is contradicted. Do not rely on it.",
  }[standing];
  const claim =
    statement === undefined
      ? `A checkpoint of round ${round}.`
      : `Key ${hex(statement.key)} ${statement.relation === "inclusion" ? "is" : "was not"} recorded as of round ${round}.`;
  return [`${path}: ${standing}`, ...table([[claim], [verdict], ...(retired ? [[RETIRED_NOTE]] : [])])];
}
