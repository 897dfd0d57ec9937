/**
 * The small pieces that several sections show: digests, verdicts, links into the book, and downloads.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { ComponentChildren, JSX } from "preact";
import type { Root } from "../../../spec/1-hashing/suite.js";
import { citedIn } from "../../../src/traceability/statements.js";

/** Where the book has each statement, as JSON. The bundler fills it in: finding out takes the checkout. */
declare const BOOK_PATHS: string;
const bookPaths: Record<string, string | undefined> = JSON.parse(BOOK_PATHS);

/** The start of a digest, with a dot whose colour it decides: equal digests look alike. */
export function Digest({ of }: { readonly of: Root }): JSX.Element {
  if (of === null) return <code title="absent">∅</code>;
  const hex = bytesToHex(of);
  return (
    <code class="digest" title={hex} style={{ "--hue": (256 * of[0] + of[1]) % 360 }}>
      {hex.slice(0, 6)}
    </code>
  );
}

export function Cite({ statement }: { readonly statement: string }): JSX.Element {
  const path = bookPaths[citedIn(statement)[0]];
  return path === undefined ? <span>{statement}</span> : <a href={`../${path}`}>{statement}</a>;
}

export function Verdict(props: {
  readonly good: boolean;
  readonly children: ComponentChildren;
}): JSX.Element {
  return <div class={`verdict ${props.good ? "good" : "bad"}`}>{props.children}</div>;
}

export function Facts({ rows }: { readonly rows: readonly (readonly [string, string])[] }): JSX.Element {
  return (
    <dl class="facts">
      {rows.map(([name, fact]) => [<dt key={name}>{name}</dt>, <dd key={`${name} is`}>{fact}</dd>])}
    </dl>
  );
}

export function download(file: File): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
