/**
 * The tables of a round's AIR and their buses, read from the very graphs that the verifier evaluates.
 *
 * @module
 */
import type { ComponentChildren, JSX } from "preact";
import type { Expr } from "../../air/engine/expression.js";
import {
  type Bus,
  type Interaction,
  mainWidth,
  type Rule,
  type Scope,
  type Table,
} from "../../air/engine/table.js";
import { ROUND_AIR } from "../../air/round/air.js";
import { count } from "../../src/cli/text.js";
import { declarationsOf, entriesOf, summaryOf } from "./checkout.js";
import { Citation, Grid, listed, markdown, type Page, sourceUrl, tableUrl } from "./page.js";
import { renderer, runsOf } from "./polynomial.js";

const TABLES = [...new Set(ROUND_AIR.tables)];
const BUSES = [...new Set(TABLES.flatMap(({ interactions }) => interactions.map(({ bus }) => bus)))];
const render = renderer();

const ROWS: Record<Scope, string> = {
  every: "every row",
  first: "the first row",
  last: "the last row",
  transition: "every row but the last",
};

/** A rule whose constraints are longer than this, in characters, starts folded. */
const LONG = 700;

const constraintsOf = ({ rules }: Table): Expr[] => rules.flatMap(({ constraints }) => constraints);
const busUrl = ({ name }: Bus): string => `~/tables/buses.html#${name}`;

/** The module that opens with "Table J:" or "Tables R and P:". */
function fileOf({ name }: Table): string {
  const opening = new RegExp(`^Tables? (\\w+ and )?${name}( and \\w+)?:`);
  const file = entriesOf("air/round/tables").find(({ path }) => opening.test(summaryOf(path)));
  if (file === undefined) throw new Error(`no module in air/round/tables opens with "Table ${name}:"`);
  return file.path;
}

/** What a row holds: from the comment on the table itself where it shares its module, or else from the module's. */
function purposeOf(table: Table): string {
  const file = fileOf(table);
  const own = declarationsOf(file).find(
    ({ code, prose }) => prose !== "" && code.includes(`"${table.name}"`),
  );
  return own === undefined
    ? summaryOf(file).replace(/^[^:]*: |\.\s[\s\S]*/g, "")
    : `fixed: ${own.prose[0].toLowerCase()}${own.prose.slice(1, -1)}`;
}

/** A list of cells, in which `a[0..8)` stands for eight. */
function folded(texts: readonly string[]): JSX.Element {
  const runs = runsOf(texts).map(({ text, range }) =>
    range ? text.replaceAll("[i]", `[${range.from}..${range.to + 1})`) : text,
  );
  const list = <span class="cells">{runs.join(", ")}</span>;
  return runs.join().length <= LONG ? list : foldedAway(count(texts.length, "item"), list);
}

function foldedAway(summary: string, content: JSX.Element): JSX.Element {
  return (
    <details>
      <summary>{summary}</summary>
      {content}
    </details>
  );
}

function rule({ name, source, scope, constraints }: Rule): string {
  const texts = constraints.map(render);
  const runs = runsOf(texts);
  const list = (
    <ul class="constraints">
      {runs.map(({ text, range }) => (
        <li>
          {text} = 0{range && <i>{`for ${range.from} ≤ i ≤ ${range.to}`}</i>}
        </li>
      ))}
    </ul>
  );
  const degree = Math.max(...constraints.map((constraint) => constraint.degree));
  return markdown(
    `### ${name}`,
    <p class="byline">
      <Citation text={source} />{" "}
      {`${count(texts.length, "constraint")} of degree at most ${degree}, on ${ROWS[scope]}`}
    </p>,
    runs.map(({ text }) => text).join().length <= LONG ? list : foldedAway("The constraints", list),
  );
}

function traffic(first: ComponentChildren, { name, role, tuple, count }: Interaction): ComponentChildren[] {
  return [first, `${role}s`, name, folded([render(count)]), folded(tuple.map(render))];
}

function tablePage(table: Table): Page {
  const { name, fixed, witness, derived, rules, interactions } = table;
  const file = fileOf(table);
  const columns = Object.entries({ fixed, witness, derived: derived.map(({ column }) => column) })
    .filter(([, { length }]) => length > 0)
    .map(([kind, list]) => [
      kind,
      list.length,
      folded(list.map((column) => column.name).sort(byFamily(list))),
    ]);
  return {
    title: `Table ${name}`,
    path: `tables/${name}`,
    markdown: markdown(
      `# Table ${name}`,
      `${summaryOf(file)} It is written in [${file}](${sourceUrl(file)}).`,
      "## Columns",
      <Grid head={["kind", "number", "names"]} rows={columns} />,
      "## Rules",
      ...rules.map(rule),
      "## Buses",
      <Grid
        head={["bus", "a row", "name", "how often", "tuple"]}
        rows={interactions.map((one) => traffic(<a href={busUrl(one.bus)}>{one.bus.name}</a>, one))}
      />,
    ),
  };
}

