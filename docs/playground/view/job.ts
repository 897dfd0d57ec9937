/**
 * A section's worker, and the state of the last thing that it was asked.
 *
 * @module
 */
import { useRef, useState } from "preact/hooks";
import type { Progress } from "../../../air/stark/prover.js";
import { ask, type Request, spawn } from "../worker/protocol.js";
import { messageOf } from "./parts.js";

/** The bundle of worker/main.ts. */
declare const WORKER_SOURCE: string;

interface Job<Result> {
  /** At most one of these three is set. */
  readonly progress?: Progress;
  readonly result?: Result;
  readonly error?: string;
  /** Drops whatever is under way, so no answer to an earlier request is ever shown. */
  start(request: Request): void;
  cancel(): void;
}

export function useJob<Result>(): Job<Result> {
  const [state, setState] = useState<Omit<Job<Result>, "start" | "cancel">>({});
  const slot = useRef<{ worker?: Worker; busy?: boolean }>({});

  /** The worker's own workers, and their memory, go with it. */
  function discard(): void {
    const { worker } = slot.current;
    if (worker !== undefined) Object.assign(worker, { onmessage: null, onerror: null }).terminate();
    slot.current = {};
  }

  function cancel(): void {
    if (slot.current.busy) discard();
    setState({});
  }

  async function start(request: Request): Promise<void> {
    cancel();
    setState({ progress: { stage: "starting", fraction: 0 } });
    try {
      const worker = slot.current.worker ?? spawn(WORKER_SOURCE);
      slot.current = { worker, busy: true };
      setState({ result: await ask<Result>(worker, request, (progress) => setState({ progress })) });
      slot.current.busy = false;
    } catch (error) {
      discard();
      setState({ error: messageOf(error) });
    }
  }

  return { ...state, start, cancel };
}
