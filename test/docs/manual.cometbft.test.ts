import { test } from "vitest";
import { follow, pagesFor } from "./snippets.js";

test.each(pagesFor("committee"))("%s runs as written", (page) => follow(page));
