/**
 * Stands in for Vitest's runner. That loads a test file anew for each run, which takes a second or more. Here a file
 * is loaded once, with no mutant at work, and any of its tests can then be run any number of times.
 */
import { vi as realVi } from "vitest";

export { expect } from "vitest";

export const TESTS = [];
const titles = [];
let cleanups = [];

function withVariants(declare) {
  const each = (rows) => (title, body) => {
    for (const [i, row] of rows.entries())
      declare(`${title} #${i}`, () => body(...(Array.isArray(row) ? row : [row])));
  };
  return Object.assign(declare, {
    each,
    skipIf: (isSkipped) => (isSkipped ? withVariants(() => {}) : declare),
  });
}

export const test = withVariants((title, body) => TESTS.push({ name: [...titles, title].join(" > "), body }));

export const describe = withVariants((title, body) => {
  titles.push(title);
  body();
  titles.pop();
});

/** They run once, after all files have loaded. */
export const SETUPS = [];
export const beforeAll = (setup) => SETUPS.push(setup);

export const onTestFinished = (cleanup) => cleanups.push(cleanup);

/** The worker removes the scratch folders itself. */
export function afterAll() {}

/** The bundle has its stand-ins already. */
export const vi = { ...realVi, mock() {} };

export async function runTest({ body }) {
  const own = [];
  cleanups = own;
  try {
    await body();
  } finally {
    for (const cleanup of own.reverse()) await cleanup();
  }
}
