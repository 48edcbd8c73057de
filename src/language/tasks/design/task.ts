import { type Design, verify } from "../../../control/synthesis/design";
import type { Controller, DesignProblem } from "../../../control/synthesis/problem";
import { labelled } from "../../../optim/monitor";
import { History } from "../../history";
import type { DesignResult } from "../../result";
import type { Scope } from "../../scope";
import type { Block } from "../../syntax/tree";
import { numberValue } from "../../values";
import { designView } from "../../views/design";
import type { TaskContext, TaskKind, TaskOutcome } from "../task";
import { controllerFor } from "./controller-data";
import { GOALS } from "./goals";
import { DESIGN_KEYS } from "./keys";
import { type DesignSpec, readDesign } from "./read";
import { designResult } from "./report";
import { reviewDesign } from "./review";
import { type Solved, solveDesign } from "./solve";
import { readSweep, type Sweep } from "./sweep";
import { againstWorstCases, type RobustDesign } from "./uncertain";
import { designShape, DesignValue } from "./value";

interface DesignOutcome extends TaskOutcome {
  readonly result: DesignResult;
}

const SWEEP_HISTORY_ROWS = 200;

export const designTask: TaskKind = {
  keys: DESIGN_KEYS,
  vocabulary: GOALS,

  check(block, scope) {
    const sweep = readSweep(block, scope);
    const { sizes, spec } = readDesign(block, scope);
    return designShape(sizes, sweep?.parameter === "order" ? undefined : spec?.problem);
  },

  review(block, scope) {
    const sweep = readSweep(block, scope);
    const { spec } = readDesign(block, scope, sweep?.parameter === "order" ? { order: Math.max(...sweep.values) } : {});
    if (spec && !spec.problem.large) reviewDesign(block, spec, scope);
  },

  run(block, scope, context) {
    const { request, requested } = context;
    const { spec } = readDesign(block, scope, { method: requested ? request.method : undefined });
    if (!spec) return undefined;
    const [plant, { name }] = [spec.problem.plants[0], block.name];

    const given = controllerFor(request.controllers?.[name], plant);
    if (given) {
      const candidate = { status: "converged", iterations: 0, controller: given, method: "given" } as const;
      const checked = ({ problem }: DesignSpec): Solved => ({
        design: verify(problem, candidate, scope.monitor),
        path: [],
      });
      return outcomeOf(againstWorstCases(block, spec, scope, checked), scope);
    }
    const sweep = readSweep(block, scope);
    const outcome = sweep
      ? runSweep(block, sweep, scope, context)
      : solve(block, startingFrom(spec, controllerFor(request.warmStarts?.[name], plant), 0), scope, context);
    if (outcome?.result.status === "failed") {
      const range = spec.settings.args.expression("plant").range;
      scope.report({ severity: "warning", code: "no-controller-found", message: outcome.result.message ?? "", range });
    }
    return outcome;
  },
};

/** The same design from another start, if that controller fits the structure. */
function startingFrom(spec: DesignSpec, initial: Controller | undefined, effort: number): DesignSpec {
  const { structure } = spec.problem;
  const fits = initial && (structure.kind === "pid" ? initial.pid !== undefined : initial.A.rows <= structure.order);
  return fits ? { ...spec, problem: { ...spec.problem, initial }, options: { ...spec.options, effort } } : spec;
}

function solve(block: Block, spec: DesignSpec, scope: Scope, { request, checkpoint }: TaskContext): DesignOutcome {
  const options = { ...spec.options, seed: request.seed ?? spec.options.seed };
  const handOver = (problem: DesignProblem, design: Design): void => checkpoint(designResult(problem, design));
  const solved = againstWorstCases(block, { ...spec, options }, scope, (each, monitor) =>
    solveDesign(each.problem, each, monitor, (design) => handOver(each.problem, design)),
  );
  if (scope.plots && solved.design.controller) handOver(solved.problem, solved.design);
  return outcomeOf(solved, scope);
}

function outcomeOf({ problem, design, path, view }: RobustDesign, scope: Scope): DesignOutcome {
  const result = {
    ...designResult(problem, design),
    ...(scope.plots && designView(problem, design, path)),
  };
  if (view?.notes) result.notes = [...(result.notes ?? []), ...view.notes];
  if (view?.tables?.length) result.tables = [...view.tables, ...(result.tables ?? [])];
  if (!design.controller || !design.certificate?.valid) return { result };
  return { result, value: { kind: "object", object: new DesignValue(problem, design.controller, design) } };
}

/**
 * Each point also starts from the one before it, which keeps the curve smooth. The task's own result is the point
 * with the file's value of the parameter, or else the last one that has a controller.
 */
function runSweep(
  block: Block,
  { parameter, values }: Sweep,
  scope: Scope,
  context: TaskContext,
): DesignOutcome | undefined {
  const points: { value: number; outcome: DesignOutcome }[] = [];
  const nominal = parameter === "order" ? undefined : scope.lookup(parameter);
  const summary = (): DesignOutcome => {
    const solved = points.filter(({ outcome }) => outcome.value);
    const own = points.find(({ value }) => nominal?.kind === "matrix" && value === nominal.matrix.get(0, 0));
    const { outcome } = own ?? solved.at(-1) ?? points[0];
    return {
      ...outcome,
      result: {
        ...outcome.result,
        sweep: { parameter, points: points.map(({ value, outcome: { result } }) => ({ value, result })) },
      },
    };
  };

  let previous: Controller | undefined;
  for (const value of values) {
    const varied = parameter === "order" ? scope : scope.overriding(new Map([[parameter, numberValue(value)]]));
    const method = context.requested ? context.request.method : undefined;
    const { spec } = readDesign(block, varied, { method, order: parameter === "order" ? value : undefined });
    if (!spec) return undefined;
    const { D, Ts } = spec.problem.plants[0];
    const usable =
      previous?.D.rows === D.cols && previous.D.cols === D.rows && previous.Ts === Ts ? previous : undefined;
    const history = new History();
    const whole = labelled(scope.monitor, { phase: `${parameter} = ${value}` });
    const watched = varied.monitored({ ...whole, report: (row) => (history.add(row), whole.report(row)) });
    const start = performance.now();
    const outcome = solve(
      block,
      startingFrom(spec, usable, spec.options.effort),
      watched,
      points.length > 0 ? { ...context, checkpoint: () => undefined } : context,
    );
    outcome.result.seconds = (performance.now() - start) / 1000;
    outcome.result.history = history.finish(SWEEP_HISTORY_ROWS);
    points.push({ value, outcome });
    previous = (outcome.value && DesignValue.of(outcome.value)?.controller) ?? previous;

    if (points.length === values.length) break;
    const partial = summary();
    const result: DesignResult = {
      ...partial.result,
      status: "stopped",
      message: `The sweep was stopped after ${points.length} of ${values.length} points.`,
    };
    if (scope.monitor.stopped()) return { ...partial, result };
    context.checkpoint(result);
  }
  return summary();
}
