/**
 * One validator: this process, with the replica, the archive and the HTTP service, and CometBFT as its child.
 * The two end together, as CometBFT's recovery expects.
 *
 * @module
 */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { ProofVerifier } from "../../spec/9-network/round.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { lockFolder } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { messageOf, Unavailable } from "../network/protocol/errors.js";
import { Archive } from "../network/server/archive/archive.js";
import { verifierCrew } from "../network/server/core/side-by-side.js";
import { archiveFolder, readGenesis } from "../network/server/folder.js";
import { listen } from "../network/server/http/server.js";
import { proofVerifier } from "../verifiers/consistency.js";
import { serveAbci } from "./abci.js";
import { coreApplication } from "./application.js";
import { Archivist } from "./archivist.js";
import { broadcast, cometBftStatus, startCometBft } from "./cometbft.js";
import { configureCometBftHome } from "./cometbft-home.js";
import { readCometBftEntry } from "./cometbft-log.js";
import { findCometBft } from "./cometbft-release.js";
import { operatorSettings } from "./cometbft-settings.js";
import { cometBftKeyRefusal } from "./executor.js";
import { identityOf, readValidatorSecrets } from "./keys.js";
import { Monitor } from "./monitor.js";
import { type Colleague, followRoster, remoteValidator } from "./peers.js";
import { Replica } from "./replica.js";
import { memberNamed, readRoster, splitAddress } from "./roster.js";
import { validatorService } from "./service.js";
import { cometBftFolder, replicaFolder, validatorFolder } from "./setup.js";
import { standingRoute } from "./standing.js";

interface ValidatorOptions {
  /** Stops the validator. */
  signal: AbortSignal;
  /** Called once both the service and CometBFT listen. */
  onReady?(url: string): void;
  /** Hears of CometBFT's errors, and of trouble that the validator is working around. */
  log?(line: string): void;
  /** That of the genesis by default. With any other this validator is one of the faulty. */
  verify?: ProofVerifier;
}

const COMETBFT_GRACE_MS = 5000;

/** Some systems allow little more for the path of a Unix socket. */
const MAX_SOCKET_PATH_BYTES = 100;

type Defer = (undo: () => unknown) => void;

/** A free path in a folder that only this user can enter. */
function socketPath(home: string, defer: Defer): string {
  const path = resolve(home, "abci.sock");
  rmSync(path, { force: true });
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return path;
  const nearer = mkdtempSync(join(tmpdir(), "rsmt-"));
  defer(() => rmSync(nearer, { recursive: true, force: true }));
  return join(nearer, "abci.sock");
}

/** Runs a validator until the signal aborts. Throws if it cannot start, or if either half fails. */
export async function runValidator(folder: string, name: string, options: ValidatorOptions): Promise<void> {
  const undoing: (() => unknown)[] = [];
  try {
    await run(folder, name, options, (undo) => undoing.unshift(undo));
  } finally {
    for (const undo of undoing) await undo();
  }
}

async function run(folder: string, name: string, options: ValidatorOptions, defer: Defer): Promise<void> {
  const [genesis, roster] = [readGenesis(folder), readRoster(folder)];
  const { onReady, log = () => {}, verify = proofVerifier(genesis) } = options;
  const self = memberNamed(roster.validators, name);
  const home = validatorFolder(folder, name);
  const secrets = readValidatorSecrets(home);
  const { key, engineKey, nodeId } = identityOf(secrets);
  if (!equalBytes(key, self.key) || !equalBytes(engineKey, self.engineKey) || nodeId !== self.nodeId) {
    throw new InputError(`the keys in ${home} are not those that committee.json lists for ${name}`);
  }
  if (cometBftKeyRefusal(genesis.committee) !== null) {
    throw new InputError("the genesis gives its validators no CometBFT keys: it is of an embedded core");
  }
  const program = findCometBft();
  defer(lockFolder(home));

  const failure = new AbortController();
  const ending = AbortSignal.any([options.signal, failure.signal]);
  const replica = new Replica(
    replicaFolder(home),
    new Archive(archiveFolder(home), genesis),
    secrets.rounds,
    verify,
  );
  if (options.verify === undefined) {
    const verifiers = verifierCrew(log);
    replica.verifiers = verifiers;
    defer(() => verifiers.close());
  }
  const members = followRoster(folder);
  const colleagues = (): Colleague[] =>
    members()
      .filter((other) => other.name !== name)
      .map(remoteValidator);
  const archivist = new Archivist(replica, colleagues, verify, log);

  const service = validatorService(replica, archivist, (transaction) =>
    broadcast(self.rpc, transaction, ending).catch((error) => {
      throw new Unavailable(messageOf(error));
    }),
  );
  const socket = socketPath(home, defer);
  const overrides = operatorSettings(program, log);
  const configured = configureCometBftHome(cometBftFolder(home), {
    genesis,
    roster,
    self,
    secrets,
    socket,
    overrides,
  });
  const monitor = new Monitor({ self, members, replica, archivist, log, ...configured });
  const health = {
    troubles: () => monitor.standing.troubles,
    routes: [standingRoute(() => monitor.standing)],
  };
  const listener = await listen({ ...service, ...health }, { ...splitAddress(self.http), log });
  defer(() => listener.close());

  defer(
    await serveAbci(
      coreApplication(replica, roster.retainBlocks, log),
      socket,
      (error) => failure.abort(error),
      (block) => replica.verifyAhead(block),
    ),
  );
  let lastWords = "";
  const cometBft = startCometBft(program, cometBftFolder(home), (line) => {
    const entry = readCometBftEntry(line);
    lastWords = process.env.CMT_LOG_FORMAT === "json" ? line : entry.text;
    if (!ending.aborted) log(`CometBFT: ${lastWords}`);
    if (entry.failure !== undefined) failure.abort(new Error(entry.failure));
    if (entry.failedToSign) monitor.noteSigningFailure();
  });
  defer(() => cometBft.stop(COMETBFT_GRACE_MS));
  cometBft.ended.then((how) => failure.abort(new Error(`CometBFT ${how}${lastWords && `: ${lastWords}`}`)));

  const archiving = archivist.run(ending);
  while (
    !ending.aborted &&
    !(await cometBftStatus(self.rpc, ending).then(
      (status) => status.nodeId === nodeId,
      () => false,
    ))
  ) {
    await sleep(100);
  }
  if (!ending.aborted) onReady?.(listener.url);
  await Promise.all([archiving, monitor.run(ending)]);
  if (!options.signal.aborted) throw failure.signal.reason;
}
