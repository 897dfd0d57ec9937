/**
 * The latency from a certification request to its certificate, with validators on loopback and the shard in
 * this process. Run with `npm run build && npx tsx bench/committee.ts [--validators 4] [--batch 256]
 * [--rounds 20] [--port 26700] [--json]`. It needs CometBFT; see docs/committee.md.
 *
 * The clock starts when the shard has signed its request, and stops when it has gathered and verified a quorum.
 * In between, each validator verifies the proof, CometBFT decides a block, and each commits it to disk.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { median, randomBatch } from "../dist/src/base/measure.js";
import { integerArgument } from "../dist/src/cli/options.js";
import { interruption } from "../dist/src/cli/progress.js";
import { duration, size, table } from "../dist/src/cli/text.js";
import { COMETBFT_VERSION } from "../dist/src/committee/cometbft-release.js";
import { launch, type Role } from "../dist/src/committee/launcher.js";
import { committeeLink } from "../dist/src/committee/peers.js";
import { initCommittee } from "../dist/src/committee/setup.js";
import type { CoreLink } from "../dist/src/network/protocol/core-link.js";
import { openNode } from "../dist/src/network/server/node.js";

const { values: flags } = parseArgs({
  options: {
    validators: { type: "string", default: "4" },
    batch: { type: "string", default: "256" },
    rounds: { type: "string", default: "20" },
    port: { type: "string", default: "26700" },
    json: { type: "boolean", default: false },
  },
});
const validators = integerArgument(1, 32)(flags.validators);
const batch = integerArgument(1, 100_000)(flags.batch);
const rounds = integerArgument(1, 1000)(flags.rounds);

/** In these the engines find one another, and each validator compiles its verifier. */
const WARM_UP_ROUNDS = 4;

const scratch = mkdtempSync(join(tmpdir(), "rsmt-"));
const folder = join(scratch, "net");
initCommittee(folder, { validators, port: integerArgument(1, 65535)(flags.port) });

const link = committeeLink(folder);
let last = { ms: 0, bytes: 0 };
const timed: CoreLink = {
  latest: (signal) => link.latest(signal),
  async submit(transaction, signal) {
    const start = performance.now();
    const certified = await link.submit(transaction, signal);
    last = { ms: performance.now() - start, bytes: transaction.length };
    return certified;
  },
};

const node = await openNode(folder, { role: "shard", core: timed });
const signal = interruption();

async function measure(count: number) {
  const samples: { ms: number; bytes: number; wholeMs: number }[] = [];
  while (samples.length < count) {
    const [bindings, start] = [randomBatch(batch), performance.now()];
    await node.record(bindings, { signal });
    samples.push({ ...last, wholeMs: performance.now() - start });
  }
  const times = samples.map(({ ms }) => ms).sort((a, b) => a - b);
  return {
    medianMs: median(times),
    p90Ms: times[Math.ceil(0.9 * count) - 1],
    maxMs: times[count - 1],
    withProvingMs: median(samples.map(({ wholeMs }) => wholeMs)),
    requestBytes: median(samples.map(({ bytes }) => bytes)),
  };
}

const stop = new AbortController();
const log: string[] = [];
let running: Promise<void> | undefined;
try {
  const roles = await new Promise<Role[]>((onReady, fail) => {
    running = launch(folder, {
      signal: stop.signal,
      only: "validator",
      onReady,
      log: (line) => log.push(line),
    }).catch(fail);
  });
  await measure(WARM_UP_ROUNDS);
  const results = [{ up: validators, ...(await measure(rounds)) }];
  if (validators >= 4) {
    process.kill(roles[0].pid as number, "SIGKILL");
    results.push({ up: validators - 1, ...(await measure(rounds)) });
  }

  const cores = availableParallelism();
  if (flags.json) console.log(JSON.stringify({ validators, batch, rounds, cores, results }, null, 2));
  else {
    const rows = results.map(({ up, medianMs, p90Ms, maxMs, withProvingMs, requestBytes }) => [
      `${up} of ${validators}`,
      ...[medianMs, p90Ms, maxMs, withProvingMs].map(duration),
      size(requestBytes),
    ]);
    console.log(
      `From request to certificate: ${rounds} rounds of ${batch} keys, CometBFT ${COMETBFT_VERSION}, ${cores} cores`,
    );
    console.log(
      table([["running", "median", "90%", "slowest", "median with proving", "request"], ...rows]).join("\n"),
    );
  }
} catch (error) {
  console.error(log.slice(-20).join("\n"));
  throw error;
} finally {
  stop.abort();
  await Promise.all([running, node.close()]);
  rmSync(scratch, { recursive: true, force: true });
}
