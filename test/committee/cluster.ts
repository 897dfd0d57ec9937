import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { supervise } from "../../src/committee/child.js";
import { cometBftStatus } from "../../src/committee/cometbft.js";
import { memberNamed, readRoster, splitAddress } from "../../src/committee/roster.js";
import { NetworkClient } from "../../src/network/client/client.js";
import { remoteCore } from "../../src/network/client/remote.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { readGenesis } from "../../src/network/server/folder.js";
import { RSMT } from "../rsmt.js";

/** Far longer than anything takes, even on a busy machine. It only turns a hang into a failure. */
const PATIENCE_MS = 150_000;

/** The first of some free loopback ports, below those that the system hands out by itself. */
export async function freePorts(count: number) {
  for (;;) {
    const first = randomInt(10_000, 26_000);
    const servers = Array.from({ length: count }, (_, i) => createServer().listen(first + i, "127.0.0.1"));
    const results = await Promise.allSettled(servers.map((server) => once(server, "listening")));
    await Promise.all(servers.map((server) => new Promise((closed) => server.close(closed))));
    if (results.every(({ status }) => status === "fulfilled")) return first;
  }
}

/** The processes of a committee's folder, run by the built command. */
export class Cluster {
  readonly log: string[] = [];
  readonly client;
  readonly #folder;
  readonly #env;
  readonly #children = [];
  /** The process of each role that is running. */
  readonly #pids = new Map<string, number>();

  /** An idle engine makes a block at this interval, so that tests need not wait for heights to pass. */
  constructor(folder: string, idleInterval: string, env = {}) {
    this.#folder = folder;
    this.#env = { ...process.env, ...env, CMT_CONSENSUS_CREATE_EMPTY_BLOCKS_INTERVAL: idleInterval };
    const urls = readRoster(folder).shards.map(({ http }) => `http://${http}`);
    this.client = new NetworkClient(readGenesis(folder), ...urls);
  }

  /** Resolves with the first truthy value of `look`. An error counts as "not yet". */
  async until(what: string, look) {
    let trouble = "";
    for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(200)) {
      try {
        const found = await look();
        if (found) return found;
      } catch (error) {
        trouble = error.message;
      }
    }
    throw new Error([`gave up waiting until ${what}`, trouble, ...this.log.slice(-40)].join("\n"));
  }

  async start(...flags: string[]) {
    const { roles } = await this.#run("", ["committee", "start", this.#folder, ...flags]);
    for (const { name, pid } of roles) this.#pids.set(name, pid);
    return roles;
  }

  /** `launcher` is a command that runs another, such as `nsenter`. */
  async startValidator(name: string, launcher = []) {
    await this.#run(name, ["committee", "validator", this.#folder, name], launcher);
  }

  async startShard(name: string, launcher = []) {
    const { host, port } = splitAddress(memberNamed(readRoster(this.#folder).shards, name).http);
    const flags = ["--role=shard", `--shard=${name}`, "--core=committee", `--host=${host}`, `--port=${port}`];
    await this.#run(name, ["serve", this.#folder, ...flags], launcher);
  }

  /** Waits until a validator's health check fails with a trouble like this one, or without one, until it passes. */
  health(name: string, trouble?: RegExp) {
    return this.until(`${name} is ${trouble ?? "healthy"}`, async () => {
      const response = await fetch(`http://${this.member(name).http}/health`, {
        signal: AbortSignal.timeout(10_000),
      });
      const { troubles } = await response.json();
      if (trouble ? response.status === 503 && troubles.some((one) => trouble.test(one)) : response.ok)
        return true;
      throw new Error(`it answers ${response.status}: ${troubles}`);
    });
  }

  /** Waits until these validators have a round, and checks that they have the same state after each one up to it. */
  async agree(round: number, ...names: string[]) {
    await this.archived(round, ...names);
    const rounds = Array.from({ length: round }, (_, i) => i + 1);
    const [first, ...others] = names.map((name) =>
      rounds.map((each) => this.archive(name).certified(each).state),
    );
    for (const history of others) expect(history).toEqual(first);
  }

  /** Signals a role, and waits until it has ended; for a validator, until its CometBFT has too. */
  async kill(name: string, signal = "SIGKILL") {
    const pid = this.#pids.get(name);
    this.#pids.delete(name);
    process.kill(pid, signal);
    const isGone = () => {
      try {
        return !process.kill(pid, 0);
      } catch {
        return true;
      }
    };
    await this.until(`${name} has ended`, isGone);
    if (!name.startsWith("v")) return;
    await this.until(`CometBFT of ${name} has ended`, () =>
      this.engine(name).then(
        () => false,
        () => true,
      ),
    );
  }

  async stop() {
    await Promise.all(this.#children.map((child) => child.stop(30_000)));
    return Promise.all(this.#children.map(({ ended }) => ended));
  }

  member(name: string) {
    return memberNamed(readRoster(this.#folder).validators, name);
  }

  /** One validator, asked alone. */
  validator(name: string) {
    return remoteCore(`http://${this.member(name).http}`);
  }

  engine(name: string) {
    return cometBftStatus(this.member(name).rpc, AbortSignal.timeout(PATIENCE_MS));
  }

  async mempoolSize(name: string) {
    const response = await fetch(`http://${this.member(name).rpc}/num_unconfirmed_txs`);
    return Number((await response.json()).result.total);
  }

  archive(name: string) {
    return new Archive(join(this.#folder, "validators", name, "archive"));
  }

  /** Waits until each of these validators has a round in its archive. */
  archived(round: number, ...names: string[]) {
    return this.until(`${names} have round ${round}`, () =>
      names.every((name) => this.archive(name).rounds >= round),
    );
  }

  /** The verified proof of a key's inclusion, once there is one. */
  included({ key }) {
    return this.until("the key is certified", async () => {
      const proved = await this.client.prove(key, { waitMs: 5000 });
      return proved.relation === "inclusion" && proved;
    });
  }

  async record(binding) {
    await this.client.submit(binding);
    return this.included(binding);
  }

  /** Starts the command, and resolves with the line by which it says that it is ready. */
  #run(name: string, args: string[], launcher = []) {
    const [command, ...words] = [...launcher, process.execPath, RSMT, ...args, "--json"];
    return new Promise((ready, fail) => {
      const child = supervise(spawn(command, words, { env: this.#env }), (line) => {
        if (/^\{".*\}$/.test(line)) ready(JSON.parse(line));
        else this.log.push(`${name} ${line}`);
        if (process.env.RSMT_DEBUG) console.error(name, line.slice(0, 300));
      });
      this.#children.push(child);
      this.#pids.set(name, child.pid);
      child.ended.then((how) => {
        this.log.push(`${name} ${how}`);
        fail(new Error(this.log.slice(-40).join("\n")));
      });
    });
  }
}
