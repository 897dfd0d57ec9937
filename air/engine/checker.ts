/**
 * Checks a witness directly, with no cryptography, and says where it fails. It shares no arithmetic with
 * the prover, so each is a test of the other.
 *
 * @module
 */
import { add, isElement, mul, P, sub } from "../../spec/primitives/field.js";
import { type Expr, interpreter } from "./expression.js";
import { checkDimensions, type Instance, type Witness } from "./instance.js";
import { type Interaction, mainWidth, placeOf, type Scope, type Table } from "./table.js";
import { type Trace, zeroTrace } from "./trace.js";

export interface Violation {
  /** A broken rule, a bus that does not balance, or a cell that is no field element. */
  readonly kind: "rule" | "bus" | "cell";
  readonly table: string;
  readonly row: number;
  /** The name of the rule, or of the bus. */
  readonly rule: string;
  readonly message: string;
}

/** Rows are evaluated this many at a time: a table can have thousands of intermediate values a row. */
const CHUNK = 256;

type Evaluator = (expression: Expr) => readonly number[];

interface Cells {
  readonly table: Table;
  readonly fixed: Trace | null;
  readonly main: Trace;
  readonly publicValues: readonly number[];
}

function forChunks(cells: Cells, visit: (start: number, evaluate: Evaluator) => void): void {
  const { table, fixed, main, publicValues } = cells;
  const { height } = main;
  const rows = Array.from({ length: Math.min(CHUNK, height) }, (_, i) => i);
  for (let start = 0; start < height; start += CHUNK) {
    const evaluate = interpreter<readonly number[]>({
      constant: (value) => rows.map(() => value),
      publicValue: (index) => rows.map(() => publicValues[index]),
      cell(column, next) {
        const source = (column.kind === "fixed" ? (fixed as Trace) : main).cells;
        const top = placeOf(table, column) * height;
        return rows.map((i) => source[top + ((start + i + Number(next)) % height)]);
      },
      add: (a, b) => a.map((x, i) => add(x, b[i])),
      sub: (a, b) => a.map((x, i) => sub(x, b[i])),
      mul: (a, b) => a.map((x, i) => mul(x, b[i])),
    });
    visit(start, evaluate);
  }
}

/** The whole main trace of table `t`: its witness columns, followed by the derived ones. */
export function mainTrace(instance: Instance, witness: Witness, t: number): Trace {
  const [table, trace] = [instance.air.tables[t], witness.traces[t]];
  if (trace.width === mainWidth(table)) return trace;
  const main = zeroTrace(mainWidth(table), trace.height);
  main.cells.set(trace.cells);
  forChunks(
    { table, fixed: instance.fixed[t], main, publicValues: witness.publicValues },
    (start, evaluate) => {
      for (const { column, formula } of table.derived) {
        main.cells.set(evaluate(formula), placeOf(table, column) * main.height + start);
      }
    },
  );
  return main;
}

function applies(scope: Scope, row: number, height: number): boolean {
  if (scope === "first") return row === 0;
  return scope === "every" || (scope === "last") === (row === height - 1);
}

/** What one tuple adds up to on one bus, and the first place that used it. */
interface Balance {
  total: number;
  readonly table: string;
  readonly row: number;
  readonly interaction: Interaction;
}

/**
 * Every broken rule, at the first row that breaks it, and every unbalanced bus, at one stray tuple.
 *
 * @example
 * ```ts
 * for (const { message } of check(instance, witness)) console.log(message);
 * ```
 */
export function check(instance: Instance, witness: Witness): Violation[] {
  checkDimensions(instance, witness);
  const violations = new Map<string, Violation>();
  const report = (kind: Violation["kind"], table: string, row: number, rule: string, what: string): void => {
    const key = kind === "bus" ? `bus ${rule}` : `${table} ${rule}`;
    const message = `table ${table}, row ${row}: ${what}`;
    if (!violations.has(key)) violations.set(key, { kind, table, row, rule, message });
  };
  const balances = new Map<string, Balance>();

  instance.air.tables.forEach((table, t) => {
    const main = mainTrace(instance, witness, t);
    const stray = main.cells.findIndex((cell) => !isElement(cell));
    if (stray >= 0) report("cell", table.name, stray % main.height, "field-element", "a cell is not below p");

    const cells = { table, fixed: instance.fixed[t], main, publicValues: witness.publicValues };
    forChunks(cells, (start, evaluate) => {
      for (const { name, source, scope, constraints } of table.rules) {
        for (const constraint of constraints) {
          const i = evaluate(constraint).findIndex(
            (x, i) => x !== 0 && applies(scope, start + i, main.height),
          );
          if (i >= 0) report("rule", table.name, start + i, name, `${name}${source && ` (${source})`} fails`);
        }
      }
      for (const interaction of table.interactions) {
        const fields = interaction.tuple.map(evaluate);
        evaluate(interaction.count).forEach((count, i) => {
          if (count === 0) return;
          const key = `${interaction.bus.name} (${fields.map((field) => field[i])})`;
          const balance = balances.get(key) ?? { total: 0, table: table.name, row: start + i, interaction };
          balance.total = (interaction.role === "receive" ? sub : add)(balance.total, count);
          balances.set(key, balance);
        });
      }
    });
  });

  for (const [tuple, { total, table, row, interaction }] of balances) {
    if (total === 0) continue;
    const excess = total < P / 2 ? `sent ${total}` : `received ${P - total}`;
    report("bus", table, row, interaction.bus.name, `${interaction.name}: ${tuple} is ${excess} too often`);
  }
  return [...violations.values()];
}
