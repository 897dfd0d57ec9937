/**
 * The commands under `rsmt committee` that run and end. None of them needs CometBFT.
 *
 * @module
 */

import { existsSync } from "node:fs";
import { InputError } from "../../base/input-error.js";
import { parseTrustedBlock } from "../../committee/cometbft-home.js";
import { approveEpoch, laggards } from "../../committee/epoch.js";
import { committeeLink } from "../../committee/peers.js";
import { memberNamed, readRoster, rosterPath } from "../../committee/roster.js";
import {
  addValidator,
  type CommitteeOptions,
  initCommittee,
  readCommittee,
  resyncValidator,
} from "../../committee/setup.js";
import { TRANSACTION } from "../../network/protocol/transactions.js";
import { readGenesis } from "../../network/server/folder.js";
import { refuseStranding, writeWalletTrustBase } from "../../network/server/wallets/epochs.js";
import { checkOutput, readInput, writeOutput } from "../files.js";
import { STRANDED_NOTE, walletsReport } from "../net/setup.js";
import type { Report } from "../report.js";
import { count, hex, table } from "../text.js";

const MAX_APPROVALS_BYTES = 2 ** 16;

export async function runCommitteeInit(folder: string, options: CommitteeOptions): Promise<Report> {
  const { validators, shards } = initCommittee(folder, options);
  const genesis = readGenesis(folder);
  const { digest, committee } = genesis;
  const wallets = walletsReport(folder, genesis);
  const faults = validators.length - committee.threshold;
  return {
    json: { genesis: digest, threshold: committee.threshold, validators, shards, ...wallets.json },
    text: [
      `Made a network of ${count(validators.length, "validator")} and ${count(shards.length, "shard")} in ${folder}.`,
      ...table([
        ["genesis", hex(digest)],
        ["quorum", `${committee.threshold}, which tolerates ${count(faults, "fault")}`],
        ["addresses", rosterPath(folder)],
      ]),
      ...wallets.text,
      ...(genesis.walletNetwork === undefined
        ? []
        : [`Their URL is that of \`rsmt serve ${folder} --role gateway\`, beside \`rsmt committee start\`.`]),
    ],
  };
}

export async function runCommitteeAdd(
  folder: string,
  name: string,
  { address }: { address?: string },
): Promise<Report> {
  const member = addValidator(folder, name, address);
  return {
    json: member,
    text: [
      `Listed validator ${name} at ${member.http}. Copy ${rosterPath(folder)} to the other hosts.`,
      "It has no vote until `rsmt committee epoch` appoints it.",
    ],
  };
}

export async function resync(folder: string, name: string, block: string): Promise<Report> {
  const trusted = parseTrustedBlock(block);
  resyncValidator(folder, name, trusted);
  return {
    json: { name, trusted },
    text: [`Validator ${name} will start from a snapshot, checked against block ${trusted.height}.`],
  };
}

export async function runCommitteeEpoch(
  folder: string,
  names: string[],
  { approvals, force }: { approvals?: string; force?: boolean },
): Promise<Report> {
  const { validators } = readRoster(folder);
  const members = [...new Set(names)].sort().map((name) => memberNamed(validators, name));
  if (approvals !== undefined) await checkOutput(approvals);
  const earlier =
    approvals !== undefined && existsSync(approvals)
      ? await readInput(approvals, MAX_APPROVALS_BYTES)
      : undefined;
  const link = committeeLink(folder);
  const { state, trustBase } = await link.latest();
  const genesis = readGenesis(folder);
  if (!force) refuseStranding(genesis, trustBase, readCommittee(members));
  const request = approveEpoch(folder, state, readCommittee(members), earlier);
  const [given, needed] = [request.votes.length, state.committee.threshold];
  if (approvals !== undefined) await writeOutput(approvals, TRANSACTION.encode(request));
  if (given < needed) {
    const progress = `Epoch ${request.epoch} has ${given} of the ${needed} approvals that it needs`;
    if (approvals === undefined) throw new InputError(`${progress}; gather the rest with --approvals`);
    return {
      json: { epoch: request.epoch, round: null, approvals: given, needed },
      text: [`${progress}. Copy ${approvals} to another validator's host, and run this there.`],
    };
  }

  const behind = await laggards(members, state.round);
  if (members.length - behind.length < request.committee.threshold) {
    const absent = behind.map(({ name }) => name).join(", ");
    throw new InputError(
      `the new committee would have no quorum; not running, or still catching up: ${absent}`,
    );
  }
  const certified = await link.submit(TRANSACTION.encode(request));
  const { round } = certified.state;
  const hasStranded = writeWalletTrustBase(folder, genesis, certified.trustBase);
  return {
    json: { epoch: request.epoch, round, approvals: given, needed },
    text: [
      `Round ${round} handed over to epoch ${request.epoch}: ${members.map(({ name }) => name).join(", ")}.`,
      ...(hasStranded ? [STRANDED_NOTE] : []),
    ],
  };
}
