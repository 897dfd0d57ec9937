import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { proveRound } from "../../air/round/prover.js";
import { roundOf as roundOfScene, WORKED_EXAMPLE } from "../../docs/playground/model/scene.js";
import { openBackend } from "../../fri/backends/node.js";
import { checkpointOfSpan } from "../../recursion/history/checkpoint.js";
import { NO_STEP } from "../../recursion/history/plan.js";
import { proveTask } from "../../recursion/history/prover.js";
import { hex } from "../../src/cli/text.js";
import { openDictionary } from "../../src/entry/index.js";
import { encodeGenesis } from "../../src/network/protocol/genesis.js";
import { EVIDENCE } from "../../src/network/protocol/proofs.js";
import { FORK_EVIDENCE } from "../../src/verifiers/fork.js";
import { bindings, bytesOf, roundOf } from "../air/round/rounds.js";
import { fromGenesis, Ledger } from "../recursion/ledger.js";
import { launch, SITE, serve, visit } from "./chromium.js";

const backend = openBackend();
let [browser, server, page, faults] = [];

beforeAll(async () => {
  [browser, server] = await Promise.all([launch(), serve()]);
});
afterAll(() => Promise.all([browser?.close(), server?.stop(), backend.close()]));

async function open(base) {
  await page?.close();
  ({ page, faults } = await visit(browser, base, "playground/index.html"));
}
beforeEach(() => open(pathToFileURL(SITE).href));
afterEach(() => expect(faults).toEqual([]));

const press = (section, name) => page.locator(section).getByRole("button", { name, exact: true }).click();
const texts = (selector) => page.locator(selector).allTextContents();
const verdict = (section) => page.locator(`${section} .verdict`).innerText();

async function insert(key) {
  await page.getByLabel("Key", { exact: true }).fill(key);
  await press("#insert", "Insert");
}

async function download(section) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(section, "Download")]);
  return readFileSync(await file.path());
}

describe("the tree", () => {
  const opcodes = async (side) => (await texts(`#insert figure:${side}-child .opcode`)).join("").trim();

  test("starts as the worked example, and grows round by round", async () => {
    expect([await opcodes("first"), await opcodes("last")]).toEqual(["S OL N", "S OL L N N"]);
    await press("#insert", "Start the next round");
    await insert("1");
    expect([await opcodes("first"), await opcodes("last")]).toEqual(["O", "O L N"]);
    await press("#insert", "Remove 1");
    await press("#insert", "Empty tree");
    await press("#insert", "Random key");
    expect([await opcodes("first"), await opcodes("last")]).toEqual(["", "L"]);
  });

  test("refuses a recorded key, and keeps markup as text", async () => {
    await insert("011");
    expect(await texts("#insert .problem")).toEqual([expect.stringContaining("recorded already, as “b”")]);
    expect(await page.getByLabel("Key", { exact: true }).inputValue()).toBe("011");
    await insert("<img src=x>");
    expect(await texts(".batch .chip span")).toEqual(["c", "<img src=x>"]);
    expect(await page.locator("img").count()).toBe(0);
  });
});

// @tests Algorithm 2
test("stepping through the worked example shows the stacks of the paper's table", async () => {
  const stacks = [];
  for (let step = 0; step < 5; step++) {
    await press("#step", "Step");
    const cells = await page
      .locator("#step .stack td code")
      .evaluateAll((all) => all.map((c) => c.title || c.textContent));
    stacks.push(cells);
    if (step === 3) expect(await texts("#step .holds code")).toContain("confinement");
  }
  const { oldRoot, newRoot } = roundOfScene(WORKED_EXAMPLE);
  const [a, b, c, junction] = [stacks[0][0], stacks[1][0], stacks[2][1], stacks[3][1]];
  expect(new Set([a, b, c, junction]).size).toBe(4);
  expect(stacks).toEqual([
    [a, a, "⊥"],
    [b, b, "256, 0110000…", a, a, "⊥"],
    ["absent", c, "256, 0110100…", b, b, "256, 0110000…", a, a, "⊥"],
    [b, junction, "4, 0110", a, a, "⊥"],
    [hex(oldRoot), hex(newRoot), "2, 01"],
  ]);
  await press("#step", "Step");
  expect(await verdict("#step")).toMatch(/^Accepted/);
  await press("#step", "Back");
  expect(await texts("#step .verdict")).toEqual([]);
});

