import { defineConfig } from "vitest/config";

const shared = { setupFiles: ["test/seed.ts"], testTimeout: 600_000, hookTimeout: 600_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: "fast",
          include: ["test/**/*.test.ts"],
          exclude: ["**/*.{slow,browser,cometbft,package,formal,database}.test.ts"],
        },
      },
      { test: { ...shared, name: "slow", include: ["test/**/*.slow.test.ts"] } },
      { test: { ...shared, name: "browser", include: ["test/**/*.browser.test.ts"] } },
      { test: { ...shared, name: "package", include: ["test/**/*.package.test.ts"] } },
      { test: { ...shared, name: "committee", include: ["test/**/*.cometbft.test.ts"] } },
      { test: { ...shared, name: "database", include: ["test/**/*.database.test.ts"] } },
      { test: { ...shared, name: "formal", include: ["test/**/*.formal.test.ts"] } },
    ],
  },
});
