/** Large shards for the benchmark. Proving a million keys takes many minutes, so a core takes the shard's word for them. */
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { randomBatch } from "../../src/base/measure.js";
import { lmdbStore } from "../../src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../../src/dictionary/tree/state.js";
import { signTransaction } from "../../src/network/protocol/transactions.js";
import { EmbeddedCore } from "../../src/network/server/core/embedded.js";
import { readGenesis, readSecrets, shardFolder } from "../../src/network/server/folder.js";
import { certifiedRecord } from "../../src/network/server/shard/records.js";

const FILL = 500_000;

/** Makes the store in a folder hold so many keys. */
export async function fillStore(folder: string, keys: number): Promise<void> {
  const state = new StoredState(lmdbStore(folder));
  while (state.tree().size < keys) {
    state.commit({ merge: state.tree().merge(randomBatch(Math.min(FILL, keys - state.tree().size))) });
  }
  await state.close();
}

/** Gives a new network's shard a copy of a store, certified, and with no log: as release 0.1 would have left it. */
export async function install(store: string, network: string): Promise<void> {
  copyFileSync(join(store, "data.mdb"), join(shardFolder(network, ""), "data.mdb"));
  await certifyStore(network);
}

/** Has the core of a new network certify whatever its shard's store holds. */
export async function certifyStore(network: string): Promise<void> {
  const [genesis, shard] = [readGenesis(network), shardFolder(network, "")];
  const state = new StoredState(lmdbStore(shard));
  const roots = { oldRoot: null, newRoot: state.tree().root as Uint8Array };
  const update = {
    kind: "update",
    prefix: "",
    ...roots,
    opening: state.tree().top(),
    proof: new Uint8Array(),
  } as const;
  const core = new EmbeddedCore(network, genesis, () => roots);
  const certified = await core.submit(signTransaction(genesis, update, readSecrets(shard)[0]));
  state.commit(certifiedRecord("", certified));
  await Promise.all([core.close(), state.close()]);
}
