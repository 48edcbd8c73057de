import { IDENTIFICATION_METHODS, identify } from "../../../control/identification/identify";
import { STATE_ESTIMATES } from "../../../control/identification/surrogate-states";
import { asPlant } from "../../../control/systems/state-space";
import type { Iteration } from "../../../optim/monitor";
import { ENTRY_WORK } from "../../limits";
import { signalLabels } from "../../signals";
import { systemValue, type Value, withFindings } from "../../values";
import { identificationPlots, type SignalLabel } from "../../views/identification";
import type { Builtin, Parameter } from "../builtin";
import { type ColumnSource, plainColumns, unitOf } from "./columns";
import { identificationFindings } from "./findings";
import { readLog } from "./log";
import { PolynomialModelObject } from "./polynomial-model";
import { readDegrees, readProblem } from "./problem";

const optional = (name: string, doc: string, choices?: readonly string[]): Parameter => ({
  name,
  doc,
  choices,
  optional: true,
});

function namesOf(sources: readonly ColumnSource[] | undefined): string[] | undefined {
  const names = plainColumns(sources)?.map(({ name }) => name);
  return new Set(names).size === names?.length ? names : undefined;
}

function labelsOf(sources: readonly ColumnSource[] | undefined, letter: string, count: number): SignalLabel[] {
  return signalLabels(namesOf(sources), letter, count).map((name, j) => ({
    name,
    unit: sources && unitOf(sources[j]),
  }));
}

export const identifyBuiltin: Builtin = {
  name: "identify",
  doc:
    "A discrete-time model of measured data that is stable by construction. Its fields include the validation `fit` " +
    "in percent, `arx_fit` for comparison, `input_offset` and `output_offset`. Name it in an analyze block to see its plots.",
  parameters: [
    { name: "u", doc: "The inputs: a row for each sample, a column for each signal." },
    { name: "y", doc: "The outputs, likewise." },
    optional("order", "The number of states. Without it, one is suggested and used."),
    optional("Ts", "The sample time in seconds. The default follows from the log's time column, or else is 1."),
    optional("time", "The time of each sample. A column named t or time beside the signals is found without it."),
    optional("validate", "A second record: a table with the same columns, or a matrix [u y]."),
    optional("holdout", "Without validate, the share at the end that is kept for validation. The default is 0.25."),
    optional("states", "Measured states, a column for each; or the one estimate of them to use.", STATE_ESTIMATES),
    optional(
      "method",
      'The default, "auto", tries several estimates of the states and polishes the result.',
      IDENTIFICATION_METHODS,
    ),
    optional(
      "degree",
      "An odd degree above 1 gives a polynomial model. [e f g] sets the degree of each of its functions.",
    ),
    optional(
      "feedthrough",
      'Whether y may depend on the present u. "auto" decides from the data; named methods default to "free".',
      ["auto", "free", "zero"],
    ),
  ],
  costly: true,
  shape(args) {
    const [u, y] = [args.size("u"), args.size("y")];
    const entries = [u, y].reduce((sum, { rows = Infinity, cols = Infinity }) => sum + rows * cols, 0);
    const linear = readDegrees(args) === undefined;
    if (!args.scope.affords(ENTRY_WORK * entries)) return linear ? { kind: "system" } : undefined;
    const { record, order, Ts } = readProblem(args, readLog(args));
    return linear ? { kind: "system", states: order, inputs: record.u.cols, outputs: record.y.cols, Ts } : undefined;
  },
  call(args) {
    const log = readLog(args);
    const problem = readProblem(args, log);
    const { monitor, plots } = args.scope;
    const history: Iteration[] = [];
    const result = identify(problem, { ...monitor, report: (row) => (history.push(row), monitor.report(row)) });

    const { model, form } = result;
    const [inputs, outputs] = [labelsOf(log.inputs, "u", form.inputs), labelsOf(log.outputs, "y", form.outputs)];
    const names = { inputs: namesOf(log.inputs), outputs: namesOf(log.outputs) };
    const value: Value =
      "system" in model
        ? systemValue({ ...asPlant(model.system), names })
        : { kind: "object", object: new PolynomialModelObject(model, names) };
    const context = { problem, inputs, outputs, timed: log.Ts !== undefined };
    return withFindings(value, {
      ...identificationFindings(result, context),
      plots: plots ? identificationPlots(result, { ...context, history }) : [],
    });
  },
};
