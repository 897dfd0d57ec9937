/**
 * The checks of Algorithm 2, in the order in which they are made. Their names are what a rejection
 * reports, and do not change.
 *
 * @module
 */
import type { Requirement } from "../support/checks.js";

const rule = (demands: string, statement = "Algorithm 2"): Requirement => ({ statement, demands });

export const TRANSCRIPT_RULES = {
  "empty-batch-roots": rule("an empty batch must leave the root as it was"),
  "empty-batch-transcript": rule("an empty batch must come with an empty transcript"),
  "batch-key": rule("every key of the batch must have the suite's key length"),
  "batch-value": rule("every value of the batch must lie in the suite's value space", "Definition 10"),
  "batch-distinct": rule("the keys of the batch must be distinct"),
  "subtree-digest": rule("an opaque subtree must be a well-formed digest"),
  "opening-depth": rule("an opened junction must lie at a depth below the key length"),
  "opening-region": rule("an opened junction's region must be as long as a key, and zero from its depth on"),
  "opening-digest": rule("an opened junction's children must be well-formed digests"),
  "opened-key": rule("an opened leaf's key must have the suite's key length"),
  "opened-value": rule("an opened leaf's value must lie in the suite's value space", "Definition 10"),
  "batch-overrun": rule("a new leaf must find a binding left in the batch"),
  "junction-depth": rule("a junction must lie at a depth below the key length"),
  "stack-underflow": rule("a junction must find two subtrees on the stack"),
  "coherence-depth": rule("an advised child must lie deeper than its junction", "Definition 10(a)"),
  "coherence-side": rule("an advised child must hang on the side that its region names", "Definition 10(a)"),
  agreement: rule("both children must lie in the same region above their junction", "Definition 10(b)"),
  "advised-child": rule("a junction must have an advised child to take its region from", "Definition 10(b)"),
  confinement: rule("a new junction must not have an opaque child", "Definition 10(c)"),
  "unknown-opcode": rule("an opcode must be S, O, OL, L or N"),
  "batch-consumed": rule("the transcript must place every binding of the batch"),
  "single-root": rule("the transcript must leave exactly one subtree on the stack"),
  "old-root": rule("the transcript must rebuild the old root"),
  "new-root": rule("the transcript must rebuild the new root"),
} as const;

export type TranscriptRule = keyof typeof TRANSCRIPT_RULES;
