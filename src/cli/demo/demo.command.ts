import type { Command } from "commander";
import { reporting, wantsJson } from "../report.js";
import { examples } from "../text.js";

export function registerDemo(program: Command): void {
  program
    .command("demo")
    .description("run the whole story on a bundled example")
    .addHelpText("after", examples("rsmt demo"))
    .action(reporting(async (_, command) => (await import("./run.js")).runDemo(!wantsJson(command))));
}
