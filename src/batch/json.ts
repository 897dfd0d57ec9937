/**
 * The rows of JSON and JSON Lines: arrays, objects with a key and a value, or maps from keys to values.
 *
 * @module
 */
import { InputError } from "../base/input-error.js";
import { looksLikeHex } from "./cells.js";
import { doubtAsHeader } from "./doubts.js";
import { type Container, isContainer, type Json, parseJson } from "./json-syntax.js";
import { LONG_HEX } from "./layout.js";
import { chosenColumn, columnNamed, columnsNamed, isPlainName } from "./names.js";
import {
  addRow,
  type BatchOptions,
  checkLineCount,
  isHashed,
  quoted,
  type RowField,
  type TextBatch,
  type TextRow,
} from "./rows.js";

/** Where the key and the value stand in each array, and what an array above them calls those places. */
interface Columns {
  key: number;
  value: number;
  header?: string[];
}

export function jsonRows(text: string, options: BatchOptions): TextBatch {
  const rows: TextRow[] = [];
  const fieldsOf = fieldFinder(options);
  const forms = new Set<string>();
  const mapKeys = new Set<string>();
  let columns: Columns | undefined;

  function addPair(form: string, line: number, key: Json, value: Json): void {
    // Where keys are text, any object is a valid map, and so is a row that has lost a field.
    if (options.hashKeys && forms.size > 0 && forms.has("maps") !== (form === "maps")) {
      throw new InputError(
        "some objects here are rows, and others maps; is a field missing or misspelt?",
        line,
      );
    }
    forms.add(form);
    addRow(rows, {
      line,
      key: textOf("key", key, line, options),
      value: textOf("value", value, line, options),
    });
  }

  function addArray({ line, items }: Container): void {
    if (items.every(isContainer)) {
      for (const item of items) addMember(item);
      return;
    }
    if (columns === undefined) {
      columns = columnsOf(items, line, options);
      if (columns.header !== undefined) return;
    }
    const { key, value, header } = columns;
    if (items.length !== (header?.length ?? 2) || Math.max(key, value) >= items.length) {
      const wanted =
        header === undefined ? "a pair [key, value] or a list of rows" : `${header.length} items`;
      throw new InputError(`expected ${wanted}, not ${items.length} mixed items`, line);
    }
    const form = header
      ? `arrays under a header, ${placesOf(header[key], header[value])}`
      : `pairs, ${key === 0 ? "key" : "value"} first`;
    addPair(form, line, items[key], items[value]);
    const couldBeHeader = options.hashKeys && options.hashValues && (header || rows.length > 1);
    const doubt =
      couldBeHeader &&
      doubtAsHeader(
        items.filter((item) => typeof item === "string"),
        header && [header[key], header[value]],
      );
    if (doubt) throw new InputError(doubt, line);
  }

  function addMember(json: Container): void {
    if (json.items.length === 0) throw new InputError("a row has neither key nor value", json.line);
    add(json);
  }

  function add(json: Container): void {
    const { line, items, names } = json;
    if (names === undefined) return void addArray(json);
    const [key, value] = fieldsOf(names, line);
    if (key !== undefined && value !== undefined) {
      // Where keys are text, a map may well have the keys "api key" and "net value".
      const couldBeMap = json === document && options.hashKeys && options.keyColumn === undefined;
      if (couldBeMap && names.toSorted().join() !== "key,value") {
        throw new InputError("this object could be one row or a map; write the rows in an array", line);
      }
      return void addPair(`objects, ${placesOf(names[key], names[value])}`, line, items[key], items[value]);
    }
    const found = key ?? value;
    // The document's own map may well have the key "api key", or "k".
    const isPlain = (name: string): boolean =>
      name.length > 1 && (isPlainName("key", name) || isPlainName("value", name));
    const isPlainlyField = found !== undefined && (json !== document || isPlain(names[found]));
    if (options.hashKeys ? isPlainlyField : found !== undefined && names.length <= 2) {
      throw new InputError(`the ${key === undefined ? "key" : "value"} is missing`, line);
    }
    addMap(json);
  }

  function addMap(json: Container): void {
    const { line, items, names = [], lines = [] } = json;
    // The rows may come wrapped, as in { "round": 7, "batch": [...] }.
    const inner = items.filter(isContainer);
    const isList = inner[0]?.names === undefined;
    const wraps =
      json === document &&
      inner.length === 1 &&
      (!isList || inner[0].items.every(isContainer)) &&
      (options.hashKeys ? names.length === 1 && isList : !names.some((name) => /[0-9a-f]{16}/i.test(name)));
    if (wraps) return void add(inner[0]);
    // A name that comes in one object after another is that of a field, and not a key.
    if (options.hashKeys && json !== document && (names.length > 1 || mapKeys.has(names[0]))) {
      throw new InputError(
        "no fields are named key and value; choose with --key-column and --value-column",
        line,
      );
    }
    if (options.hashKeys) mapKeys.add(names[0]);
    for (const [i, name] of names.entries()) addPair("maps", lines[i], name, items[i]);
  }

  const document = parseJson(text, 1);
  if (document !== undefined) add(document);
  else {
    checkLineCount(text);
    text.split("\n").forEach((source, i) => {
      if (source.trim() === "") return;
      const json = parseJson(source, i + 1);
      if (json === undefined) throw new InputError("JSON Lines has one value on each line", i + 1);
      addMember(json);
    });
  }
  return {
    layout: `${document ? "JSON" : "JSON Lines"} of ${[...forms].slice(0, 3).join("; ") || "no rows"}`,
    rows,
  };
}

