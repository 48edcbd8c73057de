/** Reads what `identify` is asked for, and says while the user types what the data cannot give. */
import type { IdentificationMethod, IdentificationProblem } from "../../../control/identification/identify";
import type { Degrees } from "../../../control/identification/implicit-model";
import {
  excitationOrder,
  formAt,
  LEAST_VALIDATION_SAMPLES,
  MAX_DEGREE,
  MAX_PARAMETERS,
  requireSolvable,
} from "../../../control/identification/requirements";
import { parameterCount } from "../../../control/identification/stable-set";
import { STATE_ESTIMATES, type StateEstimate } from "../../../control/identification/surrogate-states";
import { InputError } from "../../../linalg/errors";
import type { Matrix } from "../../../linalg/matrix";
import { counted } from "../../suggest";
import type { Arguments } from "../builtin";
import { type Log, readValidation, requireSameLength, signalsFrom } from "./log";

const DEFAULT_HOLDOUT = 0.25;
const DEFAULT_DEGREE = 3;

export function readProblem(args: Arguments, log: Log): IdentificationProblem {
  const method = readMethod(args);
  const states = readStates(args, log);
  const feedthrough = args.text("feedthrough", method === "auto" ? "auto" : "free");
  const problem: IdentificationProblem = {
    record: log.record,
    Ts: log.Ts ?? 1,
    method,
    order: readOrder(args, states),
    degrees: readDegrees(args),
    feedthrough: feedthrough === "auto" ? undefined : feedthrough === "free",
    states,
    heldOut: readHoldout(args, log.record.y.rows),
    validation: args.has("validate") ? readValidation(args, log) : undefined,
  };
  requireSolvable(problem);
  reportSize(args, problem);
  reportExcitation(args, problem);
  return problem;
}

function readMethod(args: Arguments): IdentificationMethod {
  return args.text("method", "auto") as IdentificationMethod;
}

function readStates(args: Arguments, { record }: Log): Matrix | StateEstimate | undefined {
  if (!args.has("states")) return undefined;
  const value = args.value("states");
  if (value.kind === "text") return STATE_ESTIMATES.find((name) => name === args.text("states"));
  const states = signalsFrom(value, "states");
  requireSameLength({ name: "y", rows: record.y.rows }, { name: "states", rows: states.rows });
  return states;
}

function readOrder(args: Arguments, states: Matrix | StateEstimate | undefined): number | undefined {
  const measured = typeof states === "object" ? states.cols : undefined;
  const order = args.has("order") ? args.count("order") : measured;
  if (order === 0)
    throw new InputError("invalid-value", "order must be 1 or more. Leave it out to have one suggested.", "order");
  if (measured === undefined || measured === order) return order;
  throw new InputError(
    "size-mismatch",
    `order is ${order}, but states has ${counted(measured, "column")}. Leave order out.`,
    "order",
  );
}

/** Undefined for a linear model. Terms of f and g above half the degree of e can belong to no stable model. */
export function readDegrees(args: Arguments): Degrees | undefined {
  const method = readMethod(args);
  if (!args.has("degree") && method !== "stable-lr-polynomial") return undefined;
  const given = args.has("degree") ? args.vector("degree") : [DEFAULT_DEGREE];
  const [e, f = e, g = 1] = given;
  const refuse = (message: string): InputError => new InputError("invalid-value", message, "degree");
  if (![1, 3].includes(given.length) || given.some((degree) => !Number.isInteger(degree) || degree < 1))
    throw refuse("degree must be a whole number, 1 or more, or three of them for e, f and g.");
  if (e % 2 === 0 || e > MAX_DEGREE)
    throw refuse(
      `The degree of e must be odd, for the model to have exactly one next state, and at most ${MAX_DEGREE}. Try 3 or 5.`,
    );
  if (e === 1 && method !== "stable-lr-polynomial") return undefined;
  if (method === "stable-lr-linear")
    throw refuse('"stable-lr-linear" gives a linear model. Leave degree out, or choose "stable-lr-polynomial".');
  return [e, Math.min(f, (e + 1) / 2), Math.min(g, (e + 1) / 2)];
}

function readHoldout(args: Arguments, samples: number): number {
  const share = args.number("holdout", args.has("validate") ? 0 : DEFAULT_HOLDOUT);
  if (share < 0 || share >= 1)
    throw new InputError(
      "invalid-value",
      `holdout is a share of the record, from 0 to below 1, not ${share}.`,
      "holdout",
    );
  if (share > 0 && args.has("validate"))
    throw new InputError("invalid-value", "With validate, nothing need be held out. Give only one of them.", "holdout");
  return share === 0 ? 0 : Math.min(samples, Math.max(LEAST_VALIDATION_SAMPLES, Math.round(share * samples)));
}

function reportSize(args: Arguments, problem: IdentificationProblem): void {
  const { degrees, order, record, heldOut } = problem;
  if (degrees === undefined) return;
  if (order === undefined) {
    const sizes = [1, 2, 3, 4].map((states) => parameterCount(formAt(problem, states))).join(", ");
    const message = `At orders 1 to 4, a model of degree ${degrees[0]} has ${sizes} parameters. The suggested order will keep within the limit of ${MAX_PARAMETERS}.`;
    return args.scope.report({ severity: "info", code: "model-size", message, range: args.range });
  }
  const message =
    `This model has ${parameterCount(formAt(problem, order))} parameters (the limit is ${MAX_PARAMETERS}), for ` +
    `${record.y.rows - heldOut} samples: ${counted(order, "state")}, and e, f and g of degrees ${degrees.join(", ")}.`;
  args.scope.report({ severity: "info", code: "model-size", message, range: args.range });
}

function reportExcitation(args: Arguments, { record: { u, y }, order = 2, heldOut }: IdentificationProblem): void {
  const needed = order + Math.ceil(order / y.cols);
  if (!args.scope.affords(1e4 * (needed * u.cols) ** 2)) return;
  const found = excitationOrder(u.block(0, 0, u.rows - heldOut, u.cols), needed);
  if (found >= needed) return;
  const tones = counted(Math.max(1, Math.ceil(found / 2)), "sinusoid");
  const message =
    `The input excites too little: it is about as rich as ${tones}, and a model of order ${order} needs ${Math.ceil(needed / 2)}. ` +
    "Many different models will fit these data. Use steps, a sweep or a random binary signal.";
  args.warn("weak-excitation", message, "u");
}
