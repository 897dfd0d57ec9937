/**
 * Long work: a progress bar on standard error when that is a terminal, and a way to be told of Ctrl-C.
 *
 * @module
 */
import { printable } from "./terminal.js";

const BAR_CELLS = 24;
let drawn = "";

/** Draws the bar at a fraction between 0 and 1. It is cleared when the command reports or fails. */
export function showProgress(label: string, fraction: number): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
  const share = Math.min(1, Math.max(0, fraction));
  const bar = "█".repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, "░");
  const line = `${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${printable(label)}`;
  if (line === drawn) return;
  drawn = line;
  // A line that wraps could not be drawn over.
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
}

export function clearProgress(): void {
  if (drawn !== "") process.stderr.write("\r\x1b[K");
  drawn = "";
}

let controller: AbortController | undefined;

/**
 * A signal that aborts on the first SIGINT or SIGTERM; a second one ends the process at once.
 * Until a command asks for it, either signal ends the process, so ask only for work that heeds it.
 */
export function interruption(): AbortSignal {
  if (controller === undefined) {
    controller = new AbortController();
    const abort = (): void => {
      process.off("SIGINT", abort).off("SIGTERM", abort);
      controller?.abort();
    };
    process.on("SIGINT", abort).on("SIGTERM", abort);
  }
  return controller.signal;
}
