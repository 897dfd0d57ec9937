/**
 * What `--core` names.
 *
 * @module
 */
import { committeeLink } from "../../committee/peers.js";
import { remoteCore } from "../../network/client/remote.js";
import type { CoreLink } from "../../network/protocol/core-link.js";

/** A core at these URLs, or for the word `committee`, the one that the network's folder lists. */
export function coreAt(folder: string, urls: readonly string[]): CoreLink {
  return urls.join() === "committee" ? committeeLink(folder) : remoteCore(...urls);
}
