/**
 * Appointing another committee. The validators in office must ask for it, each with its own key, so the
 * request is a file that goes from host to host until it has a quorum. The last host sends it.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { type Committee, committeeDigest, isVote, vote } from "../../spec/9-network/committee.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { within } from "../base/deadline.js";
import { InputError } from "../base/input-error.js";
import type { CoreState } from "../network/protocol/state.js";
import { type EpochTransaction, epochMessage, TRANSACTION } from "../network/protocol/transactions.js";
import { readGenesis } from "../network/server/folder.js";
import { readValidatorSecrets } from "./keys.js";
import { remoteValidator } from "./peers.js";
import { type Member, readRoster } from "./roster.js";
import { validatorFolder } from "./setup.js";

const READY_MS = 10_000;

/** The request to appoint `next`, with the votes of an earlier copy and of each validator on this host. */
export function approveEpoch(
  folder: string,
  state: CoreState,
  next: Committee,
  earlier?: Uint8Array,
): EpochTransaction {
  const epoch = state.epoch + 1;
  const signed = epochMessage(readGenesis(folder), epoch, next);
  const copy = earlier && TRANSACTION.decode(earlier);
  if (copy !== undefined) {
    const isSame =
      copy.kind === "epoch" &&
      copy.epoch === epoch &&
      equalBytes(committeeDigest(copy.committee), committeeDigest(next));
    if (!isSame || !copy.votes.every((each) => isVote(state.committee, signed, each))) {
      throw new InputError(`the approvals are not for these validators in epoch ${epoch} of this network`);
    }
  }
  const own = readRoster(folder)
    .validators.map(({ name }) => validatorFolder(folder, name))
    .filter((home) => existsSync(home))
    .flatMap((home) => vote(state.committee, signed, readValidatorSecrets(home).rounds) ?? []);
  const votes = new Map(
    [...(copy?.kind === "epoch" ? copy.votes : []), ...own].map((each) => [each.signer, each]),
  );
  return { kind: "epoch", epoch, committee: next, votes: [...votes.values()] };
}

/** Those who do not show this round in time. Only the new committee could undo its own appointment. */
export async function laggards(
  members: readonly Member[],
  round: number,
  outer?: AbortSignal,
): Promise<Member[]> {
  const behind = new Set(members);
  await within(READY_MS, outer, (signal) =>
    Promise.allSettled(
      members.map(async (member) => {
        const reached = (): Promise<boolean> =>
          remoteValidator(member)
            .latest(signal)
            .then(
              ({ state }) => state.round >= round,
              () => false,
            );
        while (!(await reached())) await sleep(250, undefined, { signal });
        behind.delete(member);
      }),
    ),
  );
  outer?.throwIfAborted();
  return [...behind];
}
