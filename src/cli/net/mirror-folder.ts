/**
 * The folder in which a command keeps its copy of someone else's archive.
 *
 * @module
 */
import { existsSync, readdirSync } from "node:fs";
import { equalBytes } from "../../../spec/primitives/bits.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import type { ArchiveSource } from "../../network/protocol/archive-layout.js";
import { parseGenesis } from "../../network/protocol/genesis.js";
import { Archive } from "../../network/server/archive/archive.js";
import { genesisPath, openArchive } from "../../network/server/folder.js";
import { readGenesisFile } from "../genesis-file.js";
import { warn } from "../terminal.js";

export const isUrl = (source: string): boolean => /^https?:\/\//i.test(source);

/** Opens the mirror of a source, or begins it. `from` is the source's name in messages. */
export async function openMirror(
  source: ArchiveSource,
  from: string,
  folder: string,
  genesisFile?: string,
): Promise<Archive> {
  const claimed = await source.file("genesis.json");
  if (claimed === undefined) throw new InputError(`${from} serves no archive`);
  const genesis = parseGenesis(claimed);
  if (genesisFile !== undefined && !equalBytes((await readGenesisFile(genesisFile)).digest, genesis.digest)) {
    throw new Rejection("network", `${from} is of another network`);
  }
  if (existsSync(genesisPath(folder))) return openArchive(folder, genesis);
  if (existsSync(folder) && readdirSync(folder).length > 0) {
    throw new InputError(`${folder} is neither empty nor an archive`);
  }
  if (genesisFile === undefined) warn("rsmt: without --genesis, the source's own genesis is taken on trust");
  return new Archive(folder, genesis);
}
