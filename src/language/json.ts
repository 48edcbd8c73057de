import type { Plant } from "../control/systems/types";
import type { Matrix } from "../linalg/matrix";
import { SparseMatrix } from "../linalg/sparse/matrix";
import type { Json } from "./result";
import { toMatrix, type Value } from "./values";

/** A sparse matrix with more entries than this, zeros included, is listed by its nonzeros. */
const MAX_WRITTEN_OUT = 1_000_000;

export function numberJson(x: number): Json {
  if (Number.isFinite(x)) return x;
  return Number.isNaN(x) ? "nan" : x > 0 ? "inf" : "-inf";
}

/** Always an array of rows, unless the matrix is sparse and large. */
export function matrixJson(M: Matrix | SparseMatrix): Json {
  if (!(M instanceof SparseMatrix)) return M.toRows().map((row) => row.map(numberJson));
  if (M.rows * M.cols <= MAX_WRITTEN_OUT) return matrixJson(M.toDense());
  const entries: Json[] = [];
  M.forEach((x, i, j) => entries.push([i + 1, j + 1, numberJson(x)]));
  return { rows: M.rows, columns: M.cols, entries };
}

export function valueJson(value: Value): Json {
  switch (value.kind) {
    case "matrix":
      return numberOrRows(toMatrix(value.matrix));
    case "complex":
      return { re: numberOrRows(value.matrix.re), im: numberOrRows(value.matrix.im) };
    case "sparse":
      return matrixJson(value.matrix);
    case "text":
      return value.text;
    case "texts":
      return [...value.texts];
    case "record":
      return fieldsJson(value.fields);
    case "system":
      return plantJson(value.plant);
    case "descriptor":
      return { E: matrixJson(value.plant.E), ...plantJson(value.plant) };
    case "models":
      return value.plants.map(plantJson);
    case "object":
      return value.object.toJson();
    case "unknown":
      return null;
  }
}

export function fieldsJson(fields: Iterable<readonly [string, Value]>): Record<string, Json> {
  return Object.fromEntries([...fields].map(([name, field]) => [name, valueJson(field)]));
}

export function plantJson(plant: Plant<Matrix | SparseMatrix>): Record<string, Json> {
  const performance = plant.B1.cols + plant.C1.rows > 0 ? (["B1", "C1", "D11", "D12", "D21"] as const) : [];
  const keys = ["A", "B", "C", "D", ...performance] as const;
  return { ...Object.fromEntries(keys.map((key) => [key, matrixJson(plant[key])])), Ts: plant.Ts };
}

function numberOrRows(M: Matrix): Json {
  return M.data.length === 1 ? numberJson(M.data[0]) : matrixJson(M);
}
