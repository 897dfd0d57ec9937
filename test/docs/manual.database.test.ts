import { onTestFinished, test } from "vitest";
import { startPostgres } from "../database/postgres.js";
import { follow, pagesFor } from "./snippets.js";

test.each(pagesFor("database"))("%s runs as written", async (page) => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  await follow(page, postgres.url);
});
