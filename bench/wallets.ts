/**
 * What a wallet network sustains: spends arrive at a fixed rate, each in its own JSON-RPC call, and each is followed
 * by calls for its proof, as the SDK makes them. Run with
 * `npm run build && npx tsx bench/wallets.ts [stored keys] [seconds] [spends a second] [folder]`; the defaults are a
 * million, 30 and 1,500. A folder that is named is kept, so that the next run need not fill it.
 */

import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { connect, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { encodeCbor } from "../spec/10-wallets/cbor.js";
import {
  ownedBy,
  ownerDigest,
  SPEND,
  SPEND_REQUEST,
  type Spend,
  stateIdOf,
} from "../spec/10-wallets/request.js";
import { median, randomBatch } from "../src/base/measure.js";
import { count, duration, table } from "../src/cli/text.js";
import { lmdbStore } from "../src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../src/dictionary/tree/state.js";
import { parseWalletTrustBase, verifyWalletProof } from "../src/entry/wallets.js";
import { initNetwork, shardFolder } from "../src/network/server/folder.js";
import { openNode } from "../src/network/server/node.js";
import { noteRecord } from "../src/network/server/shard/records.js";
import { SPEND_NOTE } from "../src/network/server/wallets/leaves.js";
import { certifyStore } from "./network/setup.js";

const [storedKeys = 1_000_000, seconds = 30, rate = 1500] = process.argv.slice(2, 5).map(Number);
const FILL = 250_000;
/** The rate rises evenly for so long before the measurement, while V8 compiles the service. */
const RAMP_SECONDS = 10;
const rampSpends = Math.ceil((RAMP_SECONDS * rate) / 2);
/** A service takes 4,096. */
const CONNECTIONS = 4000;
const VERIFIED = 100;
const RSMT = fileURLToPath(new URL("../dist/src/cli/rsmt.cjs", import.meta.url));

const secp256k1 = createRequire(import.meta.url)("secp256k1/bindings.js");
const secret = randomBytes(32);
const predicate = ownedBy(secp256k1.publicKeyCreate(secret));
const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");

function newSpend(): Spend {
  const hashes = { sourceStateHash: randomBytes(32), transactionHash: randomBytes(32) };
  const { signature, recid } = secp256k1.ecdsaSign(ownerDigest(hashes), secret);
  return { predicate, ...hashes, expiresAt: null, signature: Uint8Array.of(...signature, recid) };
}

/** Setup only: random leaves, each with a spend beside it, go straight to the store and to a core that takes its word. */
async function fill(folder: string): Promise<void> {
  initNetwork(folder, { walletNetwork: 3 });
  const note = SPEND_NOTE.encode({ referenceTime: 0, spend: encodeCbor(SPEND.toItem(newSpend())) });
  const state = new StoredState(lmdbStore(shardFolder(folder, "")), "sha256");
  while (state.tree().size < storedKeys) {
    const batch = randomBatch(Math.min(FILL, storedKeys - state.tree().size));
    state.commit(
      { merge: state.tree().merge(batch) },
      batch.map(({ key }) => noteRecord(key, note)),
    );
  }
  await state.close();
  await certifyStore(folder);
  // Opening gives the store its log.
  await (await openNode(folder)).close();
}

/** HTTP/1.1 with keep-alive and no more. Node's own client would take half of one of the two cores. */
class Caller {
  readonly #port: number;
  readonly #all: Socket[] = [];
  readonly #idle: Socket[] = [];
  readonly #queued: ((socket: Socket) => void)[] = [];

  constructor(url: string) {
    this.#port = Number(new URL(url).port);
  }

  static message(method: string, params: unknown): string {
    const body = JSON.stringify({ jsonrpc: "2.0", id: crypto.randomUUID(), method, params });
    return `POST / HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n${body}`;
  }

  async call<Result>(message: string): Promise<Result> {
    const socket = this.#idle.shift() ?? (await this.#another());
    return new Promise((resolve, reject) => {
      let text = "";
      const closed = (): void => reject(new Error("the service closed a connection"));
      const read = (piece: string): void => {
        text += piece;
        const [head, body] = text.split("\r\n\r\n");
        if (body?.length !== Number(/content-length: (\d+)/.exec(head)?.[1])) return;
        socket.off("data", read).off("close", closed);
        if (this.#queued.length > 0) this.#queued.shift()?.(socket);
        else this.#idle.push(socket);
        const { result } = JSON.parse(body);
        if (result === undefined) reject(new Error(body));
        else resolve(result);
      };
      socket.on("data", read).on("close", closed).write(message);
    });
  }

  #another(): Socket | Promise<Socket> {
    if (this.#all.length === CONNECTIONS) return new Promise((resolve) => this.#queued.push(resolve));
    const socket = connect({ host: "127.0.0.1", port: this.#port, noDelay: true }).on("error", () => {});
    this.#all.push(socket);
    return socket.setEncoding("latin1");
  }

  close(): void {
    for (const socket of this.#all) socket.destroy();
  }
}

function signed(): { stateId: Uint8Array; submit: string; ask: string } {
  const spend = newSpend();
  const stateId = stateIdOf(spend);
  const request = encodeCbor(SPEND_REQUEST.toItem({ stateId, spend, count: 0n }));
  return {
    stateId,
    submit: Caller.message("certification_request", hex(request)),
    ask: Caller.message("get_inclusion_proof.v2", { stateId: hex(stateId) }),
  };
}

/** The tag of a proof, its version, and three nulls. */
const PENDING = "d998798501f6f6f6";

/** A latency counts from when the spend was due, so a service that falls behind cannot slow the load. */
async function load(
  caller: Caller,
  spends: ReturnType<typeof signed>[],
): Promise<{ ms: number; proof: string }[]> {
  const start = performance.now();
  const dueAt = (i: number): number =>
    start +
    1000 *
      (i < rampSpends ? RAMP_SECONDS * Math.sqrt(i / rampSpends) : RAMP_SECONDS + (i - rampSpends) / rate);
  async function wallet(i: number): Promise<{ ms: number; proof: string }> {
    const { status } = await caller.call<{ status: string }>(spends[i].submit);
    if (status !== "SUCCESS") throw new Error(`a spend got ${status}`);
    for (;;) {
      const proof = await caller.call<string>(spends[i].ask);
      if (!proof.slice(0, 40).includes(PENDING)) return { ms: performance.now() - dueAt(i), proof };
      await sleep(1000);
    }
  }
  const wallets: ReturnType<typeof wallet>[] = [];
  while (wallets.length < spends.length) {
    if (dueAt(wallets.length) > performance.now()) await sleep(1);
    else wallets.push(wallet(wallets.length));
    // A failure is reported below, once the service can be stopped.
    wallets.at(-1)?.catch(() => {});
  }
  return Promise.all(wallets);
}

const folder = process.argv[5] ?? mkdtempSync(join(tmpdir(), "rsmt-bench-"));
try {
  if (!existsSync(join(folder, "genesis.json"))) await fill(folder);
  const spends = Array.from({ length: rampSpends + seconds * rate }, signed);
  const service = spawn(process.execPath, [RSMT, "serve", folder, "--port", "0", "--json"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(service, "close");
  try {
    const [line] = await once(createInterface(service.stdout), "line");
    const { url } = JSON.parse(line);
    const [{ keys }] = (await (await fetch(`${url}/v1/status`)).json()).serving;
    const caller = new Caller(url);
    // As a proxy would have them: two seconds' worth of connections are open beforehand.
    const height = Caller.message("get_block_height", {});
    await Promise.all(Array.from({ length: Math.min(2 * rate, CONNECTIONS) }, () => caller.call(height)));
    const outcomes = await load(caller, spends).finally(() => caller.close());

    const trustBase = parseWalletTrustBase(readFileSync(join(folder, "trust-base.json")));
    for (let i = 0; i < spends.length; i += Math.ceil(spends.length / VERIFIED)) {
      verifyWalletProof(Buffer.from(outcomes[i].proof, "hex"), trustBase, { stateId: spends[i].stateId });
    }
    const latencies = outcomes.slice(rampSpends).map(({ ms }) => ms);
    const percentile99 = latencies.toSorted((a, b) => a - b)[Math.floor(0.99 * latencies.length)];
    const figures = [median(latencies), percentile99, median(latencies.slice(-rate))].map(duration);
    const rows = [
      [
        "one shard and the core",
        "spends a second",
        "for",
        "median to proof",
        "99%",
        "median of the last second",
      ],
      [`from ${count(keys, "key")}`, rate, `${seconds} s`, ...figures],
    ];
    console.log(table(rows).join("\n"));
  } finally {
    service.kill();
    await ended;
  }
} finally {
  if (process.argv[5] === undefined) rmSync(folder, { recursive: true });
}
