import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { filepath, page } from "../scripts/function-reference";
import { runSof } from "./support/sof";

function filesIn(folder: string, extension: string): string[] {
  const names = existsSync(folder) ? (readdirSync(folder, { recursive: true }) as string[]) : [];
  return names
    .filter((name) => name.endsWith(extension))
    .sort()
    .map((name) => join(folder, name));
}

const read = (path: string) => readFileSync(path, "utf8");

function nodesOf(node: ts.Node, all: ts.Node[] = []): ts.Node[] {
  all.push(node);
  node.forEachChild((child) => void nodesOf(child, all));
  return all;
}

/** The texts that an expression may be. */
function textsOf(node: ts.Node | undefined): string[] {
  if (node !== undefined && ts.isConditionalExpression(node))
    return [...textsOf(node.whenTrue), ...textsOf(node.whenFalse)];
  return node !== undefined && ts.isStringLiteral(node) ? [node.text] : [];
}

/** Every text in src that is given to a parameter, property or constant named `code`. */
function diagnosticCodes(): Set<string> {
  const paths = filesIn("src", ".ts").filter((path) => !path.endsWith(".generated.ts"));
  const nodes = paths.flatMap((path) => nodesOf(ts.createSourceFile(path, read(path), ts.ScriptTarget.Latest, true)));
  const positions = new Map<string, number>();
  for (const node of nodes) {
    if (!ts.isParameter(node) || node.name.getText() !== "code") continue;
    const owner = ts.getNameOfDeclaration(node.parent) ?? ts.getNameOfDeclaration(node.parent.parent as ts.Declaration);
    if (owner !== undefined) positions.set(owner.getText(), node.parent.parameters.indexOf(node));
  }
  const codes = nodes.flatMap((node) => {
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const callee = ts.isPropertyAccessExpression(node.expression) ? node.expression.name : node.expression;
      return textsOf(node.arguments?.[positions.get(callee.getText()) ?? -1]);
    }
    const named = ts.isPropertyAssignment(node) || ts.isVariableDeclaration(node);
    return named && node.name.getText() === "code" ? textsOf(node.initializer) : [];
  });
  return new Set(codes.filter((code) => /^[a-z][a-z0-9-]+$/.test(code)));
}

describe("the manual", () => {
  it("has a section for every diagnostic code", () => {
    const sections = new Set(
      filesIn("docs/diagnostics", ".md").flatMap((path) =>
        [...read(path).matchAll(/^## (.+)$/gm)].map((match) => match[1].trim()),
      ),
    );
    const codes = diagnosticCodes();
    for (const known of ["syntax-error", "unknown-name", "too-large", "input-rows-mismatch"])
      assert.ok(codes.has(known), known);
    assert.deepEqual(
      [...codes].filter((code) => !sections.has(code)),
      [],
    );
  });

  it("lists the functions as they are", async () => {
    assert.ok(read(filepath) === (await page()), "Run `node scripts/function-reference.js`.");
  });
});

describe("every example runs without a warning", () => {
  const pages = ["README.md", ...filesIn("docs", ".md")].filter(existsSync);
  const fences = pages.flatMap((path) =>
    [...read(path).matchAll(/^ *```sof\r?\n([^]*?)^ *```/gm)].map((match, k) => ({
      name: `${path}, example ${k + 1}`,
      path,
      source: match[1],
    })),
  );
  const files = filesIn("examples", ".sof").map((path) => ({ name: path, path, source: read(path) }));
  for (const { name, path, source } of [...fences, ...files]) {
    it(name, () => {
      const { diagnostics, results } = runSof(source, { directory: dirname(path), plots: true });
      assert.deepEqual(
        diagnostics.filter(({ severity }) => severity !== "info").map(({ line, message }) => `${line}: ${message}`),
        [],
      );
      const unsolved = Object.entries(results).filter(([, { status }]) => status !== "converged");
      assert.deepEqual(
        unsolved.map(([task, { status, message }]) => `${task}: ${status}. ${message}`),
        [],
      );
    });
  }
});
