/**
 * The operator's own settings for CometBFT, given as `CMT_…` variables. CometBFT heeds a variable only if its file
 * has that key, so we write each into the file.
 *
 * @module
 */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Setting {
  /** Empty at the top of the file. */
  readonly section: string;
  readonly key: string;
  readonly value: string;
}

type Place = Omit<Setting, "value">;

const variableOf = ({ section, key }: Place): string =>
  ["CMT", section, key].filter(Boolean).join("_").toUpperCase().replaceAll("-", "_");

/** Every setting in the file that this CometBFT would write for itself. */
function documentedPlaces(program: string, env: NodeJS.ProcessEnv): Place[] {
  const home = mkdtempSync(join(tmpdir(), "rsmt-"));
  try {
    const others = Object.entries(env).filter(([name]) => !name.startsWith("CMT"));
    spawnSync(program, ["init"], { env: { ...Object.fromEntries(others), CMTHOME: home }, timeout: 60_000 });
    let section = "";
    return readFileSync(join(home, "config", "config.toml"), "utf8")
      .split("\n")
      .flatMap((line) => {
        section = /^\[(\w+)\]/.exec(line)?.[1] ?? section;
        const key = /^(?:# )?([a-z][\w-]*) = /.exec(line)?.[1];
        return key === undefined ? [] : { section, key };
      });
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}

/** A variable that CometBFT's own file does not list is passed on too, since a few settings are left out of it. */
export function operatorSettings(
  program: string,
  log: (line: string) => void,
  env: NodeJS.ProcessEnv = process.env,
): Setting[] {
  const variables = Object.keys(env).filter((name) => /^CMT_[A-Z0-9_]+$/.test(name) && name !== "CMT_HOME");
  const places = variables.length === 0 ? [] : documentedPlaces(program, env);
  return variables.map((name) => {
    const value = env[name] ?? "";
    const place = places.find((candidate) => variableOf(candidate) === name);
    if (place !== undefined) return { ...place, value };
    log(`${name} is not among the settings that CometBFT lists, and may have no effect`);
    const words = name.slice("CMT_".length).toLowerCase();
    const section = places.find((other) => other.section && words.startsWith(`${other.section}_`))?.section;
    return { section: section ?? "", key: section ? words.slice(section.length + 1) : words, value };
  });
}

const UNIT_MS: Record<string, number> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
};

/** The milliseconds of a duration as Go writes it, such as `1m30s`. */
export function goDurationMs(text: string): number {
  const parts = [...text.matchAll(/([\d.]+)(ns|us|µs|ms|s|m|h)/g)];
  return parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * UNIT_MS[unit], 0);
}
