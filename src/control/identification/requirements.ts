/** What the data must offer, and the limits of size. */
import { InputError } from "../../linalg/errors";
import { Matrix } from "../../linalg/matrix";
import { singularValues } from "../../linalg/svd";
import { lagsFor, triangularFactor } from "./arx";
import type { IdentificationProblem } from "./identify";
import { coefficientCount, LINEAR, type ModelForm } from "./implicit-model";
import { MAX_SUGGESTED_ORDER } from "./order";
import { rowsOf, Scaling } from "./record";
import { parameterCount } from "./stable-set";

export const MAX_SAMPLES = 500_000;
export const MAX_SIGNALS = 20;
export const MAX_PARAMETERS = 2000;
export const MAX_DEGREE = 9;
/** Multiplications in one Newton step. */
const MAX_STEP_WORK = 1e11;
/** Of a record that a fit is computed on. */
export const LEAST_VALIDATION_SAMPLES = 5;
const SAMPLES_PER_UNKNOWN = 3;
/** A direction of the input counts as excited if it has this share of the strongest one's amplitude. */
const EXCITED = 1e-3;
/** Excitation is judged on at most this many windows, spread over the record. */
const MAX_WINDOWS = 2000;

/** The largest model that the problem may come to at this order. */
export function formAt(
  { record, degrees, feedthrough = true, method }: IdentificationProblem,
  states: number,
): ModelForm {
  const constants = method === "auto" || degrees !== undefined;
  return { states, inputs: record.u.cols, outputs: record.y.cols, degrees: degrees ?? LINEAR, feedthrough, constants };
}

/** Throws an `InputError` for a problem that is too large, or whose data cannot determine any model. */
export function requireSolvable(problem: IdentificationProblem): void {
  const { u, y } = problem.record;
  const order = problem.order ?? 1;
  if (Math.max(u.cols, y.cols) > MAX_SIGNALS) {
    const message = `There are ${u.cols} inputs and ${y.cols} outputs, and the limit is ${MAX_SIGNALS} of each. Keep the ones that matter.`;
    throw new InputError("too-large", message, u.cols > MAX_SIGNALS ? "u" : "y");
  }
  const refusal = refusalAt(problem, order);
  if (refusal) throw refusal;
  requireVarying(problem, "u");
  requireVarying(problem, "y");
  const { states, validation } = problem;
  if (states instanceof Matrix) requireInformative(states, "states", "states", "Leave it out.");
  if (validation)
    requireInformative(validation.y, "y in validate", "validate", "Validate on a record in which it moves.");
  requireIndependent(rowsOf(u, 0, u.rows - problem.heldOut));
}

/** The highest order that may be suggested. */
export function highestOrder(problem: IdentificationProblem): number {
  let order = 1;
  while (order < MAX_SUGGESTED_ORDER && refusalAt(problem, order + 1) === undefined) order++;
  return order;
}

function refusalAt(problem: IdentificationProblem, order: number): InputError | undefined {
  const { record, heldOut, degrees } = problem;
  const form = formAt(problem, order);
  const [samples, parameters] = [record.y.rows - heldOut, parameterCount(form)];
  const model = degrees ? `A model of order ${order} and degree ${degrees[0]}` : `A model of order ${order}`;
  const smaller = degrees ? "lower the order or the degree" : "lower the order";
  if (!(parameters <= MAX_PARAMETERS)) {
    const message = `${model} has ${parameters < 1e9 ? parameters : "over a billion"} parameters, and the limit is ${MAX_PARAMETERS}. To stay within it, ${smaller}.`;
    return new InputError("too-large", message, degrees ? "degree" : "order");
  }
  const most = Math.min(MAX_SAMPLES, Math.floor(MAX_STEP_WORK / (order + form.outputs) / coefficientCount(form) ** 2));
  if (samples > most) {
    const message = `${model} can be fitted to at most ${most} samples, and there are ${samples}. Use a part of the record or every tenth row, as in u(1:10:end, :).`;
    return new InputError("too-large", message, "u");
  }
  const lags = lagsFor(order, form.outputs);
  const unknowns = lags * (form.inputs + form.outputs) + form.inputs + 1;
  const needed =
    lags + Math.max(SAMPLES_PER_UNKNOWN * unknowns, Math.ceil(coefficientCount(form) / (order + form.outputs)) * 2);
  if (samples >= needed) return undefined;
  const count = heldOut > 0 ? `${samples} are left after holding out ${heldOut}` : `the record has ${samples}`;
  const ways = [
    "Record for longer",
    ...(order > 1 || degrees ? [smaller] : []),
    ...(heldOut > 0 ? ["set holdout = 0"] : []),
  ];
  return new InputError(
    "too-few-samples",
    `${model} needs at least ${needed} samples, and ${count}. ${ways.join(", or ")}.`,
    "y",
  );
}

