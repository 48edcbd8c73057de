/** Operators, `[…]` and indices on systems. They act on the channel from u to y. */
import { asPlant, staticGain } from "../../control/systems/state-space";
import type { Plant, SignalNames, StateSpace } from "../../control/systems/types";
import { InputError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { matrixFrom } from "../convert";
import { isNumeric, sizeText } from "../shapes";
import type { BinaryOperator, UnaryOperator } from "../syntax/tree";
import { isSystemLike, plantFrom, requireSameSampleTime, type SystemValue } from "../systems";
import { systemValue, type Value } from "../values";

export function isSystemOperand(value: Value): boolean {
  return isSystemLike(value) && value.kind !== "record";
}

/** Undefined if the operator does not apply. */
export function systemBinary(operator: BinaryOperator, left: Value, right: Value): Value | undefined {
  if (operator !== "+" && operator !== "-" && operator !== "*") return undefined;
  const [G, H] = stateSpaces([left, right]);
  if (operator === "*" ? G.D.cols !== H.D.rows : G.D.rows !== H.D.rows || G.D.cols !== H.D.cols) {
    const message = `Systems with ${sizeText(G.D)} and ${sizeText(H.D)} outputs and inputs do not fit \`${operator}\`.`;
    throw new InputError("size-mismatch", message);
  }
  return systemValue(asPlant(operator === "*" ? series(G, H) : parallel(G, H, operator === "+" ? 1 : -1)));
}

export function systemUnary(operator: UnaryOperator, operand: Value): Value | undefined {
  if (operator !== "-") return undefined;
  const { A, B, C, D, Ts } = plantFrom(operand, "The operand");
  return systemValue(asPlant({ A, B, C: C.scale(-1), D: D.scale(-1), Ts }));
}

export function concatenateSystems(grid: readonly (readonly Value[])[]): Value {
  const rows = stateSpaces(grid.flat());
  const blocks = grid.map((row) => rows.splice(0, row.length));
  const width = (row: StateSpace[]): number => row.reduce((sum, { D }) => sum + D.cols, 0);
  if (blocks.some((row) => width(row) !== width(blocks[0]) || row.some(({ D }) => D.rows !== row[0].D.rows))) {
    const message = "Systems side by side need the same outputs, and rows of systems the same inputs.";
    throw new InputError("block-size-mismatch", message);
  }
  return systemValue(
    asPlant({
      A: Matrix.blockDiagonal(...blocks.flat().map(({ A }) => A)),
      B: Matrix.vcat(...blocks.map((row) => Matrix.blockDiagonal(...row.map(({ B }) => B)))),
      C: Matrix.blockDiagonal(...blocks.map((row) => Matrix.hcat(...row.map(({ C }) => C)))),
      D: Matrix.blocks(blocks.map((row) => row.map(({ D }) => D))),
      Ts: blocks[0][0].Ts,
    }),
  );
}

/** The systems side by side, each with its own inputs and outputs. */
export function appendSystems(operands: readonly Value[]): Value {
  const systems = stateSpaces(operands);
  const [A, B, C, D] = (["A", "B", "C", "D"] as const).map((key) =>
    Matrix.blockDiagonal(...systems.map((G) => G[key])),
  );
  return systemValue(asPlant({ A, B, C, D, Ts: systems[0].Ts }));
}

/** Keeps these measurements and controls, and the whole performance channel. */
export function selectSignals<System extends SystemValue>(system: System, outputs: number[], inputs: number[]): System {
  const { B, C, D, D12, D21, names }: Plant<{ select(rows?: number[], cols?: number[]): unknown }> = system.plant;
  const kept: SignalNames | undefined = names && {
    ...names,
    inputs: names.inputs && inputs.map((k) => names.inputs?.[k] ?? ""),
    outputs: names.outputs && outputs.map((k) => names.outputs?.[k] ?? ""),
  };
  const selected = {
    B: B.select(undefined, inputs),
    C: C.select(outputs, undefined),
    D: D.select(outputs, inputs),
    D12: D12.select(undefined, inputs),
    D21: D21.select(outputs, undefined),
  };
  return { ...system, findings: undefined, plant: { ...system.plant, ...selected, names: kept } };
}

/** A matrix among systems is a static gain. */
function stateSpaces(operands: readonly Value[]): StateSpace[] {
  const plants = operands.map((operand) => (isNumeric(operand) ? undefined : plantFrom(operand, "The operand")));
  const Ts = plants.find((plant) => plant !== undefined)?.Ts ?? 0;
  for (const plant of plants) requireSameSampleTime(Ts, plant?.Ts ?? Ts);
  return plants.map((plant, k) => plant ?? staticGain(matrixFrom(operands[k], "The gain"), Ts));
}

function series(G: StateSpace, H: StateSpace): StateSpace {
  const A = Matrix.blocks([
    [G.A, G.B.mul(H.C)],
    [Matrix.zeros(H.A.rows, G.A.cols), H.A],
  ]);
  return { A, B: Matrix.vcat(G.B.mul(H.D), H.B), C: Matrix.hcat(G.C, G.D.mul(H.C)), D: G.D.mul(H.D), Ts: G.Ts };
}

function parallel(G: StateSpace, H: StateSpace, sign: number): StateSpace {
  const A = Matrix.blockDiagonal(G.A, H.A);
  return { A, B: Matrix.vcat(G.B, H.B), C: Matrix.hcat(G.C, H.C.scale(sign)), D: G.D.add(H.D, sign), Ts: G.Ts };
}
