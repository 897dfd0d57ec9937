/**
 * What the suite holds besides cases: the data that a second implementation would otherwise have to copy out
 * of our source. docs/stark.md says how to read an AIR's file.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Air } from "../../air/engine/table.js";
import { PROFILES, type Profile, RELEASED_PROFILES } from "../../air/profiles.js";
import { ROUND_AIR } from "../../air/round/air.js";
import { LARGEST_SHAPE, largestAdmitted, SMALLEST_SHAPE } from "../../air/round/shape.js";
import { roundKey } from "../../air/round/verifier.js";
import { busNames } from "../../air/stark/constraints.js";
import { describe } from "../../air/stark/statement.js";
import type { ProgramKeys } from "../../recursion/history/allowed.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { HISTORY_SYSTEM, PROGRAMS, type ProofSystem } from "../../recursion/history/protocol.js";
import {
  RELEASED_PROGRAM_KEYS,
  RELEASED_PROGRAM_NAMES,
  RELEASED_SYSTEM,
  releasedProgramsDigest,
} from "../../recursion/history/released.js";
import { asDigest } from "../../recursion/history/state.js";
import { programsDigest } from "../../recursion/history/verifier.js";
import {
  CLOSING_ROUNDS,
  DIAGONAL,
  OPENING_ROUNDS,
  PARTIAL_ROUNDS,
} from "../../spec/primitives/poseidon2-constants.js";
import { wordsToDigest } from "../../spec/primitives/sponge.js";
import { VERSION } from "./case-file.js";
import { EXAMPLE } from "./example-air.js";
import { GROUPS } from "./groups.js";
import { schemaOf } from "./schema.js";

export function referenceFiles(): Record<string, object> {
  return {
    "schema.json": schemaOf(GROUPS),
    "poseidon2.json": {
      version: VERSION,
      openingRounds: OPENING_ROUNDS,
      partialRounds: PARTIAL_ROUNDS,
      closingRounds: CLOSING_ROUNDS,
      diagonal: DIAGONAL,
    },
    "example-air.json": { version: VERSION, ...graphOf(EXAMPLE.air) },
    "round-air.json": {
      version: VERSION,
      profiles: Object.values(RELEASED_PROFILES).map(withKey),
      smallestShape: SMALLEST_SHAPE,
      largestShape: LARGEST_SHAPE,
      version2: {
        profiles: Object.values(PROFILES).map(withKey),
        largestShape: largestAdmitted(PROFILES.default),
      },
      ...graphOf(ROUND_AIR),
    },
    "circuit-air.json": circuitOf(
      RELEASED_SYSTEM,
      RELEASED_PROGRAM_NAMES,
      RELEASED_PROGRAM_KEYS,
      asDigest(releasedProgramsDigest()),
    ),
    "circuit-air-2.json": circuitOf(
      HISTORY_SYSTEM,
      PROGRAMS.map(({ name }) => name),
      PROGRAM_KEYS,
      programsDigest(),
    ),
  };
}

function circuitOf(
  system: ProofSystem,
  names: readonly string[],
  keys: ProgramKeys,
  digest: Uint8Array,
): object {
  return {
    version: VERSION,
    profile: system.profile.name,
    parameters: system.profile,
    shape: system.logHeights,
    programs: names.map((name, i) => ({ name, key: bytesToHex(wordsToDigest(keys[i])) })),
    programsDigest: bytesToHex(digest),
    ...graphOf(system.air),
  };
}

function withKey(profile: Profile): object {
  const { name, id, hash, logBlowup, queries, grinding } = profile;
  return {
    name,
    id,
    hash,
    logBlowup,
    queries,
    grinding,
    key: bytesToHex(wordsToDigest(roundKey(profile).root)),
  };
}

/** `lines` is the very text that a proof's transcript binds. The names beside it are for people. */
function graphOf(air: Air): object {
  const definitions = [...new Set(air.tables)].map((table) => [
    table.name,
    {
      fixedColumns: table.fixed.map(({ name }) => name),
      mainColumns: [...table.witness, ...table.derived.map(({ column }) => column)].map(({ name }) => name),
      rules: table.rules.map(({ name, source, constraints }) => ({
        name,
        source,
        constraints: constraints.length,
      })),
      interactions: table.interactions.map(({ name }) => name),
      lines: describe(table, busNames(air)).split("\n"),
    },
  ]);
  return {
    publicValues: air.publicValues,
    buses: busNames(air),
    tables: air.tables.map(({ name }) => name),
    definitions: Object.fromEntries(definitions),
  };
}
