/**
 * The front page and the manual: the README and the other pages, with their links turned to the site's pages.
 *
 * @module
 */
import { posix } from "node:path";
import { read } from "./checkout.js";
import { markdown, type Page, sourceUrl } from "./page.js";

const README = read("README.md");

/** The pictures that pages show. They are copied to the same paths in the site. */
export const PICTURE = /^docs\/[^/]+\.(svg|png)$/;
const TOPIC = /^docs\/([^/]+)\.md$/;
/** Pages at the top of the repository, where its host looks for them. */
const GUIDES: Readonly<Record<string, string>> = {
  "CONTRIBUTING.md": "manual/contributing",
  "SECURITY.md": "manual/security-policy",
};

const pathOf = (file: string): string | undefined =>
  GUIDES[file] ?? (TOPIC.test(file) ? file.replace(TOPIC, "manual/$1") : undefined);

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
  if (pathOf(path) !== undefined) return `~/${pathOf(path)}.html${anchor}`;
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

function topic(file: string): Page {
  const text = relinked(read(file), posix.dirname(file));
  const title = /^# (.*)/m.exec(text)?.[1].replaceAll("`", "") ?? file;
  return { title, path: pathOf(file) as string, markdown: text };
}

function contents(title: string, path: string, children: readonly Page[]): Page {
  const list = (pages: readonly Page[], indent: string): string[] =>
    pages.flatMap((page) => [
      `${indent}- [${page.title}](~/${page.path}.html)`,
      ...list(page.children ?? [], `${indent}  `),
    ]);
  return { title, path, markdown: markdown(`# ${title}`, list(children, "").join("\n")), children };
}

/** Its groups and their topics are those of the README's last table. */
export function manual(): Page {
  const rows = README.slice(README.indexOf("## Documentation")).matchAll(/^\| (\w+) \| (\[.*)/gm);
  const groups = [...rows].map(([, need, links]) => {
    const topics = [...links.matchAll(/\]\((.*?)\)/g)].map(([, file]) => topic(file));
    return contents(need, `manual/${need.toLowerCase()}/index`, topics);
  });
  return contents("Manual", "manual/index", groups);
}
