import assert from "node:assert/strict";
import { MAX_SOURCE_LENGTH } from "../../../src/language/limits";
import { outline } from "../../../src/language/outline";
import { parse } from "../../../src/language/syntax/parser";
import type { Block, Expression } from "../../../src/language/syntax/tree";
import { textOf } from "../../../src/language/syntax/walk";

function show(node: Expression): string {
  switch (node.kind) {
    case "number":
      return `${node.value}${node.imaginary ? "i" : ""}`;
    case "name":
      return node.name;
    case "string":
      return `<${node.text}>`;
    case "matrix":
      return `[${node.rows.map((row) => row.map(show).join(", ")).join("; ")}]`;
    case "unary":
      return `(${node.operator} ${show(node.operand)})`;
    case "binary":
      return `(${show(node.left)} ${node.operator} ${show(node.right)})`;
    case "range":
      return `(${[node.from, node.step, node.to].flatMap((part) => (part ? [show(part)] : [])).join(":")})`;
    case "field":
      return `${show(node.target)}.${node.field.name}`;
    case "call":
      return `${show(node.callee)}(${node.args.map(({ name, value }) => (name ? `${name.name}=` : "") + show(value)).join(", ")})`;
    default:
      return node.kind;
  }
}

describe("parsing expressions", () => {
  const cases = [
    ["1 + 2 * 3 - 4", "((1 + (2 * 3)) - 4)"],
    ["-2^2", "(- (2 ^ 2))"],
    ["2^-1^3", "((2 ^ -1) ^ 3)"],
    ["A^2' * b", "((' (A ^ 2)) * b)"],
    ["A \\ b ./ c", "((A \\ b) ./ c)"],
    ["1:n + 1 <= 2:3:9", "((1:(n + 1)) <= (2:3:9))"],
    ["0 <= x <= 1", "((0 <= x) <= 1)"],
    ["1./x + 2.^x + 3.'", "(((1 ./ x) + (2 .^ x)) + (.' 3))"],
    ["[1. .5 2e-3 1.E2 1d2 2j]", "[1, 0.5, 0.002, 100, 100, 2i]"],
    ["[a -b]", "[a, (- b)]"],
    ["[a - b, a-b, a- b]", "[(a - b), (a - b), (a - b)]"],
    ["[a (1) a(1) (a -b)]", "[a, 1, a(1), (a - b)]"],
    ["[a' b' 'c']", "[(' a), (' b), <c>]"],
    ["[1 2 # first\n\n  3 4;\n]", "[1, 2; 3, 4]"],
    ["[1 2 ... more\n -3]", "[1, 2, -3]"],
    ["[A B; * C]", "[A, B; mirror, C]"],
    ["[A * *; B * C *\n * * D]", "[A, mirror, mirror; (B * C), mirror; mirror, mirror, D]"],
    ["[[0, 1], [2, 3]]", "[0, 1; 2, 3]"],
    ["[[0, 1,\n 2],\n [3, 4,\n 5]]", "[0, 1, 2; 3, 4, 5]"],
    ["[[1], [2]]", "[1; 2]"],
    ["[[1 2], [3 4]]", "[[1, 2], [3, 4]]"],
    ["[[1, 2] [3, 4]]", "[[1, 2], [3, 4]]"],
    ["A(:, end - 1).x", "A(colon, (end - 1)).x"],
    ["f(\n  a,\n  k = 1\n  + 2,\n)", "f(a, k=(1 + 2))"],
    ['"C:\\data\\""x"" # 5%"', '<C:\\data\\"x" # 5%>'],
    ["'it''s'", "<it's>"],
    ["A '", "(' A)"],
    ["[−1\u00a0–2e−3] × A’ ≤ ∞", "(([-1, -0.002] * (' A)) <= inf)"],
    ["f(“a”, ‘b’, µ, ω₀)", "f(<a>, <b>, μ, ω0)"],
  ];
  for (const [text, tree] of cases) {
    it(JSON.stringify(text), () => {
      const { items, diagnostics } = parse(`x = ${text}`);
      assert.deepEqual(diagnostics, []);
      assert.equal(items[0].kind === "assignment" && show(items[0].value), tree);
    });
  }
});

