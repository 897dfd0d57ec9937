/**
 * The validators of committee.json, reached over HTTP.
 *
 * @module
 */

import { type Call, Endpoint } from "../network/client/endpoint.js";
import { remoteArchive } from "../network/client/remote.js";
import type { ArchiveSource } from "../network/protocol/archive-layout.js";
import { messageOf, Unavailable } from "../network/protocol/errors.js";
import { CERTIFIED_STATE } from "../network/protocol/state.js";
import { readGenesis } from "../network/server/folder.js";
import type { Ballot } from "./ballots.js";
import { CommitteeLink, type Peer } from "./link.js";
import { type Member, readRoster } from "./roster.js";

/** What validators also ask of one another. */
export interface Colleague extends Peer {
  /** Its ballot on a round, once it has committed that. */
  ballot(round: number, signal: AbortSignal): Promise<Ballot>;
  archive(signal: AbortSignal): ArchiveSource;
}

export function remoteValidator({ key, http }: Member): Colleague {
  const endpoint = new Endpoint(`http://${http}`);
  async function ask(path: string, call: Call): Promise<Ballot> {
    const answer = await endpoint.bytes(path, call);
    try {
      return CERTIFIED_STATE.decode(answer);
    } catch (cause) {
      // As a `Rejection` it would count as a refusal.
      throw new Unavailable(`${endpoint.url} gave a malformed answer: ${messageOf(cause)}`, { cause });
    }
  }
  return {
    key,
    propose: (body, signal) => ask("/v1/core/ballots", { body, signal }),
    ballot: (round, signal) => ask(`/v1/core/ballots/${round}`, { signal }),
    latest: (signal) => ask("/v1/core/state", { signal }),
    archive: (signal) => remoteArchive(endpoint.url, signal),
  };
}

/** Lists the validators as committee.json has them now; while that is half edited, as it last had them. */
export function followRoster(folder: string): () => readonly Member[] {
  let { validators } = readRoster(folder);
  return () => {
    try {
      validators = readRoster(folder).validators;
    } catch {
      // The next start reports it, if it stays so.
    }
    return validators;
  };
}

/** The link to the committee of a network's folder. */
export function committeeLink(folder: string): CommitteeLink {
  const members = followRoster(folder);
  return new CommitteeLink(readGenesis(folder), () => members().map(remoteValidator));
}
