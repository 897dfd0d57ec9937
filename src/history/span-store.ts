/**
 * The spans that are proved and not yet part of a checkpoint, in the archive's folder `spans/`. They are what a fold
 * resumes from. Nothing depends on them: one that is damaged or deleted is proved again.
 *
 * @module
 */
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex } from "@noble/hashes/utils.js";
import {
  asDigest,
  type FoldState,
  nativeSponge,
  type ProvedSpan,
  type Span,
  stateDigest,
} from "../../recursion/history/state.js";
import { verifySpan } from "../../recursion/history/verifier.js";
import type { Ext } from "../../spec/primitives/extension.js";
import { Rejection } from "../../spec/support/rejection.js";
import { readIfPresent, writeDurably } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { MAX_SPAN_BYTES, SPAN } from "./jobs.js";

export function nameOfState(state: FoldState<Ext>): string {
  return bytesToHex(asDigest(stateDigest(nativeSponge(), state)));
}

export class SpanStore {
  readonly #folder: string;

  /** The caller holds the archive's fold lock. */
  constructor(archiveFolder: string) {
    this.#folder = join(archiveFolder, "spans");
  }

  /** The spans that verify and are wanted. All other files are deleted. */
  load(isWanted: (span: Span) => boolean): ProvedSpan[] {
    const names = existsSync(this.#folder) ? readdirSync(this.#folder) : [];
    return names.flatMap((name) => {
      const path = join(this.#folder, name);
      try {
        const span = SPAN.decode(readIfPresent(path, MAX_SPAN_BYTES) ?? new Uint8Array());
        if (path === this.#pathOf(span) && isWanted(span)) {
          verifySpan(span);
          return [span];
        }
      } catch (error) {
        if (!(error instanceof Rejection || error instanceof InputError)) throw error;
      }
      rmSync(path, { force: true, recursive: true });
      return [];
    });
  }

  save(span: ProvedSpan): void {
    writeDurably(this.#pathOf(span), SPAN.encode(span));
  }

  remove(span: Span): void {
    rmSync(this.#pathOf(span), { force: true });
  }

  #pathOf({ from, to }: Span): string {
    return join(this.#folder, `${nameOfState(from)}-${nameOfState(to)}`);
  }
}
