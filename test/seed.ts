import fc from "fast-check";

// Every property run is reproducible. Set SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });
