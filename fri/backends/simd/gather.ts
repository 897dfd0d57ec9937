/**
 * Between records and columns.
 *
 * @module
 */
import { forRange, hold, loadInt, type Routine, routine, storeInt, when } from "./emit.js";

export const GATHER_TILE_ROWS = 256;
export const COLLECT_COLUMNS = 32;

export function gatherKernels(): Record<string, Routine> {
  // A tile of rows a task. The tile's records stay in cache while its columns are written.
  const gather = routine((task, _scratch, source, stride, picks, count, outputs, width, rows) => {
    const start = hold(task.mul(4 * GATHER_TILE_ROWS));
    const end = hold(start.add(4 * GATHER_TILE_ROWS).min(rows.mul(4)));
    const picked = hold(count.mul(4).min(end));
    forRange(0, width.mul(4), 4, (i) => {
      const [column, word] = [loadInt(outputs.add(i)), hold(source.add(i))];
      when(start.below(picked), () =>
        forRange(start, picked, 4, (r) =>
          storeInt(column.add(r), 0, loadInt(word.add(loadInt(picks.add(r)).mul(stride)))),
        ),
      );
      when(picked.below(end), () =>
        forRange(start.below(picked).choose(picked, start), end, 4, (r) => storeInt(column.add(r), 0, 0)),
      );
    });
  });
  // A few columns a task. Nearly every read misses the cache, so the loop does nothing else.
  const collect = routine((task, _scratch, columns, width, picks, places, count, output) => {
    const first = hold(task.mul(COLLECT_COLUMNS));
    forRange(first.mul(4), first.add(COLLECT_COLUMNS).min(width).mul(4), 4, (i) => {
      const [column, word] = [loadInt(columns.add(i)), hold(output.add(i))];
      forRange(0, count.mul(4), 4, (n) =>
        storeInt(
          word.add(loadInt(places.add(n)).mul(4)),
          0,
          loadInt(column.add(loadInt(picks.add(n)).mul(4))),
        ),
      );
    });
  });
  return { gather, collect };
}
