/**
 * Runs typedoc on the package's entry points, with our pages among its own: one navigation, one search.
 *
 * @module
 */
import { join } from "node:path";
import {
  Application,
  DocumentReflection,
  JSX,
  KindRouter,
  PageEvent,
  type ProjectReflection,
  type Reflection,
  ReflectionKind,
} from "typedoc";
import { ROOT, read } from "./checkout.js";
import type { Page } from "./page.js";

/** The source of each module that the package exports, with the name under which it is imported. */
function entryPoints(): Map<string, string> {
  const { name, exports } = JSON.parse(read("package.json"));
  const points = Object.entries(exports).flatMap(([subpath, target]): [string, string][] => {
    const built = /"\.\/dist\/([^"]+)\.js"/.exec(JSON.stringify(target));
    return built === null ? [] : [[`${built[1]}.ts`, name + subpath.slice(1)]];
  });
  return new Map(points);
}

export async function renderSite(out: string, frontPage: string, pages: readonly Page[]): Promise<void> {
  const points = entryPoints();
  const app = await Application.bootstrap({
    name: "Unicity aggregation layer",
    entryPoints: [...points.keys()].map((file) => join(ROOT, file)),
    alwaysCreateEntryPointModule: true,
    tsconfig: join(ROOT, "tsconfig.json"),
    skipErrorChecking: true,
    excludeTags: ["@statement", "@implements"],
    excludePrivate: true,
    excludeExternals: true,
    readme: "none",
    disableGit: true,
    displayBasePath: ROOT,
    sourceLinkTemplate: "~/source/{path}.html#L{line}",
    router: "site",
    customCss: join(ROOT, "docs/site/site.css"),
    favicon: join(ROOT, "docs/site/favicon.svg"),
    highlightLanguages: [
      "typescript",
      "javascript",
      "json",
      "jsonc",
      "bash",
      "console",
      "rust",
      "python",
      "csv",
      "toml",
      "yaml",
      "http",
    ],
    navigation: { includeFolders: false },
    headings: { readme: false, document: false },
    includeHierarchySummary: false,
    hideGenerator: true,
    githubPages: false,
    logLevel: "Warn",
  });
  app.options.setValue("blockTags", [...app.options.getValue("blockTags"), "@statement", "@implements"]);
  const project = await app.convert();
  if (project === undefined) throw new Error("typedoc could not read the entry points");

  const paths = new Map<Reflection, string>();
  const add = (parent: ProjectReflection | DocumentReflection, page: Page): void => {
    const document = new DocumentReflection(page.title, parent, [{ kind: "text", text: page.markdown }], {});
    project.registerReflection(document, undefined, undefined);
    parent.addChild(document);
    paths.set(document, page.path);
    for (const child of page.children ?? []) add(document, child);
  };
  project.readme = [{ kind: "text", text: frontPage }];
  for (const page of pages) add(project, page);
  const modules = project.getChildrenByKind(ReflectionKind.Module);
  for (const module of modules) module.name = points.get(module.sources?.[0].fileName ?? "") ?? module.name;
  // What a class inherits from the language has no page of source here.
  for (const member of Object.values(project.reflections)) {
    if (member.isDeclaration() || member.isSignature()) {
      member.sources = member.sources?.filter(({ fileName }) => !fileName.includes("node_modules/"));
    }
  }
  // The manual and the book come first, and the source last.
  const documents = project.documents ?? [];
  project.childrenIncludingDocuments = [...documents.slice(0, -1), ...modules, ...documents.slice(-1)];

  class Router extends KindRouter {
    protected override getIdealBaseName(reflection: Reflection): string {
      return paths.get(reflection) ?? `api/${super.getIdealBaseName(reflection)}`;
    }
  }
  app.renderer.defineRouter("site", Router);
  app.options.setValue("navigationLinks", { Playground: "~/playground/index.html" });
  app.renderer.hooks.on("head.end", ({ page, relativeURL }) =>
    page.url.startsWith("book/")
      ? JSX.createElement("link", { rel: "stylesheet", href: relativeURL("assets/katex/katex.min.css") })
      : JSX.createElement(JSX.Fragment, null),
  );
  app.renderer.on(PageEvent.END, (page) => {
    const up = "../".repeat(page.url.split("/").length - 1);
    page.contents = page.contents
      ?.replace(/(<(?:a|img) [^<>]*?\b(?:href|src)=")~\//g, `$1${up}`)
      // The theme's script puts its icons in the page. Under file://, their own file may not be loaded.
      .replace(/<use href="[^"#]*#/g, '<use href="#');
  });
  await app.generateDocs(project, out);
  if (app.logger.hasErrors()) throw new Error("typedoc could not write the site");
}