describe("parsing statements", () => {
  it("reads every kind, with keywords as ordinary names", () => {
    const source = `\ufeffdesign = 1, variable = 2\r
      %{\r
      not = [code\r
      %}\r
      optimize certificate\r
      {\r
        plant = design; initial = 3\r
        variable P = symmetric(2); initial P = eye(2); sweep m = 1:2\r
        maximize (1 + 2) * 3\r
        require P >= t for t in [0, 1] }`;
    const { items, diagnostics, comments } = parse(source);
    assert.deepEqual(diagnostics, []);
    assert.deepEqual(
      items.map(({ name }) => name.name),
      ["design", "variable", "certificate"],
    );
    const { statements } = items[2] as Block;
    assert.deepEqual(
      statements.map(({ kind }) => kind),
      ["assignment", "assignment", "variable", "initial", "sweep", "objective", "require"],
    );
    assert.equal(textOf(source, statements[5].value.range), "(1 + 2) * 3");
    assert.equal(statements[6].kind === "require" && show(statements[6].over!.interval), "[0, 1]");
    assert.equal(comments.length, 1);
  });

  it("outlines tasks and plain numbers", () => {
    const source = "m = -1.5\nk = 2 * m\nplant p { A = 1 }\ndesign d {}";
    const { tasks, numbers } = outline(source);
    assert.deepEqual(
      tasks.map(({ name, range }) => [name, textOf(source, range)]),
      [["d", "design d {}"]],
    );
    assert.deepEqual(
      numbers.map(({ value, range }) => [value, textOf(source, range)]),
      [[-1.5, "-1.5"]],
    );
  });
});

describe("recovering from a syntax error", () => {
  const cases = [
    ["x = [1 2; 3 4", "unclosed-bracket"],
    ["x = [1 2\n 3 4\n\n", "unclosed-bracket"],
    ["x = f(1, (2", "unclosed-bracket"],
    ["x = [1 2\n 3 ? 4\n 5 6]", "unexpected-character"],
    ["x = f(a = ,\n b = 2)", "syntax-error"],
    ["x = (1 +", "syntax-error"],
    ["x = 1 +", "syntax-error"],
    ["x = ", "syntax-error"],
    ["x", "syntax-error"],
    ["x [1 2\n 3 4]", "syntax-error"],
    ["x = 1,5", "syntax-error"],
    ["x = 1)", "syntax-error"],
    ["x = {1, 2}", "syntax-error"],
    ["x(1) = 2", "syntax-error"],
    ["x = 2pi", "missing-operator"],
    ['x = "open', "unclosed-string"],
    ["}", "syntax-error"],
    ["minimize x", "misplaced-statement"],
    ["plant p {\n A = 1", "unclosed-bracket"],
    ["plant p {\n A = [1\n}", "unclosed-bracket"],
    ["plant p\n A = 1\n}", "syntax-error"],
    ["plant {\n A = 1\n}", "syntax-error"],
    ["plant my plant {\n A = 1\n}", "syntax-error"],
    ["analyse a {\n x = 1\n}", "unknown-keyword"],
    ["controller c {\n x = 1\n}", "unknown-keyword"],
    ["design d {\n minimise hinf\n}", "unknown-keyword"],
    ["optimize o {\n require x = 1\n}", "syntax-error"],
    ["optimize o {\n require x >= t for t [0, 1]\n}", "syntax-error"],
  ];
  for (const [text, code] of cases) {
    it(`${JSON.stringify(text)} costs one diagnostic and nothing after it`, () => {
      const { items, diagnostics } = parse(`${text}\nanalyze next {\n y = 1\n}`);
      assert.deepEqual(
        diagnostics.map((diagnostic) => diagnostic.code),
        [code],
      );
      const last = items.at(-1) as Block;
      assert.deepEqual([last.name.name, last.damaged, last.statements.length], ["next", false, 1]);
    });
  }

  it("keeps the definition after an open bracket", () => {
    assert.deepEqual(
      parse("a = [1 2\nb = 3\nc = f(\nd = 4\ne = 5").items.map(({ name }) => name.name),
      ["a", "b", "c", "d", "e"],
    );
  });
});

describe("the limits of the syntax", () => {
  const cases = [
    ["open brackets", "[".repeat(100_000), "too-deep"],
    ["parentheses", `${"(".repeat(100_000)}1${")".repeat(100_000)}`, "too-deep"],
    ["signs", `${"-".repeat(100_000)}1`, "too-deep"],
    ["a long sum", `1${" + 1".repeat(100_000)}`, "too-deep"],
    ["transposes", `a${"'".repeat(100_000)}`, "too-deep"],
    ["chains inside chains", `${"(".repeat(50)}1${`${"+1".repeat(900)})`.repeat(50)}`, "too-deep"],
    ["a huge file", " ".repeat(MAX_SOURCE_LENGTH), "too-large"],
  ];
  for (const [name, text, code] of cases) {
    it(`refuses ${name}`, () =>
      assert.deepEqual(
        parse(`x = ${text}`).diagnostics.map((found) => found.code),
        [code],
      ));
  }

  it("gives up after a hundred errors", () => {
    const { diagnostics, complete } = parse("?\n".repeat(100_000));
    assert.deepEqual([diagnostics.length, complete], [100, false]);
  });
});
