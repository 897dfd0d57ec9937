/**
 * Another implementation, as a program that reads a question a line and writes a reply a line. It may crash,
 * hang or babble: each of those fails one case, and the program is started afresh for the next.
 *
 * @module
 */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { within } from "../base/deadline.js";
import { InputError } from "../base/input-error.js";
import { decode } from "./case-file.js";
import { brief, type Question, type Reply, reply } from "./judge.js";

const MAX_REPLY_CHARACTERS = 1 << 22;
const LOG_CHARACTERS = 400;
const GRACE_MS = 1000;
/** What a POSIX shell exits with when it finds no such command, or cannot execute it. */
const NOT_RUNNABLE = [126, 127];
const HAS_GROUPS = process.platform !== "win32";

/** The program did not reply as the protocol asks, and has been stopped. */
export class Breakdown extends Error {}

export class ProgramUnderTest {
  readonly #command: string;
  readonly #seconds: number;
  #running: Running | undefined;
  #hasReplied = false;

  /** `command` is a line for the shell. `seconds` is the time allowed for each reply. */
  constructor(command: string, seconds: number) {
    this.#command = command;
    this.#seconds = seconds;
  }

  async ask(question: Question, signal?: AbortSignal): Promise<Reply> {
    signal?.throwIfAborted();
    this.#running ??= new Running(this.#command);
    const running = this.#running;
    try {
      const answer = parseReply(await running.exchange(JSON.stringify(question), this.#seconds, signal));
      if (answer.id !== question.id) throw new Breakdown(`replied to "${brief(answer.id, 80)}" instead`);
      this.#hasReplied = true;
      return answer;
    } catch (error) {
      running.kill();
      this.#running = undefined;
      if (!(error instanceof Breakdown)) throw error;
      const log = running.log.trim().replace(/\s+/g, " ");
      if (!this.#hasReplied && NOT_RUNNABLE.includes(running.child.exitCode ?? 0)) {
        throw new InputError(`cannot run the command: ${log || error.message}`);
      }
      throw log === "" ? error : new Breakdown(`${error.message}; its standard error ends: ${log}`);
    }
  }

  /** Closes the program's input, and stops it if it does not take the hint. */
  async close(): Promise<void> {
    await this.#running?.finish();
    this.#running = undefined;
  }
}

function parseReply(line: string): Reply {
  try {
    return decode(reply, JSON.parse(line), "wrote a malformed reply");
  } catch (error) {
    if (error instanceof InputError) throw new Breakdown(error.message);
    throw new Breakdown(`wrote "${brief(line, 80)}", which is not JSON (logs belong on standard error)`);
  }
}

/** One life of the program. */
class Running {
  /** The end of what it has written to standard error since the last question. */
  log = "";
  readonly child: ChildProcessWithoutNullStreams;
  /** Says how it ended. */
  readonly #closed: Promise<string>;
  readonly #output: AsyncIterator<string>;
  #unread = "";

  constructor(command: string) {
    // In a process group of its own, so that whatever the shell started can be stopped with it.
    this.child = spawn(command, { shell: true, detached: HAS_GROUPS });
    process.once("exit", this.kill);
    // A program that has died is reported when it closes, not when a write to it fails.
    this.child.stdin.on("error", () => {});
    this.#output = this.child.stdout.setEncoding("utf8")[Symbol.asyncIterator]();
    this.child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.log = (this.log + text).slice(-LOG_CHARACTERS);
    });
    this.#closed = once(this.child, "close").then(
      ([status, signal]) => (signal === null ? `exited with status ${status}` : `was ended by ${signal}`),
      (error) => `could not start (${error.message})`,
    );
  }

  /** Writes a line, and waits for the next line that is not blank. */
  async exchange(request: string, seconds: number, signal?: AbortSignal): Promise<string> {
    this.log = "";
    this.child.stdin.write(`${request}\n`);
    const line = await within(1000 * seconds, signal, (end) =>
      Promise.race([this.#line(), once(end, "abort")]),
    );
    signal?.throwIfAborted();
    if (typeof line === "string") return line;
    throw new Breakdown(`gave no reply within ${seconds} s (does it flush its output after each line?)`);
  }

  async #line(): Promise<string> {
    while (!this.#unread.includes("\n")) {
      if (this.#unread.length > MAX_REPLY_CHARACTERS) {
        throw new Breakdown(`wrote more than ${MAX_REPLY_CHARACTERS} characters on one line`);
      }
      const { done, value } = await this.#output.next();
      if (done) throw new Breakdown(`${await this.#closed} before it replied`);
      this.#unread = (this.#unread + value).trimStart();
    }
    const [line] = this.#unread.split("\n", 1);
    this.#unread = this.#unread.slice(line.length).trimStart();
    return line;
  }

  async finish(): Promise<void> {
    this.child.stdin.end();
    await Promise.race([this.#closed, sleep(GRACE_MS, undefined, { ref: false })]);
    this.kill();
  }

  readonly kill = (): void => {
    process.off("exit", this.kill);
    const { pid, stdin, stdout, stderr } = this.child;
    for (const stream of [stdin, stdout, stderr]) stream.destroy();
    try {
      if (pid !== undefined) process.kill(HAS_GROUPS ? -pid : pid, "SIGKILL");
    } catch {
      // It has ended already.
    }
  };
}
