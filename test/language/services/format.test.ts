import assert from "node:assert/strict";
import { format } from "../../../src/language/services/format";
import { parse } from "../../../src/language/syntax/parser";

describe("the formatter", () => {
  const cases = [
    [
      "indents and spaces",
      "\n\nm=1 ;k =  f( 1,2 )\n\n\n plant   p{\nA=1\n      # note\n}",
      "m = 1; k = f(1, 2)\n\nplant p {\n  A = 1\n  # note\n}\n",
    ],
    ["aligns columns", "A = [0 1 (2)\n-20/m   a - b 3]", "A = [    0     1 (2)\n     -20/m a - b   3]\n"],
    [
      "aligns hanging matrices",
      "plant p {\nA = [\n1, -2;\n-30, 4\n]\n}",
      "plant p {\n  A = [\n      1, -2;\n    -30,  4\n  ]\n}\n",
    ],
    ["aligns nested lists", "A = [[1, -2],\n[-30, 4]]", "A = [[  1, -2],\n     [-30,  4]]\n"],
    [
      "lines comments up",
      "a = 1 # one\nbb = [1 # two\n2]    % three",
      "a = 1     # one\nbb = [1   # two\n      2]  % three\n",
    ],
    ["keeps the spaces that have a meaning", "a = [1  -2, 1  -  2, x  (1), x(1)]", "a = [1 -2, 1 - 2, x (1), x(1)]\n"],
    ["keeps line ends and continuations", "\ufeffa = 1 + ... why\r\n2\r\n", "\ufeffa = 1 + ... why\r\n    2\r\n"],
    ["leaves a broken statement alone", "a = [1   2\n   3  ?\nb=1", "a = [1   2\n   3  ?\nb = 1\n"],
  ];
  for (const [name, before, after] of cases) {
    it(name, () => {
      assert.equal(format(parse(before)), after);
      assert.equal(format(parse(after)), after);
    });
  }
});
