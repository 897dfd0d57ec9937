/**
 * Makes the mutants, with Stryker's instrumenter: all of a file's are compiled in at once, behind switches.
 *
 * Stryker alone cannot delete a check that is a call, or one half of `!a() || !b()`, and those are the likeliest
 * faults of a verifier. So three mutators are added. Those that only change a message, or that nearly any valid input
 * would notice, are left out.
 */
import { readFileSync } from "node:fs";
import { Instrumenter } from "@stryker-mutator/instrumenter";

// The list of mutators is no export of the package, whose version is pinned for that reason.
const { allMutators } = await import(
  new URL("mutators/index.js", import.meta.resolve("@stryker-mutator/instrumenter")).href
);

const literal = (value) => ({ type: "BooleanLiteral", value });
const withoutEquals = (operator) => operator.replace("=", "");

const stock = (name, keeps = (_original, _replacement) => true) => {
  const mutator = allMutators.find((each) => each.name === name);
  return { name, mutate: (path) => [...mutator.mutate(path)].filter((node) => keeps(path.node, node)) };
};

const MUTATORS = [
  stock("ConditionalExpression"),
  stock(
    "EqualityOperator",
    (a, b) => /[<>]/.test(a.operator) && withoutEquals(a.operator) === withoutEquals(b.operator),
  ),
  stock("BooleanLiteral", (original) => original.type === "BooleanLiteral"),
  stock("ArithmeticOperator"),
  // A slice of everything is only a copy.
  stock(
    "MethodExpression",
    ({ callee, arguments: args }) => callee.property.name !== "slice" || args.length > 0,
  ),
  stock("Regex"),
  {
    name: "DroppedOperand",
    mutate({ node, parent }) {
      const isOperand = parent.type === "LogicalExpression" && parent.operator !== "??";
      const isStock = ["BinaryExpression", "LogicalExpression"].includes(node.type);
      return isOperand && !isStock ? [literal(parent.operator === "&&")] : [];
    },
  },
  {
    name: "DroppedCall",
    mutate({ node, parent, parentPath }) {
      const holder = parent.type === "AwaitExpression" ? parentPath.parent : parent;
      const isCall = /CallExpression$/.test(node.type) && node.callee.type !== "Super";
      return isCall && holder.type === "ExpressionStatement"
        ? [{ type: "Identifier", name: "undefined" }]
        : [];
    },
  },
  {
    name: "DroppedElement",
    mutate: ({ node }) =>
      node.type === "ArrayExpression" && node.elements.length > 1
        ? node.elements.map((_, i) => ({
            type: node.type,
            elements: structuredClone(node.elements.toSpliced(i, 1)),
          }))
        : [],
  },
];

/** Only the words of an error, or a guard against a mistake of the calling code, which is no verdict on an input. */
function isBesideThePoint({ node }) {
  if (node.type === "ThrowStatement" || node.type === "TemplateLiteral") return true;
  if (node.type !== "IfStatement" || node.alternate) return false;
  const [thrown] = node.consequent.body ?? [node.consequent];
  return thrown.type === "ThrowStatement" && thrown.argument.callee?.name === "RangeError";
}

/** The vectors and the decoders give no value of a wrong type, or fraction. These stop a JavaScript caller that does. */
function isTypeGuard({ node }) {
  const test = node.operator === "!" ? node.argument : node;
  return (
    test.left?.operator === "typeof" ||
    ["isBytes", "isInteger"].includes((test.callee?.property ?? test.callee)?.name)
  );
}

const nameOf = ({ node }) => (node.id ?? node.key)?.name ?? node.key?.id?.name;

/** `targets` gives each file the names of the functions to keep to (`only`), or to leave alone (`except`). */
export async function instrument(targets) {
  const quiet = { debug() {}, info() {}, warn() {}, isDebugEnabled: () => false };
  const sources = new Map();
  const mutants = [];
  for (const [file, { only, except = [] }] of Object.entries(targets)) {
    const isWanted = (path) =>
      !(file.startsWith("spec/") && isTypeGuard(path)) &&
      !path.find((outer) => isBesideThePoint(outer) || except.includes(nameOf(outer))) &&
      (only === undefined || path.find((outer) => only.includes(nameOf(outer))));
    const scoped = MUTATORS.map(({ name, mutate }) => ({
      name,
      mutate(path) {
        const replacements = mutate(path);
        return replacements.length > 0 && isWanted(path) ? replacements : [];
      },
    }));
    allMutators.splice(0, allMutators.length, ...scoped);

    const content = readFileSync(file, "utf8");
    const options = { plugins: null, excludedMutations: [], ignorers: [], noHeader: true };
    const made = await new Instrumenter(quiet).instrument([{ name: file, content, mutate: true }], options);
    const first = mutants.length;
    const renumber = (call) => call.replace(/"(\d+)"/g, (_, id) => String(first + Number(id)));
    sources.set(file, made.files[0].content.replace(/stry(MutAct|Cov)_9fa48\([^)]*\)/g, renumber));

    const lines = content.split("\n");
    const offset = ({ line, column }) => lines.slice(0, line).join("\n").length + Math.sign(line) + column;
    for (const { location, replacement } of made.mutants) {
      const original = oneLine(content.slice(offset(location.start), offset(location.end)));
      mutants.push({ file, line: location.start.line + 1, original, replacement: oneLine(replacement) });
    }
  }
  return { sources, mutants };
}

const oneLine = (code) => code.replace(/\s+/g, " ");

/** How far below its comment an excused expression may start. */
const REACH = 14;

const fits = (pattern, code) =>
  pattern.endsWith("…") ? code.startsWith(pattern.slice(0, -1)) : code === pattern;

/**
 * The comments that say why a mutant is harmless: "Harmless in `code`, `more code`: the reason". Each piece of code is
 * a mutated expression, or its start and "…". After " → " it may name the one replacement that it excuses.
 */
export function excusesIn(file) {
  return readFileSync(file, "utf8")
    .split("\n")
    .flatMap((text, at) => {
      const named = /^\s*\/\/ Harmless in ((?:`[^`]+`(?:, )?)+): \S/.exec(text)?.[1] ?? "";
      return [...named.matchAll(/`([^`]+)`/g)].map(([, code]) => {
        const [before, after = "…"] = code.split(" → ");
        const covers = ({ line, original, replacement }) =>
          line > at && line <= at + REACH && fits(before, original) && fits(after, replacement);
        return { line: at + 1, code, covers };
      });
    });
}
