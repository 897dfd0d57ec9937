import type { Command } from "commander";
import { type Report, reporting } from "../report.js";
import { examples } from "../text.js";
import { openFile } from "./open.js";

export function registerInspect(program: Command): void {
  program
    .command("inspect")
    .description("show what a file holds, without verifying it")
    .argument("<file>", "the file, or - for standard input")
    .addHelpText("after", examples("rsmt inspect round.proof", "rsmt inspect key.cert --json"))
    .action(reporting(inspect));
}

async function inspect(path: string): Promise<Report> {
  const { bytes, kind, handler } = await openFile(path);
  const report = await handler.inspect(bytes);
  return { ...report, json: { kind, bytes: bytes.length, ...report.json } };
}
