/**
 * The security of a checkpoint. A forger may attack any proof that it could have folded, so the weakest counts.
 *
 * @module
 */
import { profileWithId } from "../../air/profiles.js";
import { roundSecurity } from "../../air/round/security.js";
import { type Budget, securityOf } from "../../air/security/budget.js";
import { Rejection } from "../../spec/support/rejection.js";
import type { Checkpoint } from "./checkpoint.js";
import { HISTORY_SYSTEM, type ProofSystem } from "./protocol.js";
import { RELEASED_SYSTEM } from "./released.js";

export function systemOf({ origin }: Checkpoint): ProofSystem {
  return origin === undefined ? RELEASED_SYSTEM : HISTORY_SYSTEM;
}

export function checkpointSecurity(checkpoint: Checkpoint): Budget {
  const id = checkpoint.origin?.profileId ?? RELEASED_SYSTEM.profile.id;
  const shards = profileWithId(id);
  if (shards === undefined) throw new Rejection("profile", `no profile has the identifier ${id}`);
  // The history of a released network may begin with a released checkpoint.
  // Harmless in `[systemOf(checkpoint), … → [systemOf(checkpoint)]`: that network's shard proofs are weaker still.
  // Harmless in `shards === RELEASED_SYSTEM.profile → false`: likewise.
  const systems = [systemOf(checkpoint), ...(shards === RELEASED_SYSTEM.profile ? [RELEASED_SYSTEM] : [])];
  const weaker = (a: Budget, b: Budget): Budget => {
    // Harmless in `a.total.conjectured <= b.total.conjectured → a.total.conjectured < …`: a tie has one figure.
    const { conjectured, terms } =
      a.total.conjectured <= b.total.conjectured ? { ...a, ...a.total } : { ...b, ...b.total };
    return { terms, total: { conjectured, proven: Math.min(a.total.proven, b.total.proven) } };
  };
  return systems
    .map(({ profile, air, logHeights }) => securityOf(profile, air, logHeights))
    .reduce(weaker, roundSecurity(shards));
}
