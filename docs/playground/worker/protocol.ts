/**
 * The messages between the page and its workers. A worker takes one request at a time.
 *
 * @module
 */
import type { ProfileName } from "../../../air/profiles.js";
import type { Progress } from "../../../air/stark/prover.js";
import { memoize } from "../../../fri/support/memo.js";
import type { Round } from "../../../spec/3-transcripts/round.js";

export interface ProveRequest {
  readonly job: "prove";
  /** A round, or the number of sample keys to put in the empty tree. */
  readonly round: Round | number;
  readonly profile: ProfileName;
  /** More than one needs cross-origin isolation. */
  readonly threads: number;
}

export interface Proved {
  readonly proof: Uint8Array<ArrayBuffer>;
  readonly facts: [name: string, fact: string][];
}

export interface VerifyRequest {
  readonly job: "verify";
  readonly file: File;
  readonly genesis: File | undefined;
  /** A root that the visitor trusts: 64 hex digits, "none", or nothing. */
  readonly root: string;
  /** The least round that the visitor takes, in decimal, or nothing. */
  readonly minRound: string;
}

export interface Finding {
  /** "undecided" if the file could not be judged, as when its genesis is missing. */
  readonly verdict: "valid" | "rejected" | "undecided";
  readonly claim: string;
  readonly facts: [name: string, fact: string][];
  /** What was left unchecked. */
  readonly caveat?: string;
}

export type Request = ProveRequest | VerifyRequest;
type Reply = { progress: Progress } | { result: Proved | Finding } | { error: string };

const urlOf = memoize((source: string) =>
  URL.createObjectURL(new Blob([source], { type: "text/javascript" })),
);

/** A worker's script is a string in its parent's, since a page under file:// may load no other. */
export function spawn(source: string): Worker {
  return new Worker(urlOf(source));
}

/** Posts a message, and waits for the result. */
export function ask<Result>(
  worker: Worker,
  message: unknown,
  onProgress?: (progress: Progress) => void,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    worker.onerror = (event) => reject(new Error(event.message ?? "the worker did not start"));
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("progress" in data) onProgress?.(data.progress);
      else if ("error" in data) reject(new Error(data.error));
      else resolve(data.result as Result);
    };
    worker.postMessage(message);
  });
}

/** The worker's side of `ask`. */
export function answer<Message>(work: (message: Message) => unknown): void {
  const report = (error: unknown): void =>
    postMessage({ error: error instanceof Error ? error.message : error });
  self.onmessageerror = () => report("the worker could not read its message");
  self.onmessage = async ({ data }: MessageEvent<Message>) => {
    try {
      postMessage({ result: await work(data) });
    } catch (error) {
      report(error);
    }
  };
}