/** Brings `a[0]` and `a[1]` together, where `b[0]` was declared between them. */
function byFamily(columns: readonly { name: string }[]): (a: string, b: string) => number {
  const familyOf = (name: string): string => name.replace(/\[\d+\]$/, "");
  const families = columns.map(({ name }) => familyOf(name));
  return (a, b) => families.indexOf(familyOf(a)) - families.indexOf(familyOf(b));
}

function busesPage(): Page {
  const declarations = declarationsOf("air/round/buses.ts");
  const sections = BUSES.map((bus) => {
    const rows = TABLES.flatMap(({ name, interactions }) =>
      interactions
        .filter((one) => one.bus === bus)
        .map((one) => traffic(<a href={tableUrl(name)}>{name}</a>, one)),
    );
    const prose = declarations.find(({ code }) => code.includes(`name: "${bus.name}"`))?.prose ?? "";
    return markdown(
      `## ${bus.name}`,
      `${prose} A tuple has ${count(bus.width, "field")}.`,
      <Grid head={["table", "a row", "name", "how often", "tuple"]} rows={rows} />,
    );
  });
  const opening = "Over a whole proof, each bus must deliver exactly the tuples that were sent on it.";
  return {
    title: "Buses",
    path: "tables/buses",
    markdown: markdown("# Buses", opening, <Wiring />, ...sections),
  };
}

/** Tables stand in columns and buses run across. A mark counts the tuples that one row can send or receive. */
function Wiring(): JSX.Element {
  const [x, y] = [(i: number): number => 130 + 84 * i, (i: number): number => 72 + 40 * i];
  const marks = BUSES.map((bus) =>
    TABLES.flatMap(({ interactions }, column) =>
      [false, true].flatMap((receives) => {
        const { length } = interactions.filter(
          (one) => one.bus === bus && (one.role === "receive") === receives,
        );
        return length === 0 ? [] : [{ column, receives, length }];
      }),
    ),
  );
  return (
    <figure class="wiring">
      <svg viewBox={`0 0 ${x(TABLES.length) - 44} ${y(BUSES.length) - 16}`}>
        <title>Which tables send and receive on which buses</title>
        {TABLES.map(({ name }, i) => (
          <a href={tableUrl(name)}>
            <path class="table" d={`M${x(i)} 38V${y(BUSES.length) - 20}`} />
            <rect x={x(i) - 34} y={4} width={68} height={34} rx={6} />
            <text x={x(i)} y={26}>{`Table ${name}`}</text>
          </a>
        ))}
        {BUSES.map((bus, i) => (
          <a href={busUrl(bus)}>
            <text class="name" x={4} y={y(i) + 5}>
              {bus.name}
            </text>
            <path class="table" d={`M70 ${y(i)}H${x(marks[i][0].column)}`} />
            <path
              class="bus"
              d={`M${x(marks[i][0].column)} ${y(i)}H${x(marks[i][marks[i].length - 1].column)}`}
            />
            {marks[i].map(({ column, receives, length }) => (
              <g class={receives ? "receives" : "sends"}>
                <circle cx={x(column)} cy={y(i)} r={13} />
                <text x={x(column)} y={y(i) + 5}>
                  {length}
                </text>
              </g>
            ))}
          </a>
        ))}
      </svg>
      <figcaption>A filled mark sends and a hollow one receives, in that many places of one row.</figcaption>
    </figure>
  );
}

export function tables(): Page {
  const rows = TABLES.map((table) => [
    <a href={tableUrl(table.name)}>{table.name}</a>,
    purposeOf(table),
    mainWidth(table) + table.fixed.length,
    table.rules.length,
    constraintsOf(table).length,
    listed(
      [...new Set(table.interactions.map(({ bus }) => bus))].map((bus) => (
        <a href={busUrl(bus)}>{bus.name}</a>
      )),
    ),
  ]);
  const repeated = TABLES.filter(
    (table) => ROUND_AIR.tables.indexOf(table) < ROUND_AIR.tables.lastIndexOf(table),
  );
  return {
    title: "Tables and buses",
    path: "tables/index",
    markdown: markdown(
      "# Tables and buses",
      `A round's STARK shows that ${count(TABLES.length, "table")} obey their rules, and that the
${count(BUSES.length, "bus", "buses")} between them balance. These pages are generated from the constraint graphs that the prover
and the verifier evaluate.`,
      <Wiring />,
      <Grid head={["table", "holds", "columns", "rules", "constraints", "buses"]} rows={rows} />,
      ...repeated.map(
        ({ name }) => `A proof lists Table ${name} more than once, each time with a height of its own.`,
      ),
      "## Notation",
      `Arithmetic is in the BabyBear field. \`x′\` is the column \`x\` one row down, and \`public.x\` is a public value.
In a list, \`x[0..8)\` stands for \`x[0]\` to \`x[7]\`. Like terms are collected, so a constraint is the same polynomial
as in its source, though it may be spelt otherwise.`,
    ),
    children: [...TABLES.map(tablePage), busesPage()],
  };
}
