/**
 * What a validator answers over HTTP: ballots, for shards and validators that gather a quorum, and all that
 * the embedded core answers, for whoever is content with one validator's help.
 *
 * @module
 */

import { once } from "node:events";
import { Rejection } from "../../spec/support/rejection.js";
import { within } from "../base/deadline.js";
import { Unavailable } from "../network/protocol/errors.js";
import type { BallotBox } from "../network/server/http/core-routes.js";
import type { CoreService } from "../network/server/http/server.js";
import type { Archivist } from "./archivist.js";
import { nameOfTransaction } from "./executor.js";
import type { Replica } from "./replica.js";

/** How long a caller is kept waiting. It then hears that the outcome is open, and asks again. */
const HOLD_MS = 20_000;

function holding<T>(closing: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  return within(HOLD_MS, closing, (signal) =>
    work(signal).catch((error) => {
      throw signal.aborted ? new Unavailable("the committee has not certified this yet") : error;
    }),
  );
}

/** `broadcast` hands a transaction to CometBFT. */
export function validatorService(
  replica: Replica,
  archivist: Archivist,
  broadcast: (transaction: Uint8Array) => Promise<void>,
): CoreService & { ballots: BallotBox } {
  const sealed = (round: number, signal: AbortSignal): Promise<unknown> =>
    archivist.until(() => archivist.certified.state.round >= round, signal);

  // A sender that is kept waiting sends its megabytes again, just when CometBFT has least time for them.
  const handed = new Map<string, Promise<void>>();
  replica.on("round", () => handed.clear());
  function handOver(transaction: Uint8Array): Promise<void> {
    const name = nameOfTransaction(transaction);
    const handing = handed.get(name) ?? broadcast(transaction);
    handed.set(name, handing);
    handing.catch(() => handed.delete(name));
    return handing;
  }

  /** The round that takes the transaction, once it is committed. */
  async function commit(transaction: Uint8Array, signal: AbortSignal): Promise<number> {
    if (replica.verifiers !== undefined) await replica.verifyAhead([transaction]);
    // Each look hashes the whole transaction, so there is one for each round, not one for each event.
    let last: { round: number; outcome: number | Rejection | undefined } | undefined;
    const outcome = (): number | Rejection | undefined => {
      const { round } = replica.state;
      if (last?.round !== round) {
        last = {
          round,
          outcome: replica.roundOf(transaction) ?? replica.execute([transaction]).refusals[0] ?? undefined,
        };
      }
      return last.outcome;
    };
    if (outcome() === undefined) await Promise.race([handOver(transaction), once(signal, "abort")]);
    const result = await archivist.until(outcome, signal);
    if (!(result instanceof Rejection)) return result;
    // The sender will look at the latest certified state, which must then show the reason.
    await sealed(replica.state.round, signal);
    throw result;
  }

  return {
    genesis: replica.archive.genesis,
    archive: replica.archive,
    link: {
      submit: (transaction, closing) =>
        holding(closing, async (signal) => {
          await sealed(await commit(transaction, signal), signal);
          return archivist.certified;
        }),
      latest: async () => archivist.certified,
    },
    ballots: {
      propose: (transaction, closing) =>
        holding(closing, async (signal) => {
          const round = await commit(transaction, signal);
          return archivist.until(() => archivist.ballot(round), signal);
        }),
      of: (round, closing) =>
        holding(closing, (signal) => archivist.until(() => archivist.ballot(round), signal)),
    },
  };
}
