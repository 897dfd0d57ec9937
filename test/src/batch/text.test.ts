/** With text, any cell looks valid. Each file here is read as exactly its rows, or refused with its cause. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBatch } from "../../../src/batch/read.js";
import { bytesOf } from "../../air/round/rounds.js";
import { rsmt, scratch } from "../../rsmt.js";
import { sharedIsAbsent, sharedPath } from "../../shared.js";

const text = { hashKeys: true, hashValues: true };
const read = (input, options = {}) =>
  readBatch(input, { ...text, ...options }).map(({ key, value }) => [key, value]);
const hashed = (...rows) => rows.map((row) => row.map((cell) => bytesOf(cell)));
const HEX = "0123456789abcdef".repeat(4);
const [bare, hexValues] = [{ header: false }, { hashValues: false }];
const ROWS = hashed(["pear", "Ida"], ["plum", "Max"]);

test.each([
  ["a Markdown table", "| value | key |\n|:--|--:|\n| Ida | pear |\n| Max | plum |"],
  ["a database shell's table", " key | value\n-----+------\n pear | Ida\n plum | Max"],
  ["files joined", "key,value\npear,Ida\nkey,value\nplum,Max"],
  ["quotes after blanks", 'key, value, note\npear, "Ida",\n"plum",\t"Max", ripe'],
  ["arrays under a header", '[["Value","n","Key"],["Ida",1,"pear"],["Max",2,"plum"]]'],
  ["JSON Lines under a header", '["key","value"]\n["pear","Ida"]\n["plum","Max"]'],
  [
    "arrays with named columns",
    '[["who","what"],["Ida","pear"],["Max","plum"]]',
    { keyColumn: "what", valueColumn: "who" },
  ],
  ["pairs with numbered columns", '[["Ida","pear"],["Max","plum"]]', { keyColumn: 2 }],
  ["arrays under the SDK's names", '[["txHash","stateId"],["Ida","pear"],["Max","plum"]]'],
  ["odd notes after the value", "key,value,dir,note\npear,Ida,C:\\,x\nplum,Max,'tis,Eves'"],
  ["hex in a note", `key,value,note\npear,Ida,paid ${HEX}\nplum,Max,`],
  ["plain pairs", '[["pear","Ida"],["plum","Max"]]'],
  ["a map on each line", '{"pear":"Ida"}\n{"plum":"Max"}'],
])("reads %s", (_, input, options = {}) => {
  expect(read(input, options)).toEqual(ROWS);
});

test.each([
  [
    "an object without its value",
    '[{"key":"pear","value":"Ida"},\n{"key":"plum"}]',
    /^line 2: the value is missing/,
  ],
  ["one without its key", '{"key":"pear","value":"Ida"}\n{"value":"Max"}', /^line 2: the key is missing/],
  ["a lone one", '{"key":"plum"}', /^line 1: the value is missing/],
  ["a stray object among rows", '[{"key":"pear","value":"Ida"},\n{"count":1}]', /^line 2: some objects/],
  ["a list of one field", '{"fruit":"pear"}\n{"fruit":"plum"}', /^line 2: no fields are named/],
  ["half a header of arrays", '[["key","owner"],["pear","Ida"]]', /^line 1: this could be a header/],
  ["a header among pairs", '[["pear","Ida"],\n["Key","Value"]]', /^line 2: .* a header among the rows/],
  ["a short array", '[["key","value","n"],\n["pear","Ida"]]', /^line 2: expected 3 items/],
  [
    "a second header in other letters",
    "key,value\npear,Ida\nKEY,Value\nplum,Max",
    /^line 3: .* a header among/,
  ],
  ["one turned round", "leaf key,val\npear,Ida\nval,leaf_key\nMax,plum", /^line 3: .* a header among/],
  ["a row above the header", "pear,Ida\nkey,value\nplum,Max", /^line 1: this could be a title or a row/],
  [
    "a blank before a quoted comma",
    'key,value,note\npear, "Ida, Eve"',
    /^line 2: a blank stands before a quote/,
  ],
  ["single quotes", "key,value,note\npear,'Ida, Eve'", /^line 2: .* part of a quotation/],
  ["curly quotes", "key,value,note\npear,“Ida, Eve”", /^line 2: .* part of a quotation/],
  ["an escaped delimiter", "key,value,note\npear,Ida\\, Eve", /^line 2: a backslash/],
  ["a cell too few", "n,key,value,note\npear,Ida,ripe", /^line 2: the row has 3 cells, and the header 4/],
  ["a cell too many", "key,value,note\npear,Ida, Eve,", /^line 2: the row has 4 cells, and the header 3/],
  ["a remark", "key,value\npear,Ida\n# sold, not paid", /^line 3: .* a remark/],
  ["a ruler", "key|value\npear|Ida\n---|---", /^line 3: .* ruler/],
  ["totals", "key,value\npear,3\nTotal,3", /^line 3: .* totals/],
  ["a spreadsheet's error", "key,value\npear,#REF!", /^line 2: .* spreadsheet's error/],
  ["a database's null", "key\tvalue\npear\t\\N", /^line 2: .* a missing cell/],
  ["rows left out", "key,value\npear,Ida\n...,...", /^line 3: .* left out/],
  ["totals in words", "key,value\npear,3\nTotal,1 row", /^line 3: .* totals/],
  ["a second header of other names", "key,value\npear,Ida\nstateId,txHash", /^line 3: .* a header among/],
  ["one in another order", "key,value,n\npear,Ida,1\nn,key,value\n2,plum,Max", /^line 3: .* a header among/],
  ["one below bare rows", "pear,Ida\nkey,value", /^line 2: .* a header among/, bare],
  [
    "a loose header of arrays",
    '[["leaf key","leaf value"],["pear","Ida"]]',
    /^line 1: this could be a header/,
  ],
  ["one that is half plain", '[["api key","value"],["pear","Ida"]]', /^line 1: this could be a header/],
  ["a short one", '[["k","v"],["pear","Ida"]]', /^line 1: this could be a header/],
  ["a row above a spaced header", "pear Ida\nkey value\nplum Max", /^line 1: this could be a title/],
  ["a first row without its hex", `name,hash\npear,pending\nplum,${HEX}`, /could be a title/, hexValues],
  ["single quotes throughout", "'key','value'\n'pear','Ida'", /^line 2: the quotes of/],
  ["tuples", "(key, value)\n(pear, Ida)", /^line 2: the marks around/],
  ["a mark at each line's end", "key,value;\npear,Ida;", /^line 2: the marks around/],
  ["YAML", "pear: Ida\nplum: Max", /^line 1: "pear:" ends in/, bare],
  ["a hash as the last word", `pear,paid ${HEX}`, /could each divide/, bare],
  ["a first row without its value", "pear,,ripe\nplum,Max,sour", /^line 2: "Max" is one cell too many/, bare],
  ["a lone object of the SDK's", '{"stateId":"pear"}', /^line 1: the value is missing/],
  [
    "another field in the value's place",
    '{"key":"pear","value":"Ida","value date":"May"}\n{"key":"plum","value date":"June"}',
    /^line 2: "value date" would be the value/,
  ],
  [
    "a wrapped list of two keys",
    `{"ids":["${HEX}","${HEX}"]}`,
    /is an array/,
    { hashKeys: false, hashValues: false },
  ],
])("refuses %s", (_, input, message, options = {}) => {
  expect(() => read(input, options)).toThrow(message);
});

test("what cannot be misread is not refused", () => {
  const hex = Uint8Array.from(Buffer.from(HEX, "hex"));
  expect(read('[["api key","ssh key"]]')).toEqual(hashed(["api key", "ssh key"]));
  expect(read('key,value\n"C:\\data\\",Ida')).toEqual(hashed(["C:\\data\\", "Ida"]));
  expect(read(`key,value,note\npear,${HEX}`, hexValues)).toEqual([[bytesOf("pear"), hex]]);
  expect(read(`[["${HEX}","value"]]`, { hashKeys: false })).toEqual([[hex, bytesOf("value")]]);
});

test("what looks like a header is a row once the file or the caller says so", () => {
  expect(read('[["key","value"]]', { header: false })).toEqual(hashed(["key", "value"]));
  expect(read('[{"key":"key","value":"value"}]')).toEqual(hashed(["key", "value"]));
  expect(read('key,value\npear, "a ""b"""')).toEqual(hashed(["pear", 'a "b"']));
});

test.skipIf(sharedIsAbsent)("the reported files are read exactly, or refused", () => {
  const file = (name) => readFileSync(sharedPath(`inputs/${name}`));
  for (const name of ["header-pair.json", "table.md"])
    expect(read(file(name))).toEqual(hashed(["coin 1", "Ann"], ["coin 2", "Cy"]));
  expect(() => read(file("row-lacks-value.json"))).toThrow("line 1: the value is missing");
  expect(() => read(file("joined.csv"))).toThrow(/^line 3: .* header/);
  expect(() => read(file("space-before-quote.csv"))).toThrow(/^line 2: a blank/);
});

test("the command says how it understood the file", () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "batch"), "value;key\nIda;pear\nMax;plum\n");
  const args = ["prove", "batch", "--suite", "sha256", "--hash-keys", "--hash-values", "--out", "proof"];
  const layout =
    'cells between semicolons, a header on line 1, keys in column "key", values in column "value"';
  expect(rsmt(args, { cwd }).stdout).toContain(
    `Read 2 rows: ${layout}.\n  line 2  "pear"  "Ida"\n  line 3  "plum"  "Max"`,
  );
  expect(rsmt([...args, "--json"], { cwd }).json.read).toMatchObject({
    layout,
    rows: 2,
    last: { line: 3, key: "plum" },
  });
});
