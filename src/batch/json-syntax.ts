/**
 * JSON as a tree that remembers its lines. `JSON.parse` would not do: it knows no lines, and of a key that a map
 * repeats it keeps the last value.
 *
 * @module
 */
// This is jsonc-parser. package.json gives bundlers its ES modules, since they cannot follow the imports of its UMD.
import { printParseErrorCode, visit } from "#jsonc";
import { InputError } from "../base/input-error.js";

const MAX_NESTING = 32;

/** An array, or an object if it has names. Only a map needs the line of each member. */
export interface Container {
  line: number;
  items: Json[];
  names?: string[];
  lines?: number[];
}
/** A number keeps its digits, which a double might round. */
export type Json = string | Container | { literal: string };

export const isContainer = (json: Json): json is Container => typeof json !== "string" && "items" in json;

/** The text with its opening remarks blanked, if it goes on as JSON does, and not as a title in brackets. */
export function asJson(text: string): string | undefined {
  const body = text.replace(/^((#|\/\/) .*\n){1,100}/, (remarks) => remarks.replace(/.+/g, ""));
  return /^\s*(\{|\[\s*([^\p{L}\s]|$))/u.test(body) ? body : undefined;
}

/** The array or object that a text holds; `undefined` if another value follows it. */
export function parseJson(text: string, firstLine: number): Container | undefined {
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
