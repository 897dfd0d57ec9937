/**
 * A round's proof under every profile of every release. Each takes half a megabyte, so only its SHA-256 is kept: proving
 * is deterministic, and a file with that digest is the release's own. Never change a digest.
 */
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { proveRound } from "../../air/round/prover.js";
import { localBackend } from "../../fri/backends/local.js";
import { verify } from "../../src/entry/index.js";
import { roundOf } from "../air/round/rounds.js";
import { binding } from "./samples.js";

const PROFILES_OF = { "0.1": RELEASED_PROFILES, "0.2": PROFILES };

const bindings = (...keys) => keys.map((key) => binding(key, 0xaa));
const round = roundOf(bindings(0x00, 0x01, 0x80, 0xc0), bindings(0x40, 0xc1));

test.each([
  ["0.1", "default", "3c2dca40e12a9f91cd36c948bdb7797657948dc3a1f565498805a49354e27f8d"],
  ["0.1", "small", "a020e07312e246524a966aab6f667f85555b475f49789df1a0ddd0f2e1242473"],
  ["0.1", "grind", "b03bc86ae60111827647e910074cdcc5bf7b373702886ccadf265697425d3867"],
  ["0.1", "sha256", "82ab9149babadaee377af14c3a0975dfd1862c023f6089e3f14ec5d5630ca254"],
  ["0.1", "blake3", "7220802c685d13f1a7e719ea6684cb9370e6d693c2dea179916f7daca7a940f4"],
  ["0.2", "default", "7fcafb5c08048a037d29d19d9832a7e108793711bb08136c66e71733f69a21cb"],
  ["0.2", "small", "69be9a488dec22a6f3b1c3b6ad6ffffcbd03c94da4d2152ebcaabba9eb5aced9"],
  ["0.2", "grind", "b797f7d31adff76ce8d90f2ea7051a6f41f0b8a57b14836bbd86552bb2263c42"],
  ["0.2", "sha256", "069a27572f823a3fd89b3488b6507a8d50f108c101dee8f19e86bd9fab2f696c"],
  ["0.2", "blake3", "becd2c3f294ebd702fca7c1c3b7858b1f7e9a9156da5cd852766904559d913ff"],
  ["0.2", "proven", "315075c4fe7053bec38a3acf9a4817548629d7592d46ae5ef3c230aee586197e"],
])("the proof that release %s made under %s verifies", async (release, name, digest) => {
  const file = await proveRound(round, { profile: PROFILES_OF[release][name], backend: localBackend() });
  expect(createHash("sha256").update(file).digest("hex")).toBe(digest);
  const { oldRoot, newRoot } = round;
  expect(verify(file, { oldRoot, newRoot, profile: name })).toMatchObject({
    kind: "round-proof",
    profile: name,
  });
});
