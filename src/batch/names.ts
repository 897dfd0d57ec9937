/**
 * Which column of a header, or field of a JSON object, holds the keys and which the values.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";
import { type BatchOptions, quoted, type RowField } from "./rows.js";

/** Tried in order on a name's words: the plain name, the names that Unicity's SDK uses, a longer name. */
const NAMES: Record<RowField, RegExp[]> = {
  key: [/^key$/, /^(k|keys|(state|request) ?id)$/, /\bkey\b/],
  value: [/^value$/, /^(v|val|values|(tx|transaction) ?hash)$/, /\bvalue\b/],
};

/** `leafKey`, `LEAF_KEY` and `Leaf key` all have the words "leaf key". */
export function wordsOf(name: string): string {
  const spaced = name.normalize().replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  return (spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join(" ");
}

/** Whether a cell is a name of the field and nothing else, unlike "api key", which may as well be data. */
export function isPlainName(field: RowField, cell: string, words = wordsOf(cell)): boolean {
  return NAMES[field][0].test(words) || NAMES[field][1].test(words);
}

export function chosenColumn(field: RowField, options: BatchOptions): string | number | undefined {
  return field === "key" ? options.keyColumn : options.valueColumn;
}

/** The positions of the names that fit a field best. */
export function columnsNamed(field: RowField, names: readonly string[], options: BatchOptions): number[] {
  const words = names.map(wordsOf);
  const where = (fits: (name: string) => boolean): number[] =>
    words.flatMap((name, i) => (fits(name) ? i : []));
  const chosen = chosenColumn(field, options);
  if (typeof chosen === "string") return where((name) => name === wordsOf(chosen));
  return NAMES[field].map((pattern) => where((name) => pattern.test(name))).find((at) => at.length > 0) ?? [];
}

/** The position of a field: the one that the options give, or else the only one with its name. */
export function columnNamed(
  field: RowField,
  names: readonly string[],
  line: number,
  options: BatchOptions,
): number | undefined {
  const chosen = chosenColumn(field, options);
  if (typeof chosen === "number") return chosen - 1;
  const found = columnsNamed(field, names, options);
  if (found.length > 1) {
    const both = `${quoted(names[found[0]])} and ${quoted(names[found[1]])}`;
    throw new InputError(`${both} could each be the ${field}; choose with --${field}-column`, line);
  }
  if (found.length === 0 && chosen !== undefined)
    throw new InputError(`nothing is named ${quoted(chosen)}`, line);
  return found[0];
}
