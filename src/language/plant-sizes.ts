import { orderFrom, sizeFrom } from "./convert";
import { ArgumentError } from "./diagnostic";
import { differ, isScalar, type Size, sizeText } from "./shapes";
import type { Value } from "./values";

export type Dimension = "states" | "inputs" | "outputs" | "disturbances" | "performance";
export type MatrixKey = keyof typeof PLANT_MATRICES;
export type PlantSizes = Partial<Record<Dimension, number>>;

/** What the rows and the columns of each matrix stand for. The first matrix that has a dimension sets it. */
export const PLANT_MATRICES = {
  A: ["states", "states"],
  E: ["states", "states"],
  B: ["states", "inputs"],
  C: ["outputs", "states"],
  B1: ["states", "disturbances"],
  C1: ["performance", "states"],
  D: ["outputs", "inputs"],
  D11: ["performance", "disturbances"],
  D12: ["performance", "inputs"],
  D21: ["outputs", "disturbances"],
} as const satisfies Record<string, readonly [Dimension, Dimension]>;

export const MATRIX_KEYS = Object.keys(PLANT_MATRICES) as MatrixKey[];

export const SIGNAL_NOUNS: Record<Dimension, string> = {
  states: "state",
  inputs: "input",
  outputs: "output",
  disturbances: "disturbance",
  performance: "performance output",
};

/** `[]` stands for an absent matrix, and 0 for a zero feedthrough of any size. */
export function isPlaceholder(key: MatrixKey, value: Value): boolean {
  if (value.kind !== "matrix") return false;
  const { matrix } = value;
  if (matrix.rows === 0 && matrix.columns === 0) return key !== "A";
  return key.startsWith("D") && matrix.size === 1 && matrix.get(0, 0) === 0;
}

/** The sizes of a plant with these matrices, as far as they are known. It throws at the first matrix that misfits. */
export function plantSizes(matrices: ReadonlyMap<MatrixKey, Value>): PlantSizes {
  const given = new Map<MatrixKey, Size>();
  for (const key of MATRIX_KEYS) {
    const value = matrices.get(key);
    if (value === undefined) continue;
    if (key === "A") orderFrom(value, key);
    const size = sizeFrom(value, key);
    // An unknown number may turn out to be the 0 that fits anywhere.
    given.set(key, value.kind === "unknown" && key.startsWith("D") && isScalar(size) ? {} : size);
  }
  requireStatesAgree(given);

  const sizes: PlantSizes = {};
  const setters = new Map<Dimension, MatrixKey>();
  if (!given.has("C") && given.get("A")?.rows !== 0) {
    sizes.outputs = given.get("A")?.rows;
    setters.set("outputs", "A");
  }
  for (const [key, size] of given) {
    const [down, across] = PLANT_MATRICES[key];
    const counts = [
      [down, size.rows],
      [across, size.cols],
    ] as const;
    const misfit = counts.find(([dimension, count]) => differ(count, sizes[dimension]))?.[0];
    if (misfit !== undefined) throw mismatch(key, misfit, setters.get(misfit) ?? key, given, sizes);
    for (const [dimension, count] of counts) {
      if (sizes[dimension] === undefined) setters.set(dimension, key);
      sizes[dimension] ??= count;
    }
  }
  for (const dimension of Object.keys(SIGNAL_NOUNS) as Dimension[]) if (!setters.has(dimension)) sizes[dimension] = 0;
  return sizes;
}

/** If B and C agree with each other and not with A, the mistake is in A. */
function requireStatesAgree(given: ReadonlyMap<MatrixKey, Size>): void {
  const [A = {}, B = {}, C = {}] = [given.get("A"), given.get("B"), given.get("C")];
  if (!differ(A.rows, B.rows) || B.rows !== C.cols || B.cols === A.rows || C.rows === A.rows) return;
  const message = `A is ${sizeText(A)}, but B (${sizeText(B)}) and C (${sizeText(C)}) are both made for ${B.rows} states.`;
  const related = { subject: "B", message: "B has one row per state." };
  throw new ArgumentError("state-count-mismatch", message, "A", { related });
}

function mismatch(
  key: MatrixKey,
  dimension: Dimension,
  setter: MatrixKey,
  given: ReadonlyMap<MatrixKey, Size>,
  sizes: PlantSizes,
): ArgumentError {
  const size = given.get(key) ?? {};
  const [down, across] = PLANT_MATRICES[key];
  const inRows = dimension === down && differ(size.rows, sizes[down]);
  const noun = SIGNAL_NOUNS[dimension];
  const cause =
    setter === "A" && dimension === "outputs"
      ? `without C all ${sizes.outputs} states are outputs`
      : `${setter} is ${sizeText(given.get(setter) ?? {})}`;
  const message = `${key} needs one ${inRows ? "row" : "column"} per ${noun}: it is ${sizeText(size)}, but ${cause}.`;
  const code =
    key === "E"
      ? "state-count-mismatch"
      : key[0] === "B"
        ? "input-rows-mismatch"
        : key[0] === "C"
          ? "output-columns-mismatch"
          : "feedthrough-size-mismatch";
  return new ArgumentError(code, message, key, {
    transposed: !differ(size.cols, sizes[down]) && !differ(size.rows, sizes[across]),
    related: { subject: setter, message: `${setter} sets the number of ${noun}s.` },
  });
}
