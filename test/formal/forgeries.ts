/**
 * Hostile inputs under `sha256` that reach every check of the two verifiers. To the forger of test/spec
 * they add operands outside their domains, and roots that fit the forgery, so that no later check hides one.
 */
import fc from "fast-check";
import { sha256 } from "../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../spec/4-trees/tree.js";
import { impliedRoot } from "../../spec/5-certificates/verifier.js";
import { withImpliedRoots } from "../../spec/counterexamples/waivers.js";
import { flip, hostileCertificates, hostileRounds } from "../spec/arbitraries.js";

/** For each part of the value, the ways to spoil it. Each returns a copy of the whole value. */
function spoilings(value) {
  if (value === null) return [];
  if (typeof value === "string") return value === "L" ? [() => "X"] : [];
  if (typeof value === "number") return [-1, 0, 255, 256, value + 1, value + 256].map((depth) => () => depth);
  if (value instanceof Uint8Array) {
    return [() => value.slice(1), () => Uint8Array.of(...value, 0), () => flip(value, 255)];
  }
  const isList = Array.isArray(value);
  const inside = Object.entries(value).flatMap(([name, part]) =>
    spoilings(part).map((spoil) => () => Object.assign(isList ? [] : {}, value, { [name]: spoil() })),
  );
  return isList ? [...inside, () => [], () => value.toReversed(), () => [...value, ...value]] : inside;
}

/** Half of the values stay as they are. */
const spoiled = (values) =>
  fc.tuple(values, fc.boolean(), fc.noBias(fc.nat())).map(([value, spoil, n]) => {
    const ways = spoilings(value);
    return spoil ? ways[n % ways.length]() : value;
  });

const refitted = (values, refit) =>
  fc.tuple(values, fc.boolean()).map(([value, fit]) => (fit ? refit(value) : value));

export const forgedRounds = refitted(spoiled(hostileRounds(sha256).map(({ round }) => round)), (round) =>
  withImpliedRoots(sha256, round),
);

const claims = hostileCertificates(sha256).map(({ map, ...claim }) => ({
  ...claim,
  root: digestOf(sha256, treeOf(map)),
}));

export const forgedClaims = refitted(spoiled(claims), (claim) => ({
  ...claim,
  root: impliedRoot(sha256, claim.certificate),
}));
