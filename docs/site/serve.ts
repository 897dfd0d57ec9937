/**
 * `npm run docs:serve [port]`: serves site/ to this machine alone, with the two headers that make its pages
 * cross-origin isolated. Only then may the playground's workers share memory.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import sirv from "sirv";

function fail(message: string): never {
  console.error(`docs:serve: ${message}`);
  process.exit(1);
}

const site = fileURLToPath(new URL("../../site", import.meta.url));
const [port = "8080"] = process.argv.slice(2);
if (!/^\d+$/.test(port) || Number(port) > 65535) fail("a port is a number from 0 to 65535");
if (!existsSync(site)) fail("there is no site yet; `npm run docs` makes it");

const serve = sirv(site, { dev: true });
const server = createServer((request, response) => {
  response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
  response.setHeader("Cross-Origin-Embedder-Policy", "require-corp");
  serve(request, response);
});
server.on("error", ({ message }) => fail(`${message}; name another port, as in \`npm run docs:serve 8081\``));
server.listen(Number(port), "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
