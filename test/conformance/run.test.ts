import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { openCases } from "../../src/cli/vectors/files.js";
import { junitXml } from "../../src/conformance/junit.js";
import { type Outcome, tally } from "../../src/conformance/outcome.js";
import { ProgramUnderTest } from "../../src/conformance/program.js";
import { runFiles } from "../../src/conformance/run.js";
import { rsmt, scratch } from "../rsmt.js";
import { VECTORS } from "./bundled.js";

/** The command of an adapter whose loop has this body. `say` replies to the question at hand. */
function adapter(body: string) {
  const path = join(scratch(), "adapter.mjs");
  const source = `import { createInterface } from "node:readline";
    for await (const line of createInterface({ input: process.stdin })) {
      const { id, group, input } = JSON.parse(line);
      const say = (result, more) => console.log(JSON.stringify({ id, result, ...more }));
      ${body}
    }`;
  writeFileSync(path, source);
  return `"${process.execPath}" "${path}"`;
}

const path = join(VECTORS, "inclusion.sha256.json");
const file = openCases(path, readFileSync(path, "utf8"));
const valid = { ...file, cases: file.cases.filter(({ result }) => result === "valid") };

async function run(command: string, files = [valid], seconds = 60, signal?: AbortSignal) {
  const program = new ProgramUnderTest(command, seconds);
  const outcomes: Outcome[] = [];
  try {
    for await (const outcome of runFiles(program, files, signal)) outcomes.push(outcome);
  } finally {
    await program.close();
  }
  return outcomes;
}

const failures = (outcomes: Outcome[]) => outcomes.filter(({ status }) => status === "failed");

test("a verifier that accepts everything fails each invalid case, and one that rejects each valid one", async () => {
  const ids = (result: string) => file.cases.filter((one) => one.result === result).map(({ id }) => id);
  expect(failures(await run(adapter('say("valid")'), [file])).map(({ id }) => id)).toEqual(ids("invalid"));
  expect(failures(await run(adapter('say("invalid")'), [file])).map(({ id }) => id)).toEqual(ids("valid"));
});

test("an error is not a rejection", async () => {
  const outcomes = await run(adapter('say("error", { message: "index out of range" })'), [file]);
  expect(new Set(outcomes.map(({ message }) => message))).toEqual(
    new Set(["could not answer: index out of range"]),
  );
});

test.each([
  ['console.error("panic: no such bit"); process.exit(3)', /status 3 before it replied.*panic: no such bit/],
  ['console.log("debugging")', /"debugging", which is not JSON/],
  ['say("maybe")', /malformed reply: at result/],
  ['say("valid", { id: "other" })', /replied to "other"/],
  ['process.stdout.write("x".repeat(2 ** 22 + 1))', /characters on one line/],
  ['say("declined")', /declined one case/],
])("a program that does %s fails that case alone", async (misstep, message) => {
  const outcomes = await run(adapter(`if (id.endsWith("/depth-0")) { ${misstep} } else say("valid")`));
  expect(failures(outcomes)).toMatchObject([{ id: "depth-0", message: expect.stringMatching(message) }]);
  expect(tally(outcomes).passed).toBe(valid.cases.length - 1);
});

test("a silent program is given up after three time limits", async () => {
  const outcomes = await run(adapter(""), [valid], 0.05);
  expect(tally(outcomes)).toEqual({ passed: 0, failed: 3, skipped: valid.cases.length - 3 });
  expect(outcomes[0].message).toContain("no reply within 0.05 s");
});

test("an interrupted run leaves no program behind", async () => {
  const beat = join(scratch(), "beat");
  const hang = `const { appendFileSync } = await import("node:fs");
    setInterval(() => appendFileSync(${JSON.stringify(beat)}, "."), 5);
    setTimeout(() => process.exit(), 60000);`;
  const controller = new AbortController();
  const running = run(`${adapter(hang)}; exit`, [valid], 60, controller.signal);
  await vi.waitFor(() => readFileSync(beat), 30_000);
  controller.abort();
  await expect(running).rejects.toThrow("aborted");
  const beats = async () => {
    await new Promise((resolve) => setTimeout(resolve, 200));
    return readFileSync(beat).length;
  };
  expect(await beats()).toBe(await beats());
});

test("JUnit XML keeps a program's text", () => {
  const outcome = {
    group: "g",
    id: "a",
    statement: "Lemma 1",
    status: "failed",
    message: '"/><x>&\x1b',
  } as const;
  expect(junitXml([outcome])).toContain('<failure message="&#34;/&#62;&#60;x&#62;&#38;\ufffd">');
});

describe("the command", () => {
  const against = (command: string, ...flags: string[]) =>
    rsmt(["vectors", "run", "--against", command, ...flags]);

  test("reports by statement, and as JUnit XML", () => {
    const report = join(scratch(), "report.xml");
    const lenient = adapter('say(group === "transcript" ? "valid" : "declined")');
    const flags = ["--group", "transcript.sha256", "--group", "field", "--junit", report, "--json"];
    const { status, json } = against(lenient, ...flags);
    expect({ status, declined: json.declined }).toEqual({ status: 1, declined: ["field"] });
    expect(json.statements).toContainEqual({
      statement: "Definition 10(c)",
      passed: 0,
      failed: 3,
      skipped: 0,
    });
    const xml = readFileSync(report, "utf8");
    expect(xml).toContain('<testsuite name="Definition 10(c)" tests="3" failures="3"');
    expect(xml.match(/<failure /g)).toHaveLength(json.failed);
    expect(xml.match(/<skipped /g)).toHaveLength(json.skipped);
  });

  test("does not pass a program that declines everything", () => {
    const result = against(adapter('say("declined")'), "--group", "field");
    expect(result).toMatchObject({ status: 1, stdout: expect.stringContaining("nothing was tested") });
  });

  test("tells wrong usage from a failure", () => {
    const missing = join(scratch(), "missing");
    expect(against(missing)).toMatchObject({ status: 2, stderr: expect.stringContaining("cannot run") });
    expect(against(missing, "--group", "trees")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("no group named trees"),
    });
  });
});
