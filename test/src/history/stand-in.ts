/**
 * Stands in for recursion/history/verifier.ts where many histories are needed and a fold would take seconds.
 * A checkpoint here is the number of a statement, which is taken as true.
 */
import { commitmentsOf } from "../../../spec/9-network/round.js";
import { frame } from "../../../spec/support/frame.js";
import { Rejection } from "../../../spec/support/rejection.js";

const statements = [];

export function checkpointOf({ suite }, { state }) {
  const number = statements.push({ rounds: state.round, ...commitmentsOf(suite, state) }) - 1;
  return frame("checkpoint", 1, new TextEncoder().encode(String(number)));
}

export function verifyHistoryProof(bytes) {
  const statement = statements[new TextDecoder().decode(bytes.subarray(6))];
  if (statement === undefined) throw new Rejection("constraints", "it is false");
  return statement;
}