/** The columns that change by no more than rounding. */
export function constantColumns(M: Matrix): number[] {
  const { offset, unit } = Scaling.of(M);
  return unit.flatMap((spread, j) => (spread <= 1e-13 * Math.abs(offset[j]) ? [j] : []));
}

function requireInformative(M: Matrix, name: string, subject: string, wayOut: string): void {
  const [j] = constantColumns(M);
  if (j === undefined) return;
  const signal = M.cols > 1 ? `Column ${j + 1} of ${name}` : name;
  throw new InputError("constant-output", `${signal} stays at ${M.get(0, j)}. ${wayOut}`, subject);
}

function requireVarying({ record, heldOut }: IdentificationProblem, subject: "u" | "y"): void {
  const M = record[subject];
  const [j] = constantColumns(rowsOf(M, 0, M.rows - heldOut));
  if (j === undefined) return;
  const signal = M.cols > 1 ? `Column ${j + 1} of ${subject}` : subject;
  const wayOut = !constantColumns(M).includes(j)
    ? ` until the last ${heldOut} samples, which are held out. Set holdout = 0, or cut off the idle start.`
    : subject === "u"
      ? ", so the data do not show its effect. Vary it, by steps or a random binary signal; of a step test, include some samples before the step."
      : ", so there is no response to fit. Check the column and the sensor.";
  throw new InputError(
    subject === "u" ? "weak-excitation" : "constant-output",
    `${signal} stays at ${M.get(0, j)}${wayOut}`,
    subject,
  );
}

function requireIndependent(inputs: Matrix): void {
  const u = Scaling.of(inputs).normalise(inputs);
  const R = triangularFactor(u.rows, u.cols, (i, j) => u.get(i, j));
  for (let j = 1; j < u.cols; j++) {
    if (Math.abs(R.get(j, j)) > EXCITED * Math.sqrt(u.rows)) continue;
    throw new InputError(
      "weak-excitation",
      `Column ${j + 1} of u moves in step with ${j === 1 ? "column 1" : "the columns before it"}, so their effects cannot be told apart. Vary the inputs independently, or leave it out.`,
      "u",
    );
  }
}

/**
 * The order of persistent excitation, up to `needed`: the most shifted copies of the inputs that are independent. A sum
 * of k sinusoids has order 2k. Wider shifts are tried too, so that a signal is not faulted for being sampled fast.
 */
export function excitationOrder(inputs: Matrix, needed: number): number {
  const u = Scaling.of(inputs).normalise(inputs);
  let best = 0;
  for (let shift = 1; best < needed && (shift === 1 || 2 * shift * needed <= u.rows); shift *= 3) {
    const starts = u.rows - shift * (needed - 1);
    const windows = Math.min(starts, MAX_WINDOWS);
    const copies = Matrix.build(windows, needed * u.cols, (i, j) =>
      u.get(Math.floor((i * starts) / windows) + shift * Math.floor(j / u.cols), j % u.cols),
    );
    const { offset } = Scaling.of(copies);
    const values = singularValues(copies.map((value, _, j) => value - offset[j]));
    best = Math.max(best, Math.floor(values.filter((value) => value > EXCITED * values[0]).length / u.cols));
  }
  return best;
}
