/**
 * The security of round proofs. A forger chooses the heights, so it belongs to a profile and not to one proof.
 *
 * @module
 */
import { memoize } from "../../fri/support/memo.js";
import type { Profile } from "../profiles.js";
import { type Budget, securityOf } from "../security/budget.js";
import { ROUND_AIR } from "./air.js";
import { largestAdmitted } from "./shape.js";

/** What the verifier keeps under a profile, at every shape that it admits. */
export const roundSecurity: (profile: Profile) => Budget = memoize((profile: Profile) =>
  securityOf(profile, ROUND_AIR, largestAdmitted(profile)),
);
