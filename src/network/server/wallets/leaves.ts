/**
 * How a wallet's spend becomes a leaf. It waits in the queue as its CBOR. When its round forms it gets its
 * reference time, and both stay beside the leaf for good, because every later proof must repeat them.
 *
 * @module
 */
import { hasExpired, SPEND, type Spend, spendValue } from "../../../../spec/10-wallets/request.js";
import { type TimedState, timeOf } from "../../../../spec/10-wallets/sealing.js";
import { blob, format, struct } from "../../../../spec/support/codec.js";
import { decodeCbor } from "../../../wallets/decoding.js";
import { unixTime } from "../../protocol/countersigning.js";
import { type Forming, MAX_NOTE_BYTES } from "../shard/forming.js";

export const SPEND_NOTE = format(
  { name: "spend-note", code: 60 },
  1,
  struct<{ referenceTime: number; spend: Uint8Array }>({
    referenceTime: unixTime,
    spend: blob(MAX_NOTE_BYTES),
  }),
);

/** The time for deadlines. The certified time stands still between rounds, so alone it would pass a late request. */
export function deadlineTime(state: TimedState): number {
  return Math.max(timeOf(state), Math.floor(Date.now() / 1000));
}

function spendIn(queued: Uint8Array): Spend | undefined {
  try {
    return decodeCbor(SPEND, queued, "a queued spend");
  } catch {
    // Only damage gets here. Kept in the queue, it would hold up every round.
    return undefined;
  }
}

/**
 * The reference time is the latest certified one, which no later certificate's can be below. So whatever this
 * host's clock says, and however long the round then takes, wallets accept the leaf.
 */
export const formSpends: Forming = (requests, { state }) => {
  const [referenceTime, now] = [timeOf(state), deadlineTime(state)];
  return requests.map(({ key, value }) => {
    const spend = spendIn(value);
    if (spend === undefined || hasExpired(spend, now)) return null;
    const note = SPEND_NOTE.encode({ referenceTime, spend: value });
    return { key, value: spendValue(spend.transactionHash, referenceTime), note };
  });
};
