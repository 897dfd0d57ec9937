import type { Backend, Column, Job } from "../../fri/backends/backend.js";
import type { Cosets } from "../../fri/merkle/prover.js";

/**
 * The prover joins columns on one coset and extends the result, which is right only if they have low degree. On this
 * backend it joins them on every coset, as a cheat would who had committed to something else.
 */
export function joiningEverywhere(backend: Backend, committed: () => readonly Cosets[]): Backend {
  let joins: readonly Job[] = [];
  return {
    ...backend,
    async run(jobs) {
      const extensions = jobs.filter((job) => job.kind === "extend");
      if (extensions.length === 0) {
        joins = jobs;
        return backend.run(jobs);
      }
      const matrices = [
        ...committed(),
        ...extensions.map(({ sources, targets }) => [sources, ...targets.map(({ columns }) => columns)]),
      ];
      const onCoset = (column: Column, c: number) => {
        const cosets = matrices.find(([first]) => first.includes(column));
        return cosets[c][cosets[0].indexOf(column)];
      };
      for (let c = 1; c < matrices[0].length; c++) {
        await backend.run(
          joins.map((job) => ({ ...job, columns: job.columns.map((one) => onCoset(one, c)) })),
        );
      }
    },
  };
}
