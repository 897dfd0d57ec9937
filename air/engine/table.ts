/**
 * An AIR is a list of tables. Rules relate the cells of neighbouring rows; buses carry tuples between
 * tables, and each bus must deliver exactly what was sent on it.
 *
 * @module
 */
import { Expr, expr, type Operand, type TableColumn } from "./expression.js";

/** The quotient then has twice a table's height, which the smallest blowup can hold. */
export const MAX_DEGREE = 3;

export type Scope = "every" | "first" | "last" | "transition";

export interface Rule {
  readonly name: string;
  /** The statement of the paper that the rule enforces, such as "Definition 10(c)". */
  readonly source: string;
  /** The rows on which it holds; "transition" is every row but the last. */
  readonly scope: Scope;
  /** Each of these is zero. */
  readonly constraints: readonly Expr[];
}

/** All tuples on a bus have its width, so that none can pass for a longer one that ends in zeros. */
export interface Bus {
  readonly name: string;
  readonly width: number;
}

export interface Interaction {
  readonly name: string;
  readonly bus: Bus;
  /**
   * The count of a "send" or a "receive" is 0 or 1, which the table's rules must ensure. "provide" sends
   * a tuple any number of times, as a lookup table does.
   */
  readonly role: "send" | "receive" | "provide";
  readonly tuple: readonly Expr[];
  readonly count: Expr;
}

export interface Table {
  readonly name: string;
  readonly fixed: readonly TableColumn[];
  readonly witness: readonly TableColumn[];
  /** In the order of their definition: a formula uses only earlier derived columns. */
  readonly derived: readonly { readonly column: TableColumn; readonly formula: Expr }[];
  readonly rules: readonly Rule[];
  readonly interactions: readonly Interaction[];
}

export interface Air {
  readonly name: string;
  readonly publicValues: number;
  /** A table may be listed more than once; each listing has its own trace and height. */
  readonly tables: readonly Table[];
}

/** The main trace holds the witness columns, then the derived ones. */
export function mainWidth(table: Table): number {
  return table.witness.length + table.derived.length;
}

/** Where a witness or derived column lies in the main trace, or a fixed column in the fixed one. */
export function placeOf(table: Table, column: TableColumn): number {
  return column.kind === "derived" ? table.witness.length + column.index : column.index;
}

/**
 * One of the values that the verifier is given, by its place among them.
 *
 * @example
 * ```ts
 * table.rule("ends-at-total", "", sum.sub(publicValue(0, "total")), "last");
 * ```
 */
export function publicValue(index: number, name: string): Expr {
  return new Expr({ op: "public", index, name });
}

/**
 * Collects the columns, rules and interactions of one table.
 *
 * @example
 * ```ts
 * const table = new TableBuilder("counter");
 * const count = table.column("count");
 * table.rule("starts-at-zero", "", count, "first");
 * table.rule("counts", "", count.next().sub(count).sub(1), "transition");
 * const counter = table.build();
 * ```
 */
export class TableBuilder {
  readonly #name: string;
  readonly #fixed: TableColumn[] = [];
  readonly #witness: TableColumn[] = [];
  readonly #derived: { column: TableColumn; formula: Expr }[] = [];
  readonly #rules = new Map<string, Rule & { constraints: Expr[] }>();
  readonly #interactions: Interaction[] = [];

  constructor(name: string) {
    this.#name = name;
  }

  column(name: string): Expr {
    return declare(this.#witness, "witness", name);
  }

  columns(name: string, count: number): Expr[] {
    return Array.from({ length: count }, (_, i) => this.column(`${name}[${i}]`));
  }

  fixed(name: string): Expr {
    return declare(this.#fixed, "fixed", name);
  }

  /** A column that equals a formula over its own row, by the named rule. It brings the degree back to 1. */
  derive(name: string, formula: Expr, rule: string, source: string): Expr {
    const column: TableColumn = { name, kind: "derived", index: this.#derived.length };
    this.#derived.push({ column, formula });
    const cell = new Expr({ op: "cell", column, next: false });
    this.rule(rule, source, cell.sub(formula));
    return cell;
  }

  /** Requires the expressions to be zero. A second call with the same name adds to the same rule. */
  rule(name: string, source: string, zeros: Expr | readonly Expr[], scope: Scope = "every"): void {
    const rule = this.#rules.get(name) ?? { name, source, scope, constraints: [] };
    if (rule.scope !== scope) throw new Error(`${this.#name}: rule ${name} has two scopes`);
    // Picking out one row costs a degree; leaving one out does not.
    const limit = scope === "first" || scope === "last" ? MAX_DEGREE - 1 : MAX_DEGREE;
    for (const zero of [zeros].flat()) rule.constraints.push(this.#bounded(zero, limit, `rule ${name}`));
    this.#rules.set(name, rule);
  }

  send(name: string, bus: Bus, tuple: readonly Operand[], count: Operand): void {
    this.#interact("send", name, bus, tuple, count);
  }

  receive(name: string, bus: Bus, tuple: readonly Operand[], count: Operand): void {
    this.#interact("receive", name, bus, tuple, count);
  }

  provide(name: string, bus: Bus, tuple: readonly Operand[], count: Operand): void {
    this.#interact("provide", name, bus, tuple, count);
  }

  build(): Table {
    return {
      name: this.#name,
      fixed: this.#fixed,
      witness: this.#witness,
      derived: this.#derived,
      rules: [...this.#rules.values()],
      interactions: this.#interactions,
    };
  }

  /** Two interactions share one LogUp column, which leaves degree 1 for a tuple and 2 for a count. */
  #interact(
    role: Interaction["role"],
    name: string,
    bus: Bus,
    tuple: readonly Operand[],
    count: Operand,
  ): void {
    if (tuple.length !== bus.width) {
      throw new Error(
        `${this.#name}: ${name} has ${tuple.length} fields, but bus ${bus.name} has ${bus.width}`,
      );
    }
    this.#interactions.push({
      name,
      bus,
      role,
      tuple: tuple.map((field) => this.#bounded(expr(field), 1, `a field of ${name}`)),
      count: this.#bounded(expr(count), 2, `the count of ${name}`),
    });
  }

  #bounded(expression: Expr, limit: number, what: string): Expr {
    if (expression.degree <= limit) return expression;
    throw new Error(`${this.#name}: ${what} has degree ${expression.degree}, above ${limit}`);
  }
}

function declare(columns: TableColumn[], kind: TableColumn["kind"], name: string): Expr {
  const column: TableColumn = { name, kind, index: columns.length };
  columns.push(column);
  return new Expr({ op: "cell", column, next: false });
}
