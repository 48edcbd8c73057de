import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** The pages that explain the diagnostics. Each code has a section headed `## code`. */
export class Manual {
  private links?: Map<string, string>;

  constructor(private readonly folder: string) {}

  /** The address of the code's section, in the form in which an editor opens a file at a line. */
  linkFor(code: string): string | undefined {
    this.links ??= this.index();
    return this.links.get(code);
  }

  private index(): Map<string, string> {
    const links = new Map<string, string>();
    const pages = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => name.endsWith(".md")) : [];
    // The codes that every area uses are explained most generally on the page of the language.
    for (const page of pages.sort((a, b) => Number(a === "language.md") - Number(b === "language.md"))) {
      const path = join(this.folder, page);
      readFileSync(path, "utf8")
        .split("\n")
        .forEach((line, index) => {
          if (line.startsWith("## ")) links.set(line.slice(3).trim(), `${pathToFileURL(path).href}#L${index + 1}`);
        });
    }
    return links;
  }
}
