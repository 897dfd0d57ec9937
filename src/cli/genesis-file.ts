/**
 * The genesis file that `--genesis` names.
 *
 * @module
 */
import type { Genesis } from "../../spec/9-network/genesis.js";
import { InputError } from "../base/input-error.js";
import { MAX_GENESIS_BYTES, parseGenesis } from "../network/protocol/genesis.js";
import { readInput } from "./files.js";

export async function readGenesisFile(path: string | undefined): Promise<Genesis> {
  if (path === undefined)
    throw new InputError("this file is checked against its network's genesis: add --genesis");
  return parseGenesis(await readInput(path, MAX_GENESIS_BYTES));
}