const placesOf = (key: string, value: string): string => `keys in ${quoted(key)}, values in ${quoted(value)}`;

/** Reads the first array, which is a header only if it names both columns plainly. */
function columnsOf(items: readonly Json[], line: number, options: BatchOptions): Columns {
  const { keyColumn, valueColumn } = options;
  if (keyColumn !== undefined && keyColumn === valueColumn) {
    throw new InputError("keys and values cannot share a column", line);
  }
  const texts = items.map((item) => (typeof item === "string" ? item : ""));
  const names = options.header === false || texts.some((text) => looksLikeHex(text, LONG_HEX)) ? [] : texts;
  const isPlain = (field: RowField): boolean =>
    typeof chosenColumn(field, options) === "string" ||
    names.some((name) => name.length > 1 && isPlainName(field, name));
  const [keys, values] = [columnsNamed("key", names, options), columnsNamed("value", names, options)];
  const namesBoth = keys.length > 0 && values.some((at) => at !== keys[0]);
  if (isPlain("key") || isPlain("value") || namesBoth) {
    const [key, value] = (["key", "value"] as const).map((field) => columnNamed(field, names, line, options));
    const isSure = (field: RowField): boolean => isPlain(field) || chosenColumn(field, options) !== undefined;
    const isHeader =
      isSure("key") && isSure("value") && (isPlain("key") || isPlain("value")) && key !== value;
    if (isHeader && key !== undefined && value !== undefined) return { key, value, header: names };
    const advice = "name the columns key and value, or use --no-header";
    throw new InputError(`this could be a header or a row; ${advice}`, line);
  }
  const isTurned = keyColumn === 2 || valueColumn === 1;
  const place = (chosen: string | number | undefined, usual: number): number =>
    typeof chosen === "number" ? chosen - 1 : usual;
  return { key: place(keyColumn, Number(isTurned)), value: place(valueColumn, Number(!isTurned)) };
}

/** Finds the key and value among an object's names, and remembers the answer, since rows repeat their names. */
function fieldFinder(options: BatchOptions): (names: string[], line: number) => (number | undefined)[] {
  let last: { names: string[]; fields: (number | undefined)[] } | undefined;
  const roles = new Map<string, string>();
  return (names, line) => {
    // So many names make a map, whatever they are.
    if (names.length > 256) return [];
    if (last?.names.length === names.length && last.names.every((name, i) => name === names[i]))
      return last.fields;
    const [key, value] = [
      columnNamed("key", names, line, options),
      columnNamed("value", names, line, options),
    ];
    const fits = key !== value && Math.max(key ?? 0, value ?? 0) < names.length;
    // Otherwise a row that lacks its "value" would have its "value date" recorded.
    for (const [i, name] of fits && key !== undefined && value !== undefined ? names.entries() : []) {
      const role = i === key ? "the key" : i === value ? "the value" : "another field";
      const before = roles.get(name) ?? role;
      if (before !== role) {
        throw new InputError(
          `${quoted(name)} would be ${role} here, and ${before} above; is a field missing?`,
          line,
        );
      }
      roles.set(name, role);
    }
    last = { names, fields: fits ? [key, value] : [] };
    return last.fields;
  };
}

function textOf(field: RowField, json: Json, line: number, options: BatchOptions): string {
  if (typeof json === "string") return json;
  if (isContainer(json)) throw new InputError(`the ${field} is an array or an object, not a string`, line);
  if (isHashed(field, options) && /^-?\d+$/.test(json.literal)) return json.literal;
  throw new InputError(`the ${field} is ${json.literal.slice(0, 40)}, not a string in quotes`, line);
}
