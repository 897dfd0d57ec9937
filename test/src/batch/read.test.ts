import { bytesToHex } from "@noble/hashes/utils.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../../src/base/input-error.js";
import { readBatch } from "../../../src/batch/read.js";
import { type BatchOptions, MAX_BATCH_BYTES, MAX_BATCH_ROWS } from "../../../src/batch/rows.js";
import { bytesOf } from "../../air/round/rounds.js";

const hexOf = (text: string) => bytesToHex(bytesOf(text));
const pairs = [1, 2, 3].map((i) => [hexOf(`key ${i}`), hexOf(`value ${i}`)]);
const [[k, v], [k2, v2]] = pairs;
const read = (input, options?: BatchOptions) =>
  readBatch(input, options).map(({ key, value }) => [bytesToHex(key), bytesToHex(value)]);
const lines = (row: (key: string, value: string, i: number) => string, end = "\n") =>
  pairs.map(([key, value], i) => row(key, value, i) + end).join("");
const clean = lines((k, v) => `${k},${v}`);
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const objects = pairs.map(([key, value]) => ({ key, value }));

test.each(
  Object.entries({
    "plain CSV": clean,
    "no last line break": clean.trimEnd(),
    tabs: lines((k, v) => `${k}\t${v}`),
    semicolons: `sep=;\nkey;value\n${lines((k, v) => `${k};${v}`)}`,
    "spaces and tabs": lines((k, v, i) => `  ${k}${i === 1 ? "\t" : "   "}${v} `),
    "a space after the comma": `key, value\n${lines((k, v) => `${k}, "${v}"`)}`,
    "named columns, turned round": `Value,KEY\n${lines((k, v) => `${v},${k}`)}`,
    "one named column": `value,name\n${lines((k, v) => `${v},${k}`)}`,
    "longer names": `leafValue,Key (hex)\n${lines((k, v) => `${v},${k}`)}`,
    "the SDK's names": `transactionHash,stateId\n${lines((k, v) => `${v},${k}`)}`,
    "a commented header": `# value key\n${lines((k, v) => `${v} ${k}`)}`,
    "a header in other words": `Schlüssel;Wert\n${lines((k, v) => `${k};${v}`)}`,
    "extra columns": `,note,value,key id,key\n${lines((k, v, i) => `${i},"a,\n""b""",${v},${v},${k}`)}`,
    "extra columns without a header": lines((k, v, i) => `${i},${k},${v},note`),
    "a column named #": `#,key,value\n${lines((k, v, i) => `${i},${k},${v}`)}`,
    "a title": `Batch 7, of 2026-12-20\n\nvalue,key\n${lines((k, v) => `${v},${k}`)}`,
    "a title and no header": `[Export] key value pairs\n${clean}`,
    "a title that names the columns in passing": `The value of each key\n${lines((k, v) => `${k} ${v}`)}`,
    "a remark that names them": `# one value, then a key, is wrong\n${clean}`,
    "empty rows and trailing delimiters": `,,\n${lines((k, v) => `${k},${v},\n \n,,`)}`,
    quotes: `"key","value"\n${lines((k, v) => `"${k}","${v}"`)}`,
    "a spreadsheet's guards": lines((k, v) => `'${k},"=""${v}"""`),
    "0x and capitals": lines((k, v) => `0x${k.toUpperCase()},0X${v}`),
    CRLF: clean.replaceAll("\n", "\r\n"),
    CR: clean.replaceAll("\n", "\r"),
    "a Markdown fence": `\`\`\`json\n${JSON.stringify(pairs)}\n\`\`\`\n`,
    "files joined": lines((k, v) => `\ufeffkey,value\r\n${k},${v}`),
    "a byte-order mark": Buffer.from(`\ufeffkey,value\n${clean}`),
    "UTF-16LE": utf16(`\ufeff${clean}`),
    "UTF-16BE": utf16(`\ufeff${clean}`).swap16(),
    "UTF-16 without a mark": utf16(clean),
    "a code page in the notes": Buffer.from(`key,value,note\n${lines((k, v) => `${k},${v},é`)}`, "latin1"),
    "JSON pairs": JSON.stringify(pairs, null, 2),
    "JSON objects": JSON.stringify(pairs.map(([key, value], id) => ({ id, Value: value, tags: [1], key }))),
    "a JSON map": JSON.stringify(Object.fromEntries(pairs)),
    "a remark above JSON": `# exported on Monday\n${JSON.stringify(pairs)}`,
    "wrapped JSON": JSON.stringify({ round: 7, batch: objects }),
    "JSON in UTF-16": utf16(`\ufeff${JSON.stringify(objects)}`),
    "JSON Lines of objects": lines((key, value) => JSON.stringify({ key, value }), "\r\n\r\n"),
    "JSON Lines of pairs": lines((k, v) => JSON.stringify([k, v])),
    "JSON Lines of maps": lines((k, v) => JSON.stringify({ [k]: v })),
  }),
)("reads %s", (_, input) => {
  expect(read(input)).toEqual(pairs);
});