// @tests Remark 1
test("each attack succeeds against the weak verifier, and is stopped by a named check of ours", async () => {
  for (const [section, verifier, outcome] of [
    ["#placement", "Digests alone", /^Accepted.*of inclusion/],
    ["#placement", "Algorithm 2, old tree opaque", /^Rejected by confinement/],
    ["#placement", "Algorithm 2, old tree opened", /^Rejected by coherence-side/],
    ["#collision", "rsmt-air's junction hash", /^Accepted.*of inclusion/],
    ["#collision", "This project's junction hash", /^Rejected by old-root/],
  ]) {
    await press(section, verifier);
    expect(await verdict(section)).toMatch(outcome);
  }
});

describe.each([
  { where: "from the disk", isolated: false, workers: /on one worker, in WebAssembly/ },
  { where: "in an isolated page", isolated: true, workers: /workers over shared memory, in WebAssembly/ },
])("proving $where", ({ isolated, workers }) => {
  beforeEach(() => (isolated ? open(server.base) : undefined));

  const same = (a, b) => expect(Buffer.compare(a, b)).toBe(0);

  test("gives the bytes that Node gives", async () => {
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(isolated);
    await press("#prove", "Prove");
    expect(await verdict("#prove")).toMatch(workers);
    same(
      await download("#prove"),
      await proveRound(roundOfScene(WORKED_EXAMPLE), { profile: "default", backend }),
    );
    expect(page.workers().length > 1).toBe(isolated);

    await page.getByLabel("Round").and(page.locator("select")).selectOption("1024");
    await page.getByLabel("Profile").selectOption("blake3");
    await press("#prove", "Prove");
    const batch = bindings("key", 1024).map(({ key }, i) => ({ key, value: bytesOf(`value ${i}`) }));
    same(await download("#prove"), await proveRound(roundOf([], batch), { profile: "blake3", backend }));
    await press("#prove", "Verify it");
    expect(await verdict("#verify")).toMatch(/^Valid/);
  });

  test("shows progress, leaves the page free, and can be cancelled", async () => {
    const choose = (keys) => page.locator("#prove select").first().selectOption(keys);
    await choose("16384");
    await press("#prove", "Prove");
    await page.waitForFunction(() => document.querySelector("progress").value > 0);
    await press("#step", "Run");
    expect(await verdict("#step")).toMatch(/^Accepted/);
    await press("#prove", "Cancel");
    await expect.poll(() => page.workers().length, { timeout: 60_000 }).toBe(0);
    await choose("0");
    await press("#prove", "Prove");
    expect(await verdict("#prove")).toMatch(/^Proved/);
  });
});

test("a round that has no proof says why", async () => {
  await press("#insert", "Empty tree");
  await press("#prove", "Prove");
  expect(await verdict("#prove")).toMatch(/^Not proved: .*empty round/);
});

