/**
 * The front page and the manual: the README and docs/*.md, with their links turned to the site's pages.
 *
 * @module
 */
import { posix } from "node:path";
import { entriesOf, read } from "./checkout.js";
import { markdown, type Page, sourceUrl } from "./page.js";

const README = read("README.md");

/** The pictures that pages show. They are copied to the same paths in the site. */
export const PICTURE = /^docs\/[^/]+\.(svg|png)$/;
const TOPIC = /^docs\/([^/]+)\.md$/;

const DOORS = [
  [
    "Playground",
    "playground/index",
    "Grow a tree, step through the verifier, attack it, and prove a round in your browser.",
  ],
  ["The book", "book/index", "Each statement of the paper, beside the code that embodies it."],
  ["Traceability", "matrix/index", "From a statement to its code, tests, constraints and vectors, and back."],
  ["Tables and buses", "tables/index", "Every column and constraint of a round's proof."],
  ["Manual", "manual/index", "The command, the library, the network and the formats."],
  ["API", "modules", "What the package exports."],
];

function urlOf(target: string, folder: string): string {
  if (/^([a-z]+:|#)/i.test(target)) return target;
  const [, relative, anchor] = /^([^#]*)(.*)$/.exec(target) as string[];
  const path = posix.join(folder, relative).replace(/\/$/, "");
  if (path === "README.md") return `~/index.html${anchor}`;
  if (TOPIC.test(path)) return `~/${path.replace(TOPIC, "manual/$1.html")}${anchor}`;
  return PICTURE.test(path) ? `~/${path}` : sourceUrl(path) + anchor;
}

/** Code is matched too, so as to be passed over. */
function relinked(text: string, folder: string): string {
  return text.replace(
    /^```[\s\S]*?^```|`[^`\n]*`|(\]\(|^\[[^\]]+\]: +|<img [^>]*?src=")([^\s)"]+)/gm,
    (whole, lead, target) => (lead === undefined ? whole : lead + urlOf(target, folder)),
  );
}

export function frontPage(): string {
  const doors = (
    <div class="doors">
      {DOORS.map(([title, path, text]) => (
        <a href={`~/${path}.html`}>
          <b>{title}</b>
          {text}
        </a>
      ))}
    </div>
  );
  const [opening, ...sections] = relinked(README, "").split(/^(?=## )/m);
  return markdown(opening, doors, ...sections);
}

/** Its topics come in the order in which the README last names them, which is that of its table. */
export function manual(): Page {
  const rank = (file: string): number => (README.includes(file) ? README.lastIndexOf(file) : README.length);
  const children = entriesOf("docs")
    .map(({ path }) => path)
    .filter((file) => TOPIC.test(file))
    .sort((a, b) => rank(a) - rank(b))
    .map((file): Page => {
      const text = relinked(read(file), "docs");
      const title = /^# (.*)/m.exec(text)?.[1].replaceAll("`", "") ?? file;
      return { title, path: file.replace(TOPIC, "manual/$1"), markdown: text };
    });
  const list = children.map(({ title, path }) => `- [${title}](~/${path}.html)`).join("\n");
  return { title: "Manual", path: "manual/index", markdown: markdown("# Manual", list), children };
}