const text = { hashKeys: true, hashValues: true };
const anyLength = { suite: "sha256" } as const;

test.each<[string, string | Uint8Array, RegExp, BatchOptions?]>([
  ["a short key", `${clean}${k.slice(2)},${v}`, /^line 4: the key .* has 62 hex digits/],
  ["a short key on the first line", `abcd,ef01\n${clean}`, /^line 1: the key .* has 4 hex digits/],
  ["a damaged first line", `${"z".repeat(64)},${"y".repeat(64)}\n${clean}`, /^line 1: .* is not hex/],
  ["a first line without a value", `${k}\n${clean}`, /^line 1: the value is missing/],
  ["a spreadsheet's error", `#N/A,#N/A\n${clean}`, /^line 1: .* is not hex/],
  ["a long value", `key,value\n\n${k},${v}00`, /^line 3: the value .* has 66 hex digits/],
  ["a line after a quoted break", `key,value,note\n${k},${v},"a\nb"\n${k},x`, /^line 4: the value/],
  ["a rounded number", `1.23457E+63,${v}\n${clean}`, /^line 1: .* spreadsheet rounded/],
  ["one with a decimal comma", `key;value\n${k};1,23457E+63`, /^line 2: .* spreadsheet rounded/],
  ["one written out", `${"123456789012345".padEnd(64, "0")},${v}`, /spreadsheet rounded/],
  ["lost zeros", `key,value\n17,${v}`, /^line 2: .* leading zeros/],
  ["an invisible character", `${clean}${k}\u200b,${v}`, /^line 4: .* U\+200B/],
  ["two rows on a line", `${clean}${k},${v},${k2},${v2}`, /^line 4: .* one cell too many/],
  ["three columns of hex", `${k},${v},${k2}`, /^line 1: which of these 3 columns/],
  ["two columns of one name", `key,key,value\n${k},${k2},${v}`, /^line 1: .* could each be the key/],
  ["an open quote", `${clean}"${k},${v}\n${clean}`, /^line 4: a quote is not closed/],
  ["a footer", `${clean}Total,3`, /^line 4: the key "Total" is not hex/],
  ["prose", "hello world", /^line 1: /],
  ["a column that is not there", `key,value\n${clean}`, /nothing is named "id"/, { keyColumn: "id" }],
  ["half a byte", `${k},abc`, /^line 1: .* odd number/, anyLength],
  ["a blank value", `${k},ab\n${k2},`, /^line 2: .* write 0x for an empty one/, anyLength],
  ["a value in pieces", `${k} ab\n${k2} de ad`, /^line 2: "ad" is one cell too many/, anyLength],
  ["text that may be a header", "name,phone\nalice,555", /^line 1: this could be a header/, text],
  ["text with a bare delimiter", "key,value\nalice,paid, twice", /^line 2: "twice"/, text],
  ["text with two delimiters", "a;b,c", /could each divide/, { ...text, header: false }],
  ["text in a code page", Buffer.from("key,value\né,x", "latin1"), /^line 2: .* UTF-8/, text],
  ["a map of text that looks like a row", '{"api key": "a", "net value": "b"}', /one row or a map/, text],
  ["a JSON number", `[\n["${k}", 12]]`, /^line 2: the value is 12, not a string/],
  ["a short key in a map", `{\n"${k}": "${v}",\n"ab": "${v}"}`, /^line 3: the key "ab"/],
  ["an object without a value", `[\n{"key": "${k}"}]`, /^line 2: the value is missing/],
  ["a triple", `[["${k}", "${v}", "${v}"]]`, /^line 1: expected a pair/],
  ["JSON cut short", JSON.stringify(pairs, null, 1).slice(0, -4), /^line 13: malformed JSON/],
  ["a bad line of JSON Lines", `["${k}","${v}"]\n\n["${k2}" "${v2}"]`, /^line 3: malformed JSON/],
  ["deep nesting", "[".repeat(100_000), /nested too deeply/],
  ["a workbook", Buffer.from("PK\x03\x04rest"), /save the sheet as CSV/],
])("refuses %s", (_, input, message, options) => {
  expect(() => readBatch(input, options)).toThrow(message);
});

