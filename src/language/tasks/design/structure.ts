/** Reads the keys that say what the controller looks like: order, structure, mask, Tf, bounds and initial. */
import type { Controller, DesignProblem, Structure } from "../../../control/synthesis/problem";
import { controllerFromMatrix, controllerMatrix } from "../../../control/systems/closed-loop";
import { InputError } from "../../../linalg/errors";
import { Matrix } from "../../../linalg/matrix";
import type { Arguments } from "../../builtins/builtin";
import { requireSize, vectorFrom } from "../../convert";
import { differ, isScalar, type Size } from "../../shapes";
import { counted } from "../../suggest";
import { isSystemLike, plantFrom, requireSameSampleTime } from "../../systems";
import { Unavailable } from "../../values";
import type { PlantSizes } from "./goal-definition";
import { DesignValue } from "./value";

/** Far above what a "simple controller" is, and low enough that the search fits in memory. */
export const MAX_ORDER = 50;

export type ControllerForm = Pick<DesignProblem, "structure" | "bounds" | "initial">;

export function requireOrder(order: number): number {
  if (Number.isInteger(order) && order >= 0 && order <= MAX_ORDER) return order;
  throw new InputError("invalid-value", `order must be a whole number from 0 to ${MAX_ORDER}, not ${order}.`, "order");
}

/** Each key is read by itself, so that every mistake is reported. Undefined after one, or while a value is unknown. */
export function readControllerForm(
  args: Arguments,
  sizes: PlantSizes & { Ts?: number },
  orderOverride?: number,
): ControllerForm | undefined {
  const bounds = args.guard(() => ({ value: readBounds(args) }), "bounds");
  const structure = args.guard(() => readStructure(args, sizes, orderOverride), "structure");
  if (!structure) return void (args.has("initial") && args.value("initial"));
  const initial = args.guard(() => ({ value: readInitial(args, sizes, structure) }), "initial");
  if (!bounds || !initial) return undefined;

  // The entries that a mask fixes keep the values written in an `initial` matrix.
  const start = initial.value;
  const written =
    structure.kind === "state-space" &&
    structure.free &&
    start?.A.rows === structure.order &&
    args.value("initial").kind === "matrix";
  return {
    structure: written ? { ...structure, fixed: controllerMatrix(start) } : structure,
    bounds: bounds.value,
    initial: start,
  };
}

function gainSize({ inputs, outputs }: PlantSizes, order: number): [Size, string] {
  const size = { rows: inputs && inputs + order, cols: outputs && outputs + order };
  return [
    size,
    order > 0
      ? `the size of [Ak Bk; Ck Dk] at order ${order}`
      : "with a row for each input and a column for each output",
  ];
}

function readStructure(args: Arguments, sizes: PlantSizes, orderOverride?: number): Structure {
  if (args.has("structure") && args.value("structure").kind === "text") return readPid(args, sizes, orderOverride);
  const order = requireOrder(orderOverride ?? args.count("order", 0));
  const free = args.has("structure") ? readMask(args, "structure", sizes, order) : undefined;
  const stray = ["mask", "Tf"].find((key) => args.has(key));
  if (stray)
    throw new InputError("conflicting-keys", `${stray} applies to a PID. Add structure = "pid", or remove it.`, stray);
  return { kind: "state-space", order, free };
}

function readPid(args: Arguments, sizes: PlantSizes, orderOverride?: number): Structure {
  const terms = args.text("structure") as "pid" | "pi" | "pd";
  if (args.has("order") || orderOverride !== undefined) {
    throw new InputError(
      "conflicting-keys",
      `A ${terms.toUpperCase()} has an order of its own. Remove order or structure.`,
      "order",
    );
  }
  const Tf = args.has("Tf") ? args.number("Tf") : undefined;
  if (Tf !== undefined && Tf <= 0)
    throw new InputError("invalid-value", "Tf must be a positive number of seconds.", "Tf");
  return { kind: "pid", terms, Tf, free: args.has("mask") ? readMask(args, "mask", sizes, 0) : undefined };
}

function readMask(args: Arguments, key: string, sizes: PlantSizes, order: number): Matrix {
  requireSize(args.value(key), key, ...gainSize(sizes, order));
  const mask = args.matrix(key);
  if (mask.data.some((entry) => entry !== 0 && entry !== 1)) {
    throw new InputError(
      "invalid-value",
      `${key} may hold only 1 (free) and 0 (fixed). Put the values of fixed entries in initial.`,
      key,
    );
  }
  if (!mask.data.includes(1))
    throw new InputError("invalid-value", `${key} leaves nothing to tune. Mark the free entries with 1.`, key);
  return mask;
}

function readBounds(args: Arguments): [number, number] | undefined {
  if (!args.has("bounds")) return undefined;
  const bounds = vectorFrom(args.value("bounds"), "bounds", "infinite");
  if (bounds.length === 2 && bounds[0] < bounds[1]) return [bounds[0], bounds[1]];
  throw new InputError(
    "invalid-value",
    "bounds must be [lower, upper], with lower < upper. Either may be infinite.",
    "bounds",
  );
}

function readInitial(
  args: Arguments,
  sizes: PlantSizes & { Ts?: number },
  structure: Structure,
): Controller | undefined {
  if (!args.has("initial")) return undefined;
  const value = args.value("initial");
  const { inputs, outputs, Ts } = sizes;
  if (value.kind === "unknown" && value.shape?.kind !== "matrix") throw new Unavailable();
  const earlier = DesignValue.of(value)?.controller;
  if (!earlier && !isSystemLike(value)) {
    const { rows } = args.size("initial");
    const order = structure.kind === "state-space" && differ(rows, inputs) ? structure.order : 0;
    const zero = isScalar(args.size("initial")) && args.number("initial") === 0;
    if (!zero) requireSize(value, "initial", ...gainSize(sizes, order));
    if (inputs === undefined || outputs === undefined || Ts === undefined) throw new Unavailable();
    return zero
      ? controllerFromMatrix(Matrix.zeros(inputs, outputs), 0, Ts)
      : controllerFromMatrix(args.matrix("initial"), order, Ts);
  }

  const { A, B, C, D, Ts: ownTs } = earlier ?? plantFrom(value, "initial");
  requireSize(
    { kind: "unknown", shape: { kind: "matrix", rows: D.rows, cols: D.cols } },
    "initial",
    ...gainSize(sizes, 0),
  );
  if (Ts === undefined) throw new Unavailable();
  if (A.rows > 0) requireSameSampleTime(Ts, ownTs);
  if (structure.kind === "state-space" && A.rows > structure.order) {
    const message = `initial has ${counted(A.rows, "state")}, more than order = ${structure.order}. Raise order, or reduce it first.`;
    throw new InputError("size-mismatch", message, "initial");
  }
  return { A, B, C, D, Ts, pid: earlier?.pid };
}
