/**
 * Writes formal/Air/Export: the tables that the verifier evaluates, the heights that it admits, Poseidon2's
 * constants, and one witness from the prover's own builder. The formal check runs this first, so a changed
 * rule is a changed theorem.
 *
 * @module
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { sha256 } from "@noble/hashes/sha2.js";
import { mainTrace } from "../../../air/engine/checker.js";
import { kept, ROUND_INSTANCE } from "../../../air/round/air.js";
import { planRound } from "../../../air/round/plan.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { bitAt } from "../../../spec/primitives/bits.js";
import {
  CLOSING_ROUNDS,
  DIAGONAL,
  OPENING_ROUNDS,
  PARTIAL_ROUNDS,
} from "../../../spec/primitives/poseidon2-constants.js";
import { coqFile, coqLines, coqList, coqRows, coqTable } from "./gallina.js";
import { admittedAirs, type Listing, listingsOf } from "./shapes.js";

const FOLDER = new URL("../Export/", import.meta.url);
const { tables } = ROUND_INSTANCE.air;

/** Leaves an unchanged file alone, so that the proofs about it need not be compiled again. */
function save(name: string, text: string): void {
  const file = new URL(`${name}.v`, FOLDER);
  if (!existsSync(file) || readFileSync(file, "utf8") !== text) writeFileSync(file, text);
}

function coqAir(listings: readonly Listing[]): string {
  return coqList(listings.map((l) => `Listing ${l.table.name}.table ${l.leastLogHeight} ${l.mostLogHeight}`));
}

function saveAirs(): void {
  const texts = new Map<string, string>();
  for (const [t, table] of tables.entries()) {
    const text = coqTable(table, ROUND_INSTANCE.fixed[t]);
    if ((texts.get(table.name) ?? text) !== text) throw new Error(`two tables are named ${table.name}`);
    texts.set(table.name, text);
  }
  for (const [name, text] of texts) save(name, text);
  const airs = coqLines(admittedAirs().map(coqAir));
  save("Airs", coqFile(`Definition admittedAirs : list air := ${airs}.`, [...texts.keys()]));
}

function saveConstants(): void {
  const definitions = [
    `Definition openingRounds : list (list Z) := ${coqLines(OPENING_ROUNDS.map(coqList))}.`,
    `Definition partialRounds : list Z := ${coqList(PARTIAL_ROUNDS)}.`,
    `Definition closingRounds : list (list Z) := ${coqLines(CLOSING_ROUNDS.map(coqList))}.`,
    `Definition diagonal : list Z := ${coqList(DIAGONAL)}.`,
  ];
  save("Constants", coqFile(definitions.join("\n")));
}

/** A binding whose key starts with the given byte. All its other bytes are scrambled. */
function bindingAt(firstByte: number): Binding {
  const key = sha256(Uint8Array.of(firstByte)).with(0, firstByte);
  return { key, value: sha256(key) };
}

function coqBindings(bindings: readonly Binding[]): string {
  const bitsOf = (bytes: Uint8Array): string =>
    coqList(Array.from({ length: 8 * bytes.length }, (_, i) => String(bitAt(bytes, i) === 1)));
  return coqLines(bindings.map(({ key, value }) => `(${bitsOf(key)}, ${bitsOf(value)})`));
}

/** One new key goes beside a junction, one beside a leaf, and a leaf is left alone: all five opcodes. */
function saveWitness(): void {
  const recorded = [0x00, 0x20, 0x80, 0xc0].map(bindingAt);
  const inserted = [0x40, 0xa0].map(bindingAt);
  const round = generateRound(poseidon2, treeOf(recorded), inserted);
  const [{ shape, build }] = planRound(round, { narrow: true }).segments;
  const { witness } = build();
  const traces = kept(shape, [...tables.keys()]).map(
    (t) => `traceOfRows ${shape[t]} (${coqRows(mainTrace(ROUND_INSTANCE, witness, t))})`,
  );
  const airNumber = admittedAirs()
    .map(coqAir)
    .indexOf(coqAir(listingsOf(shape)));
  const definitions = [
    `Definition recorded := ${coqBindings(recorded)}.`,
    `Definition inserted := ${coqBindings(inserted)}.`,
    `Definition airNumber : nat := ${airNumber}.`,
    `Definition publicValues : list Z := ${coqList(witness.publicValues)}.`,
    `Definition traces : list trace := ${coqLines(traces)}.`,
  ];
  save("Witness", coqFile(definitions.join("\n")));
}

mkdirSync(FOLDER, { recursive: true });
saveAirs();
saveConstants();
saveWitness();
