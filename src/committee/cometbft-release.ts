/**
 * Finding a CometBFT that a validator can run on.
 *
 * @module
 */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { InputError } from "../base/input-error.js";

/** Of the line 0.38, which speaks ABCI 2.0. Before this one, a single validator could halt the chain. */
const OLDEST_PATCH = 27;

/** The release against which the adapter is written and tested. */
export const COMETBFT_VERSION = `v0.38.${OLDEST_PATCH}`;

const INSTALL = `go install github.com/cometbft/cometbft/cmd/cometbft@${COMETBFT_VERSION}`;

/** The release that Go recorded in a program when it built it. A wrapper or a build from a checkout has none. */
function recordedVersion(program: string): string | undefined {
  try {
    const bytes = readFileSync(program);
    const at = bytes.indexOf("\nmod\tgithub.com/cometbft/cometbft\tv0.38.");
    return at < 0 ? undefined : /\tv(0\.38\.\d+)\t/.exec(bytes.toString("latin1", at, at + 60))?.[1];
  } catch {
    return undefined;
  }
}

/** The program that `COMETBFT` names, or else the one on the path, or else the one that `go install` left. */
export function findCometBft(env: NodeJS.ProcessEnv = process.env): string {
  const goBin = env.GOBIN || join(env.GOPATH?.split(delimiter)[0] || join(homedir(), "go"), "bin");
  const name = env.COMETBFT || "cometbft";
  const folders = [...(env.PATH?.split(delimiter).filter(Boolean) ?? []), ...(env.COMETBFT ? [] : [goBin])];
  let found = env.COMETBFT ? `COMETBFT names ${env.COMETBFT}, which does not run` : "it is not installed";
  for (const program of name.includes("/") ? [name] : folders.map((folder) => join(folder, name))) {
    const { status, stdout } = spawnSync(program, ["version"], { env, encoding: "utf8", timeout: 30_000 });
    if (status !== 0) continue;
    let version = stdout.trim().slice(0, 40);
    // v0.38.27 reports the number of the release before it.
    if (/^0\.38\.26\b/.test(version)) version = recordedVersion(program) ?? "0.38.27";
    if (Number(/^0\.38\.(\d+)/.exec(version)?.[1]) >= OLDEST_PATCH) return program;
    found = `${program} is version ${version}`;
  }
  throw new InputError(
    `a validator needs CometBFT ${COMETBFT_VERSION} or a later 0.38, but ${found}. Install it with: ${INSTALL}`,
  );
}
