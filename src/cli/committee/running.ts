/**
 * `rsmt committee start` and `rsmt committee validator`, which say where they listen and run until told to stop.
 * Under `--json` that is one line, so that a parent process knows when it has all of it.
 *
 * @module
 */
import { launch } from "../../committee/launcher.js";
import { interruption } from "../progress.js";
import { print, warn } from "../terminal.js";
import { table } from "../text.js";

export function startCommittee(
  folder: string,
  { allowOrigin }: { allowOrigin?: string[] },
  json: boolean,
): Promise<void> {
  // The children are in process groups of their own, which a closing terminal does not reach.
  process.once("SIGHUP", () => process.kill(process.pid, "SIGTERM"));
  return launch(folder, {
    signal: interruption(),
    allowOrigins: allowOrigin,
    log: warn,
    onReady(roles) {
      const rows = roles.map(({ role, name, url, pid }) => [`${role} ${name}`, url, `process ${pid}`]);
      print(json ? [JSON.stringify({ roles })] : ["Running, until interrupted:", ...table(rows)]);
    },
  });
}

export async function validator(folder: string, name: string, json: boolean): Promise<void> {
  const signal = interruption();
  const { runValidator } = await import("../../committee/validator.js");
  await runValidator(folder, name, {
    signal,
    log: (line) => warn(`rsmt: ${line}`),
    onReady: (url) => print([json ? JSON.stringify({ name, url }) : `Serving validator ${name} at ${url}`]),
  });
}