describe("a dropped file", () => {
  async function drop(files) {
    const dataTransfer = await page.evaluateHandle(
      (entries) => {
        const transfer = new DataTransfer();
        for (const [name, base64] of entries) {
          transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
        }
        return transfer;
      },
      Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]),
    );
    await page.locator(".drop").dispatchEvent("drop", { dataTransfer });
    return verdict("#verify");
  }

  const damaged = (bytes) => bytes.with(bytes.length >> 1, bytes[bytes.length >> 1] ^ 1);

  async function trust(root) {
    await page.getByLabel("A root that you trust").fill(root);
    return verdict("#verify");
  }

  test("is verified if it is a round's proof, against a trusted root if there is one", async () => {
    const round = roundOfScene(WORKED_EXAMPLE);
    const proof = await proveRound(round, { profile: "small", backend });
    expect(await drop({ proof })).toMatch(new RegExp(`^Valid.*${hex(round.newRoot)}.*Anyone can make`, "s"));
    expect(await trust(hex(round.oldRoot))).toMatch(/^Valid.*that you trust\./);
    expect(await trust(hex(round.newRoot))).toMatch(/^Rejected: expected-root/);
    expect(await trust("none")).toMatch(/^Rejected: expected-root/);
    expect(await trust("12")).toMatch(/^Not checked: a root is 64 hex/);
    await trust("");
    for (const bad of [damaged(proof), proof.subarray(0, 1000), "", "<b>text</b>"]) {
      expect(await drop({ "<img src=x>": bad })).toMatch(/^Rejected/);
    }
  });

  test("is verified if it is a certificate", async () => {
    const dictionary = await openDictionary();
    const { certificate } = dictionary.certify(bytesOf("a key"));
    await page
      .locator(".drop input")
      .setInputFiles({ name: "a", mimeType: "", buffer: Buffer.from(certificate) });
    expect(await verdict("#verify")).toMatch(/^Valid.*is absent/);
    await press("#verify", "Certify the newest key");
    expect(await verdict("#verify")).toMatch(/^Valid.*is recorded/);
    expect(await drop({ again: await download("#verify") })).toContain(hex(WORKED_EXAMPLE.batch[0].value));
    await press("#verify", "Flip one bit");
    await page.getByText("damaged again").waitFor();
    expect(await verdict("#verify")).toMatch(/^Rejected/);
  });

  test("is verified if it is a checkpoint, against its genesis", async () => {
    const [ours, theirs] = [7, 8].map((alpha) => new Ledger(["0", "1"], alpha).genesis);
    const checkpoint = checkpointOfSpan(await proveTask(fromGenesis(ours, NO_STEP), { backend }), ours);
    expect(await drop({ checkpoint })).toMatch(/^Not checked.*genesis.json/);
    expect(await drop({ "genesis.json": encodeGenesis(theirs) })).toMatch(/^Rejected: other-genesis/);
    expect(await drop({ "genesis.json": "{" })).toMatch(/^Not checked: not a usable genesis/);
    expect(await drop({ "genesis.json": encodeGenesis(ours) })).toMatch(/^Valid.*0 rounds.*is not signed/s);
    expect(await drop({ checkpoint: damaged(checkpoint) })).toMatch(/^Rejected/);
  });

  test("is verified if it is evidence of a fork", async () => {
    const { input } = JSON.parse(readFileSync("vectors/evidence.json", "utf8")).cases.find(
      ({ id }) => id === "fork",
    );
    const { trustBase, first, second } = EVIDENCE.decode(Buffer.from(input.file, "hex"));
    const view = (seal) => ({ kind: "seal", seal, trustBase, state: null });
    const against = (seal) =>
      FORK_EVIDENCE.encode({ earlier: view(first), later: view(seal), membership: null });
    const genesis = JSON.stringify(input.genesis);
    expect(await drop({ file: against(second), "genesis.json": genesis })).toMatch(
      /^Valid.*differ at round 1/,
    );
    expect(await drop({ file: against(first) })).toMatch(/^Rejected: no-conflict/);
  });

  test("is held to a least round", async () => {
    const [{ input }] = JSON.parse(readFileSync("vectors/key-proof.sha256.json", "utf8")).cases;
    const files = { file: Buffer.from(input.file, "hex"), "genesis.json": JSON.stringify(input.genesis) };
    await page.getByLabel("Least round").fill("2");
    expect(await drop(files)).toMatch(/^Rejected: stale-proof/);
    await page.getByLabel("Least round").fill("1");
    expect(await drop(files)).toMatch(/^Valid/);
  });

  test.each(["key-proof.poseidon2", "evidence", "key-evidence"])(
    "is judged as the vectors of %s are",
    async (group) => {
      const { cases } = JSON.parse(readFileSync(`vectors/${group}.json`, "utf8"));
      expect(await drop({ file: Buffer.from(cases[0].input.file, "hex") })).toMatch(/^Not checked.*genesis/);
      for (const { id, input, result } of cases) {
        const text = await drop({
          file: Buffer.from(input.file, "hex"),
          "genesis.json": JSON.stringify(input.genesis),
        });
        expect(text, id).toMatch(result === "valid" ? /^Valid/ : /^Rejected/);
      }
    },
  );
});
