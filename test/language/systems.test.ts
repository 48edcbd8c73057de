import assert from "node:assert/strict";
import { Matrix } from "../../src/linalg/matrix";
import { checkSource } from "../../src/language/check";
import { plantFrom } from "../../src/language/systems";
import { matrixValue, type Value } from "../../src/language/values";
import { codesOf, valueOf } from "../support/sof";

function record(fields: Record<string, number[][] | Value>): Value {
  const entries = Object.entries(fields).map(
    ([name, field]) => [name, Array.isArray(field) ? matrixValue(Matrix.fromRows(field)) : field] as const,
  );
  return { kind: "record", fields: new Map(entries) };
}

const kindOf = (source: string) => checkSource(source, { directory: "." }).environment.peek("p")?.kind;

describe("plant blocks", () => {
  it("fill in what is absent, and let a line use the ones above", () => {
    assert.deepEqual(
      valueOf(
        "p",
        "A = [0 1; 0 0]\nplant p { A = 2 * A; B2 = [0; 1]; B1 = B2; C1 = A(1, :); D12 = 3; D = 0; Ts = 0.5 }",
      ),
      {
        A: [
          [0, 2],
          [0, 0],
        ],
        B: [[0], [1]],
        C: [
          [1, 0],
          [0, 1],
        ],
        D: [[0], [0]],
        B1: [[0], [1]],
        C1: [[0, 2]],
        D11: [[0]],
        D12: [[3]],
        D21: [[0], [0]],
        Ts: 0.5,
      },
    );
  });

  it("may have no states", () => {
    assert.deepEqual(valueOf("p", "plant p { A = []; B = []; C = [[], []]; D = [1 2 3; 4 5 6] }"), {
      A: [],
      B: [],
      C: [[], []],
      D: [
        [1, 2, 3],
        [4, 5, 6],
      ],
      Ts: 0,
    });
    assert.deepEqual(valueOf("ss([], [], [], 2).D"), 2);
  });

  it("fold a regular E in", () => {
    assert.deepEqual(
      valueOf("[p.A p.B p.B1]", "plant p { E = diag([2 4]); A = -eye(2); B = [1; 1]; B1 = [2; 2] }")
        .flat()
        .map((x: number) => x + 0),
      [-0.5, 0, 0.5, 1, 0, -0.25, 0.25, 0.5],
    );
  });

  it("keep a singular E, whose algebraic part a dense method then eliminates", () => {
    const source = "plant p { E = diag([1 0]); A = [-1 1; 1 -2]; B = [1; 0]; C = [1 0] }";
    assert.equal(kindOf(source), "descriptor");
    assert.ok(Math.abs(valueOf("eig(p)", source) + 0.5) < 1e-12);
  });

  it("stay sparse only when they are large", () => {
    const sparse = (n: number) => `plant p { A = -speye(${n}); B = ones(${n}, 1) }`;
    assert.deepEqual([kindOf(sparse(10)), kindOf(sparse(1000))], ["system", "descriptor"]);
  });

  it("are checked even when their matrices are put off", () => {
    assert.deepEqual(codesOf("plant p { A = ones(2000); B = ones(1, 2000) }"), ["input-rows-mismatch"]);
    assert.deepEqual(codesOf("plant p { A = ones(2000); B = ones(2000, 1) }\nx = p.B * p.B"), ["size-mismatch"]);
  });
});

describe("records as plants", () => {
  it("take aliases and any letter case", () => {
    const plant = plantFrom(
      record({ a: [[1]], B2: [[2]], c2: [[3]], D22: [[4]], dt: [[0.1]], inputs: [[1]] }),
      "plant",
    );
    assert.deepEqual(
      [plant.A, plant.B, plant.C, plant.D].map((M) => M.get(0, 0)),
      [1, 2, 3, 4],
    );
    assert.equal(plant.Ts, 0.1);
  });

  it("prefer the exact case, and look inside one struct", () => {
    assert.equal(plantFrom(record({ model: record({ A: [[1]], a: [[9]], B: [[2]] }) }), "plant").A.get(0, 0), 1);
  });

  it("refuse to guess", () => {
    assert.throws(() => plantFrom(record({ A: [[1]], B: [[2]], B2: [[3]] }), "plant"), {
      code: "ambiguous-plant",
      subject: "plant",
    });
    assert.throws(() => plantFrom(record({ A: [[1]] }), "plant"), { code: "wrong-type" });
    assert.throws(() => plantFrom(record({ A: [[1]], B: { kind: "unknown", unreadable: "Why." } }), "plant"), {
      message: "Why.",
    });
  });
});
