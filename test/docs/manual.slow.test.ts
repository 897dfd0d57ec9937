import { test } from "vitest";
import { follow, pagesFor } from "./snippets.js";

test.each(pagesFor("slow"))("%s runs as written", (page) => follow(page));
