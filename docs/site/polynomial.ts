/**
 * A constraint's graph as text. Sums are collected, with one coefficient for each term: written out as they
 * are built, the linear layers of Poseidon2 would double in length with every round.
 *
 * @module
 */
import { type Expr, interpreter } from "../../air/engine/expression.js";
import { add, mul, P } from "../../spec/primitives/field.js";

/** Coefficients, by the text of their term. The constant term's is empty. */
type Sum = ReadonlyMap<string, number>;

const term = (text: string, coefficient = 1): Sum => new Map(coefficient === 0 ? [] : [[text, coefficient]]);

function plus(a: Sum, b: Sum, factor: number): Sum {
  const total = new Map(a);
  for (const [text, coefficient] of b) total.set(text, add(total.get(text) ?? 0, mul(factor, coefficient)));
  return new Map([...total].filter(([, coefficient]) => coefficient !== 0));
}

function textOf(sum: Sum): string {
  const terms = [...sum].map(([text, coefficient]) => {
    const size = Math.min(coefficient, P - coefficient);
    const body = text === "" ? size : size === 1 ? text : `${size}·${text}`;
    return `${size === coefficient ? "+" : "−"} ${body}`;
  });
  return terms.join(" ").replace(/^\+ /, "").replace(/^− /, "−") || "0";
}

/** A sum in which a coefficient past p/2 is written as negative. `x′` is `x` in the next row. */
export function renderer(): (expression: Expr) => string {
  const factors = new Map<Sum, string[]>();
  const factorsOf = (sum: Sum): string[] => {
    const text = textOf(sum);
    return factors.get(sum) ?? [sum.size === 1 && sum.get(text) === 1 ? text : `(${text})`];
  };
  const constantOf = (sum: Sum): number | undefined =>
    sum.size === 0 ? 0 : sum.size === 1 ? sum.get("") : undefined;
  const evaluate = interpreter<Sum>({
    constant: (value) => term("", value),
    publicValue: (_, name) => term(`public.${name}`),
    cell: ({ name }, next) => term(next ? `${name}′` : name),
    add: (a, b) => plus(a, b, 1),
    sub: (a, b) => plus(a, b, P - 1),
    mul(a, b) {
      const [left, right] = [constantOf(a), constantOf(b)];
      if (left !== undefined) return plus(new Map(), b, left);
      if (right !== undefined) return plus(new Map(), a, right);
      const all = [...factorsOf(a), ...factorsOf(b)];
      const powers = [...new Set(all)].map((factor) => {
        const exponent = all.filter((other) => other === factor).length;
        return factor + (["", "²", "³"][exponent - 1] ?? `^${exponent}`);
      });
      const product = term(powers.join("·"));
      factors.set(product, all);
      return product;
    },
  });
  return (expression) => textOf(evaluate(expression));
}

interface Run {
  readonly text: string;
  /** If the text stands for several, `i` in it runs from `from` to `to`. */
  readonly range?: { readonly from: number; readonly to: number };
}

/** Folds neighbours that differ only in one index, which counts up: a[0] − b[0], a[1] − b[1], and so on. */
export function runsOf(texts: readonly string[]): Run[] {
  const runs: Run[] = [];
  for (let at = 0, length = 1; at < texts.length; at += length) {
    const from = Number(/\[(\d+)\]/.exec(texts[at])?.[1]);
    const text = texts[at].replaceAll(`[${from}]`, "[i]");
    length = 1;
    while (text !== texts[at] && texts[at + length] === text.replaceAll("[i]", `[${from + length}]`))
      length++;
    runs.push(length === 1 ? { text: texts[at] } : { text, range: { from, to: from + length - 1 } });
  }
  return runs;
}
