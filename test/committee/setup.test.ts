/** All that works without CometBFT, and what is said where it is missing. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { lockFolder } from "../../src/base/disk.js";
import { configureCometBftHome, parseTrustedBlock } from "../../src/committee/cometbft-home.js";
import { COMETBFT_VERSION, findCometBft } from "../../src/committee/cometbft-release.js";
import { operatorSettings } from "../../src/committee/cometbft-settings.js";
import { approveEpoch } from "../../src/committee/epoch.js";
import { readValidatorSecrets } from "../../src/committee/keys.js";
import { readRoster, rosterPath } from "../../src/committee/roster.js";
import {
  addValidator,
  cometBftFolder,
  initCommittee,
  readCommittee,
  resyncValidator,
  validatorFolder,
} from "../../src/committee/setup.js";
import { genesisState } from "../../src/network/protocol/state.js";
import { TRANSACTION } from "../../src/network/protocol/transactions.js";
import { openArchive } from "../../src/network/server/folder.js";
import { rsmt, scratch } from "../rsmt.js";
import { committeeFolder } from "./fixtures.js";

const INSTALL = `go install github.com/cometbft/cometbft/cmd/cometbft@${COMETBFT_VERSION}`;

test("without CometBFT, init works and start says how to install it", () => {
  vi.stubEnv("COMETBFT", join(scratch(), "cometbft"));
  onTestFinished(() => vi.unstubAllEnvs());
  const folder = join(scratch(), "net");
  const { json } = rsmt(["committee", "init", folder, "--validators", "7", "--shards", "2", "--json"]);
  expect([json.threshold, json.validators.length, json.shards.length]).toEqual([5, 7, 2]);
  expect(statSync(validatorFolder(folder, "v6")).mode & 0o077).toBe(0);
  expect(rsmt(["committee", "start", folder])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(INSTALL),
  });
});

test("CometBFT is found where Go installs it, and only in the right version", () => {
  const env = { PATH: scratch(), GOBIN: scratch() };
  const install = (version) =>
    writeFileSync(join(env.GOBIN, "cometbft"), `#!/bin/sh\necho ${version}\n`, { mode: 0o755 });
  expect(() => findCometBft(env)).toThrow(/not installed/);
  install("1.0.1");
  expect(() => findCometBft(env)).toThrow(/is version 1\.0\.1/);
  install("0.38.17");
  expect(() => findCometBft(env)).toThrow(/is version 0\.38\.17/);
  // Two releases report this number, and only Go's record in the program tells them apart.
  const builtFrom = (release) => `0.38.26; exit\nmod\tgithub.com/cometbft/cometbft\t${release}\th1:`;
  install(builtFrom("v0.38.26"));
  expect(() => findCometBft(env)).toThrow(/is version 0\.38\.26/);
  install(builtFrom("v0.38.27"));
  expect(findCometBft(env)).toBe(join(env.GOBIN, "cometbft"));
});

test("each variable finds its place in CometBFT's file, and one that has none is reported", () => {
  const program = join(scratch(), "cometbft");
  const template =
    'log_level = "error"\n[mempool]\nkeep-invalid-txs-in-cache = false\n[tx_index]\n# psql-conn = ""';
  writeFileSync(
    program,
    `#!/bin/sh\nmkdir $CMTHOME/config\necho '${template}' >$CMTHOME/config/config.toml`,
    { mode: 0o755 },
  );
  const log = vi.fn();
  const overrides = operatorSettings(program, log, {
    PATH: process.env.PATH,
    CMT_LOG_LEVEL: "info",
    CMT_MEMPOOL_KEEP_INVALID_TXS_IN_CACHE: "true",
    CMT_TX_INDEX_PSQL_CONN: 'a"\nb',
    CMT_MEMPOOL_SISE: "7",
  });
  expect(log.mock.calls).toEqual([[expect.stringContaining("CMT_MEMPOOL_SISE")]]);

  const { folder, genesis, roster } = committeeFolder();
  const home = validatorFolder(folder, "v0");
  overrides.push({ section: "consensus", key: "create_empty_blocks_interval", value: "1m30.5s" });
  const settings = {
    genesis,
    roster,
    self: roster.validators[0],
    secrets: readValidatorSecrets(home),
    socket: "s",
    overrides,
  };
  expect(configureCometBftHome(cometBftFolder(home), settings).idleMs).toBe(90_500);
  const config = readFileSync(join(cometBftFolder(home), "config", "config.toml"), "utf8");
  expect(config).toMatch(/^[^[]*\nlog_level = "info"\nlog_format = "json"\n/);
  expect(config).toMatch(/\[mempool\][^[]*\nkeep-invalid-txs-in-cache = "true"\nsise = "7"\n/);
  expect(config).toContain('\npsql-conn = "a\\"\\nb"\n');
});

test.each([".ci/run", "docs/committee.md"])("%s installs the pinned release", (path) => {
  expect(readFileSync(new URL(`../../${path}`, import.meta.url), "utf8")).toContain(INSTALL);
});

test.each([{ validators: 0 }, { port: 65_530 }, { retainBlocks: 2 }, { shards: 0 }])(
  "init refuses %o and writes nothing",
  (options) => {
    const folder = join(scratch(), "net");
    expect(() => initCommittee(folder, options)).toThrow(expect.objectContaining({ name: "InputError" }));
    expect(existsSync(folder)).toBe(false);
  },
);

test("a roster that cannot be used is refused with the reason", () => {
  const { folder, roster } = committeeFolder();
  const text = readFileSync(rosterPath(folder), "utf8");
  for (const [from, to, reason] of [
    ['"version": 1', '"version": 2', /expected "version": 1/],
    ['"v1"', '"../v1"', /validators\[1\]\.name/],
    ['"v1"', '"v0"', /v0 is listed twice/],
    [":26703", ":26702", /26702 is listed twice/],
    [":26703", ":70000", /not host:port/],
    [":26703", ':26703\\"\\nunsafe = true', /validators\[0\]\.p2p/],
    ["10000", "1", /retainBlocks/],
    ["{", "", /cannot be used/],
  ]) {
    writeFileSync(rosterPath(folder), text.replace(from, to));
    expect(() => readRoster(folder)).toThrow(reason);
  }
  writeFileSync(rosterPath(folder), `\ufeff${text.replaceAll("\n", "\r\n")}`);
  expect(readRoster(folder)).toEqual(roster);
  writeFileSync(rosterPath(folder), `\ufeff${text}`, "utf16le");
  expect(readRoster(folder)).toEqual(roster);
});

test("the committee's folder does not pass for an empty archive", () => {
  const { folder } = committeeFolder();
  expect(() => openArchive(folder)).toThrow(/each validator has its own archive/);
  expect(openArchive(validatorFolder(folder, "v0")).rounds).toBe(0);
});

test("a validator is added under a new name, at free addresses", () => {
  const { folder } = committeeFolder();
  expect(addValidator(folder, "v4").http).toBe("127.0.0.1:26714");
  expect(addValidator(folder, "far", "[::1]:9000").rpc).toBe("[::1]:9002");
  expect(() => addValidator(folder, "v4")).toThrow(/already/);
  expect(() => addValidator(folder, "../v5")).toThrow(/name/);
  expect(() => addValidator(folder, "v5", "127.0.0.1:26699")).toThrow(/26700 is listed already/);
  expect(readRoster(folder).validators).toHaveLength(6);
});

test("a resync drops the blocks of a stopped validator, but never its last vote", () => {
  const { folder, genesis, roster } = committeeFolder();
  const home = validatorFolder(folder, "v0");
  const [blocks, lastVote] = ["blockstore.db", "priv_validator_state.json"].map((name) =>
    join(cometBftFolder(home), "data", name),
  );
  for (const path of [blocks, lastVote]) writeFileSync(path, "kept");
  const trusted = parseTrustedBlock(`7:${"ab".repeat(32)}`);
  const unlock = lockFolder(home);
  expect(() => resyncValidator(folder, "v0", trusted)).toThrow(/in use/);
  unlock();
  resyncValidator(folder, "v0", trusted);
  expect([existsSync(blocks), readFileSync(lastVote, "utf8")]).toEqual([false, "kept"]);

  const settings = {
    genesis,
    roster,
    self: roster.validators[0],
    secrets: readValidatorSecrets(home),
    socket: "s",
  };
  configureCometBftHome(cometBftFolder(home), settings);
  expect(readFileSync(join(cometBftFolder(home), "config", "config.toml"), "utf8")).toContain(
    "trust_height = 7",
  );
  rmSync(lastVote);
  expect(() => configureCometBftHome(cometBftFolder(home), settings)).toThrow(/could vote twice/);
});

test("approvals of an epoch change add up from host to host", () => {
  const { folder, genesis, roster } = committeeFolder();
  const [{ state }, next, away] = [
    genesisState(genesis),
    readCommittee(roster.validators.slice(1)),
    scratch(),
  ];
  for (const { name } of roster.validators) renameSync(validatorFolder(folder, name), join(away, name));
  let approvals: Uint8Array | undefined;
  for (const name of ["v2", "v2", "v0"]) {
    renameSync(join(away, name), validatorFolder(folder, name));
    approvals = TRANSACTION.encode(approveEpoch(folder, state, next, approvals));
    renameSync(validatorFolder(folder, name), join(away, name));
  }
  expect(TRANSACTION.decode(approvals).votes.map(({ signer }) => signer)).toEqual([2, 0]);
  expect(() => approveEpoch(folder, state, genesis.committee, approvals)).toThrow(/not for these validators/);
});

test("CometBFT that will not stop by itself still ends with its validator", async () => {
  const [program, socket] = [join(scratch(), "cometbft"), join(scratch(), "alive")];
  const stubborn = `process.on("SIGTERM", () => {}); require("node:net").connect(${JSON.stringify(socket)})`;
  writeFileSync(program, `#!${process.execPath}\n${stubborn}`, { mode: 0o755 });
  const server = createServer().listen(socket);
  const module = new URL("../../dist/src/committee/cometbft.js", import.meta.url).href;
  const script = `(await import(process.argv[1])).startCometBft(process.argv[2], "", console.log)`;
  const validator = spawn(process.execPath, ["--input-type=module", "-e", script, module, program]);
  const [engine] = await once(server, "connection");
  onTestFinished(() => {
    engine.destroy();
    server.close();
  });
  engine.resume();
  validator.kill("SIGKILL");
  await expect.poll(() => engine.closed, { timeout: 30_000 }).toBe(true);
});
