/**
 * How long one shard's largest request holds up another shard, with four validators on loopback. Run with
 * `npm run build && npx tsx bench/large-request.ts [--mib 31] [--port 26700]`. It needs CometBFT.
 *
 * Only the suite `sha256` makes so large a request in seconds. While it is on its way, the other shard records one
 * key after another.
 */
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { withBit } from "../dist/spec/primitives/bits.js";
import { integerArgument } from "../dist/src/cli/options.js";
import { interruption } from "../dist/src/cli/progress.js";
import { duration, size } from "../dist/src/cli/text.js";
import { launch } from "../dist/src/committee/launcher.js";
import { committeeLink } from "../dist/src/committee/peers.js";
import { initCommittee } from "../dist/src/committee/setup.js";
import type { CoreLink } from "../dist/src/network/protocol/core-link.js";
import { openNode } from "../dist/src/network/server/node.js";

const { values: flags } = parseArgs({
  options: { mib: { type: "string", default: "31" }, port: { type: "string", default: "26700" } },
});
const VALUE_BYTES = 1024;
/** Beside its value, a leaf costs the transcript its key and a few bytes of opcodes. */
const keys = Math.floor((integerArgument(1, 31)(flags.mib) * 2 ** 20) / (VALUE_BYTES + 38));
const bindingIn = (shard: 0 | 1) => ({
  key: withBit(new Uint8Array(randomBytes(32)), 0, shard),
  value: randomBytes(VALUE_BYTES),
});

const scratch = mkdtempSync(join(tmpdir(), "rsmt-"));
const folder = join(scratch, "net");
initCommittee(folder, { suite: "sha256", shards: 2, port: integerArgument(1, 65535)(flags.port) });
const signal = interruption();
const link = committeeLink(folder);
/** Like a shard that serves, it asks again while the outcome is open. */
const patient: CoreLink = {
  latest: (signal) => link.latest(signal),
  async submit(transaction, signal) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await link.submit(transaction, signal);
      } catch (error) {
        if (attempt === 10 || signal?.aborted) throw error;
      }
    }
  },
};
const small = await openNode(folder, { role: "shard", shards: ["0"], core: patient });

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const watched: CoreLink = {
  latest: (signal) => link.latest(signal),
  async submit(transaction) {
    let ms: number | undefined;
    const sending = timed(() => patient.submit(transaction, signal)).then((elapsed) => {
      ms = elapsed;
    });
    let longest = 0;
    while (ms === undefined)
      longest = Math.max(longest, await timed(() => small.record([bindingIn(0)], { signal })));
    await sending;
    console.log(`A request of ${size(transaction.length)} took ${duration(ms)}.`);
    console.log(`The other shard waited at most ${duration(longest)}.`);
    return link.latest(signal);
  },
};
const large = await openNode(folder, { role: "shard", shards: ["1"], core: watched });

const stop = new AbortController();
let running: Promise<void> | undefined;
try {
  await new Promise((onReady, fail) => {
    running = launch(folder, {
      signal: stop.signal,
      only: "validator",
      onReady,
      log: () => {},
    }).catch(fail);
  });
  await small.record([bindingIn(0)], { signal });
  await large.record(
    Array.from({ length: keys }, () => bindingIn(1)),
    { signal },
  );
} finally {
  stop.abort();
  await Promise.all([running, small.close(), large.close()]);
  rmSync(scratch, { recursive: true, force: true });
}
