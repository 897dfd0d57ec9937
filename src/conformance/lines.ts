/**
 * The line format of rsmt-air's differential test. A file is a list of scenarios; each starts from the empty
 * tree and lists its rounds. docs/formats.md has the grammar.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { Root } from "../../spec/1-hashing/suite.js";
import type { Binding } from "../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../spec/3-transcripts/round.js";
import { InputError } from "../base/input-error.js";
import { brief } from "./judge.js";

/** Its `batch` is what the round recorded, in key order. */
export interface ScenarioRound extends Round {
  /** The batch as it came, repeated keys included. */
  readonly submitted: readonly Binding[];
}

export interface Scenario {
  readonly name: string;
  readonly rounds: readonly ScenarioRound[];
}

export function formatRoot(root: Root): string {
  return root === null ? "none" : bytesToHex(root);
}

export function formatBinding({ key, value }: Binding): string {
  return `${bytesToHex(key)} ${bytesToHex(value) || "-"}`;
}

export function formatOpcode(opcode: Opcode): string {
  switch (opcode.op) {
    case "S":
      return `S ${bytesToHex(opcode.digest)}`;
    case "O":
      return `O ${opcode.depth} ${[opcode.region, opcode.left, opcode.right].map(bytesToHex).join(" ")}`;
    case "OL":
      return `OL ${formatBinding(opcode)}`;
    case "L":
      return "L";
    case "N":
      return `N ${opcode.depth}`;
  }
}

export function formatScenarios(scenarios: readonly Scenario[]): string {
  const section = (word: string, lines: string[]): string[] => [`${word} ${lines.length}`, ...lines];
  const round = ({ submitted, batch, oldRoot, newRoot, transcript }: ScenarioRound): string[] => [
    "ROUND",
    ...section("BATCH", submitted.map(formatBinding)),
    ...section("APPLIED", batch.map(formatBinding)),
    `OLD ${formatRoot(oldRoot)}`,
    `NEW ${formatRoot(newRoot)}`,
    ...section("PROOF", transcript.map(formatOpcode)),
    "ENDROUND",
  ];
  const lines = scenarios.flatMap(({ name, rounds }) => [
    `SCENARIO ${name}`,
    ...rounds.flatMap(round),
    "ENDSCENARIO",
  ]);
  return `${lines.join("\n")}\n`;
}

/** Throws an `InputError` that names the line at fault. */
export function parseScenarios(text: string): Scenario[] {
  const reader = new LineReader(text);
  const scenarios: Scenario[] = [];
  do {
    const name = reader.take("SCENARIO <name>")[1];
    const rounds: ScenarioRound[] = [];
    while (reader.peek() === "ROUND") rounds.push(readRound(reader));
    reader.take("ENDSCENARIO", "ROUND or ENDSCENARIO");
    scenarios.push({ name, rounds });
  } while (reader.peek() !== undefined);
  return scenarios;
}

function readRound(reader: LineReader): ScenarioRound {
  function section<Item>(word: string, read: () => Item): Item[] {
    const count = reader.number(reader.take(`${word} <count>`)[1]);
    // The count is not trusted with an allocation: a false one runs into the next keyword.
    const items: Item[] = [];
    while (items.length < count) items.push(read());
    return items;
  }
  const binding = (): Binding => reader.binding(reader.take("<key> <value>"));
  const root = (word: string): Root => {
    const text = reader.take(`${word} <root>`)[1];
    return text === "none" ? null : reader.hash(text, "a root");
  };
  reader.take("ROUND");
  const round = {
    submitted: section("BATCH", binding),
    batch: section("APPLIED", binding),
    oldRoot: root("OLD"),
    newRoot: root("NEW"),
    transcript: section("PROOF", () => readOpcode(reader)),
  };
  reader.take("ENDROUND");
  return round;
}

function readOpcode(reader: LineReader): Opcode {
  switch (reader.peek()) {
    case "S":
      return { op: "S", digest: reader.hash(reader.take("S <digest>")[1], "a digest") };
    case "O": {
      const [, depth, ...rest] = reader.take("O <depth> <region> <left> <right>");
      const [region, left, right] = rest.map((text, i) =>
        reader.hash(text, i === 0 ? "a region" : "a digest"),
      );
      return { op: "O", depth: reader.number(depth), region, left, right };
    }
    case "OL":
      return { op: "OL", ...reader.binding(reader.take("OL <key> <value>").slice(1)) };
    case "N":
      return { op: "N", depth: reader.number(reader.take("N <depth>")[1]) };
    default:
      reader.take("L", "an opcode");
      return { op: "L" };
  }
}

/** Hands out the words of one line after another, passing over blank lines. */
class LineReader {
  readonly #lines: readonly string[];
  /** The number of lines behind us, and so the number of the line last taken. */
  #taken = 0;

  constructor(text: string) {
    this.#lines = text.trimEnd().split(/\r\n|\r|\n/);
  }

  /** The first word of the next line. */
  peek(): string | undefined {
    while (this.#lines[this.#taken]?.trim() === "") this.#taken++;
    return this.#lines[this.#taken]?.trim().split(/\s+/, 1)[0];
  }

  /** The words of the next line, which must fit the form: its keyword, and one word for each <operand>. */
  take(form: string, expected = form): string[] {
    if (this.peek() === undefined) throw this.#fault(`expected ${expected}, but the file ends`);
    const line = this.#lines[this.#taken++].trim();
    const [words, slots] = [line.split(/\s+/), form.split(" ")];
    if (words.length === slots.length && (slots[0] === words[0] || slots[0].startsWith("<"))) return words;
    throw this.#fault(`expected ${expected}, found "${brief(line, 40)}"`);
  }

  number(text: string): number {
    if (/^\d{1,9}$/.test(text)) return Number(text);
    throw this.#fault(`expected a whole number, found "${brief(text, 40)}"`);
  }

  hash(text: string, what: string): Uint8Array {
    if (/^[0-9a-f]{64}$/i.test(text)) return hexToBytes(text);
    throw this.#fault(`expected ${what} of 64 hex digits, found "${brief(text, 70)}"`);
  }

  binding([keyText, text]: string[]): Binding {
    const key = this.hash(keyText, "a key");
    if (text === "-") return { key, value: new Uint8Array() };
    if (text.length % 2 === 0 && /^[0-9a-f]*$/i.test(text)) return { key, value: hexToBytes(text) };
    throw this.#fault(`expected a value in hex, or - for an empty one, found "${brief(text, 70)}"`);
  }

  #fault(message: string): InputError {
    return new InputError(message, this.#taken);
  }
}
