/**
 * The rows of JSON and JSON Lines: pairs, objects with a key and a value, or a map from keys to values.
 * `JSON.parse` would not do: it knows no lines, and of a key that a map repeats it keeps the last value.
 *
 * @module
 */
import { printParseErrorCode, visit } from "jsonc-parser";
import { InputError } from "../base/input-error.js";
import { columnNamed } from "./names.js";
import { addRow, type BatchOptions, checkLineCount, isHashed, type RowField, type TextRow } from "./rows.js";

const MAX_NESTING = 32;

/** An array, or an object if it has names. Only a map needs the line of each member. */
interface Container {
  line: number;
  items: Json[];
  names?: string[];
  lines?: number[];
}
/** A number keeps its digits, which a double might round. */
type Json = string | Container | { literal: string };

const isContainer = (json: Json): json is Container => typeof json !== "string" && "items" in json;

/** The text with its opening remarks blanked, if it goes on as JSON does, and not as a title in brackets. */
export function asJson(text: string): string | undefined {
  const body = text.replace(/^((#|\/\/) .*\n){1,100}/, (remarks) => remarks.replace(/.+/g, ""));
  return /^\s*(\{|\[\s*([^\p{L}\s]|$))/u.test(body) ? body : undefined;
}

export function jsonRows(text: string, options: BatchOptions): TextRow[] {
  const rows: TextRow[] = [];
  const fieldsOf = fieldFinder(options);

  function addPair(line: number, key: Json, value: Json): void {
    addRow(rows, {
      line,
      key: textOf("key", key, line, options),
      value: textOf("value", value, line, options),
    });
  }

  function addArray({ line, items }: Container): void {
    if (items.every(isContainer)) for (const item of items) addMember(item);
    else if (items.length === 2) addPair(line, items[0], items[1]);
    else
      throw new InputError(
        `expected a pair [key, value] or a list of rows, not ${items.length} mixed items`,
        line,
      );
  }

  function addMember(json: Container): void {
    if (json.items.length === 0) throw new InputError("a row has neither key nor value", json.line);
    add(json);
  }

  function add(json: Container): void {
    const [key, value] = json.names === undefined ? [] : fieldsOf(json.names, json.line);
    // Where keys are text, a map may well have the keys "api key" and "net value".
    const couldBeMap = json === document && options.hashKeys && options.keyColumn === undefined;
    if (
      couldBeMap &&
      key !== undefined &&
      value !== undefined &&
      json.names?.toSorted().join() !== "key,value"
    ) {
      throw new InputError("this object could be one row or a map; write the rows in an array", json.line);
    }
    if (json.names === undefined) addArray(json);
    else if (key !== undefined && value !== undefined) addPair(json.line, json.items[key], json.items[value]);
    else if ((key ?? value) !== undefined && json.names.length <= 2 && !options.hashKeys) {
      throw new InputError(`the ${key === undefined ? "key" : "value"} is missing`, json.line);
    } else addMap(json);
  }

  function addMap(json: Container): void {
    const { line, items, names = [], lines = [] } = json;
    // The rows may come wrapped, as in { "round": 7, "batch": [...] }.
    const inner = items.filter(isContainer);
    const wraps =
      json === document &&
      inner.length === 1 &&
      (options.hashKeys
        ? names.length === 1 && inner[0].names === undefined && inner[0].items.every(isContainer)
        : !names.some((name) => /[0-9a-f]{16}/i.test(name)));
    if (wraps) add(inner[0]);
    else if (options.hashKeys && json !== document && names.length > 1) {
      throw new InputError(
        "no fields are named key and value; choose with --key-column and --value-column",
        line,
      );
    } else for (const [i, name] of names.entries()) addPair(lines[i], name, items[i]);
  }

  const document = parse(text, 1);
  if (document !== undefined) add(document);
  else {
    checkLineCount(text);
    text.split("\n").forEach((source, i) => {
      if (source.trim() === "") return;
      const json = parse(source, i + 1);
      if (json === undefined) throw new InputError("JSON Lines has one value on each line", i + 1);
      addMember(json);
    });
  }
  return rows;
}

/** Finds the key and value among an object's names, and remembers the answer, since rows repeat their names. */
function fieldFinder(options: BatchOptions): (names: string[], line: number) => (number | undefined)[] {
  let last: { names: string[]; fields: (number | undefined)[] } | undefined;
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

/** The array or object that a text holds; `undefined` if another value follows it. */
function parse(text: string, firstLine: number): Container | undefined {
  const outside: Container = { line: firstLine, items: [] };
  const open = [outside];
  const top = (): Container => open[open.length - 1];
  function begin(container: Container): void {
    if (open.length > MAX_NESTING) throw new InputError("the JSON is nested too deeply", container.line);
    top().items.push(container);
    open.push(container);
  }
  function end(): void {
    open.pop();
  }

  let isFollowed = false;
  visit(
    text,
    {
      onArrayBegin: (_offset, _length, line) => begin({ line: firstLine + line, items: [] }),
      onObjectBegin: (_offset, _length, line) =>
        begin({ line: firstLine + line, items: [], names: [], lines: [] }),
      onArrayEnd: end,
      onObjectEnd: end,
      onObjectProperty(name, _offset, _length, line) {
        top().names?.push(name);
        top().lines?.push(firstLine + line);
      },
      onLiteralValue(value, offset, length) {
        top().items.push(
          typeof value === "string" ? value : { literal: text.slice(offset, offset + length) },
        );
      },
      onError(code, _offset, _length, line) {
        const cause = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase();
        if (cause !== "end of file expected")
          throw new InputError(`malformed JSON: ${cause}`, firstLine + line);
        isFollowed = true;
      },
    },
    { allowTrailingComma: true },
  );
  const [json] = outside.items;
  if (!isContainer(json)) throw new InputError("expected a JSON array or object", firstLine);
  return isFollowed ? undefined : json;
}