test("an empty batch has many spellings", () => {
  for (const input of ["", "\n \n", "key,value\n", "[]", "{}", "# nothing today\n"])
    expect(read(input)).toEqual([]);
});

test("a key that a JSON map repeats is kept, with its lines", () => {
  const rows = readBatch(`{\n"${k}": "${v}",\n"${k}": "${v2}"\n}`);
  expect(rows.map(({ value, line }) => [bytesToHex(value), line])).toEqual([
    [v, 2],
    [v2, 3],
  ]);
});

test("under sha256 a value has any length", () => {
  expect(read(`${k} -\n${k2} 0x\n${k} 0A1b`, anyLength).map(([, value]) => value)).toEqual(["", "", "0a1b"]);
  expect(read(JSON.stringify([[k, ""]]), anyLength)).toEqual([[k, ""]]);
});

test("text is hashed only when asked, and alike in every format", () => {
  const expected = [[hexOf("Zoë"), hexOf('paid "Bob", twice')]];
  const inputs: [string, BatchOptions?][] = [
    ['key,value\nZoë,"paid ""Bob"", twice"'],
    ['Zoë "paid ""Bob"", twice"', { header: false }],
    ['Payments\nwhat\tn\twho\n"paid ""Bob"", twice"\t1\tZoë', { keyColumn: "who", valueColumn: 1 }],
    [JSON.stringify({ Zoë: 'paid "Bob", twice' })],
  ];
  for (const [input, options] of inputs) expect(read(input, { ...text, ...options })).toEqual(expected);
  expect(read(`name,hash\nZoë,${v}`, { hashKeys: true })).toEqual([[hexOf("Zoë"), v]]);
  expect(read(`${k},a key`, { hashValues: true })).toEqual([[k, hexOf("a key")]]);
  expect(() => read(`Zoë,${v}`)).toThrow("--hash-keys");
});

test("a line that is passed over is reported", () => {
  const skipped: unknown[] = [];
  readBatch(`Monday\n\nkey,value\n${clean}`, { onSkip: (...args) => skipped.push(args) });
  expect(skipped).toEqual([[1, "Monday"]]);
});

test("the limits hold", () => {
  expect(() => readBatch(new Uint8Array(MAX_BATCH_BYTES + 1))).toThrow("at most 500 MB");
  expect(() => readBatch(`key,value\n${"a,b\n".repeat(MAX_BATCH_ROWS + 1000)}`, text)).toThrow(
    "at most 3,000,000 rows",
  );
});

test("a damaged file is refused, or has rows that it spells out", () => {
  const files = fc.constantFrom(
    clean,
    `key,value\n${clean}`,
    JSON.stringify(objects, null, 1),
    lines((k, v) => `${k} ${v}`),
  );
  const noise = fc.string({ unit: fc.constantFrom(...',;"\t\n []{}:#xg'), maxLength: 3 });
  fc.assert(
    fc.property(files, fc.noBias(fc.nat(600)), fc.nat(2), noise, (file, n, cut, put) => {
      const at = n % file.length;
      let rows: string[][];
      try {
        rows = read(file.slice(0, at) + put + file.slice(at + cut));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return;
      }
      // Only a remark can take a row away.
      expect(rows).toEqual(put.includes("#") ? pairs.filter(([key]) => rows.flat().includes(key)) : pairs);
    }),
    { numRuns: 2000 },
  );
});
