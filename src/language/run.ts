import type { Monitor } from "../optim/monitor";
import { type CheckedSource, checkSource, DEFAULT_SEED, isTask, locate, taskKindOf } from "./check";
import { type Diagnostic, errorAt, hasErrors } from "./diagnostic";
import { unfinishedResult } from "./endings";
import { Environment } from "./evaluation/environment";
import { Evaluation } from "./evaluation/evaluation";
import { exportTask } from "./export/export-task";
import { History } from "./history";
import { FILE_START, withDefinitions } from "./overrides";
import type { ExportedFile, RunEvent, RunOutput, RunRequest, TaskResult } from "./result";
import type { Scope } from "./scope";
import { listed, withSuggestion } from "./suggest";
import type { Block } from "./syntax/tree";
import type { TaskOutcome } from "./tasks/task";
import { UNKNOWN, type Value } from "./values";

/** What a run needs from whoever started it. */
export interface RunHost {
  onEvent?(event: RunEvent): void;
  stopped?(): boolean;
  parallel?: Monitor["parallel"];
}

/**
 * Checks the requested tasks and what they need, and runs them if that finds no error. A syntax error anywhere in
 * the file stops the run too, since it may hide a definition. It never throws for anything in the file.
 */
export function runSource(request: RunRequest, host: RunHost = {}): RunOutput {
  const { source, diagnostics: refusals } = withDefinitions(request.source, request.set ?? {});
  if (refusals.length > 0) return { format: 1, diagnostics: locate(source, refusals), results: {} };

  const { directory, confineTo, seed, tasks: only } = request;
  const checked = checkSource(source, { directory, confineTo, seed, only, review: true });
  const tasks = [...checked.environment.evaluation.declarations.values()].filter(isTask).map(({ name }) => name.name);
  const mistakes = checked.program.diagnostics.length > 0 ? [] : requestMistakes(request, tasks);
  const diagnostics = [...checked.diagnostics, ...mistakes];
  if (hasErrors(diagnostics)) return { format: 1, diagnostics: locate(source, diagnostics), results: {} };
  return new Run(request, host, checked).all(only ?? tasks);
}

function requestMistakes(request: RunRequest, tasks: readonly string[]): Diagnostic[] {
  const otherwise =
    tasks.length > 0 ? `Its tasks are ${listed(tasks)}.` : "It has no design, analyze or optimize block.";
  const unknown = (request.tasks ?? []).filter((name) => !tasks.includes(name));
  if (unknown.length === 0 && request.export !== undefined && (request.tasks ?? tasks).length !== 1) {
    return [errorAt(FILE_START, "unknown-task", `Name the one task of this file to export. ${otherwise}`)];
  }
  return unknown.map((name) => {
    const diagnostic = errorAt(FILE_START, "unknown-task", `The file has no task named ${name}.`);
    return { ...withSuggestion(diagnostic, name, tasks, { otherwise }), fixes: [] };
  });
}

class Run {
  private readonly environment: Environment;
  private readonly monitor: Monitor;
  /** By task, in the order in which they ended. Undefined for a task whose input was wrong. */
  private readonly outcomes = new Map<string, TaskOutcome | undefined>();
  private requested: readonly string[] = [];
  /** The seconds that all the tasks so far have taken. */
  private spent = 0;
  /** Of the analyze block that is running. The definitions that it computes report to it. */
  private history?: History;

  constructor(
    private readonly request: RunRequest,
    private readonly host: RunHost,
    private readonly checked: CheckedSource,
  ) {
    this.monitor = {
      report: (iteration) => this.history?.add(iteration),
      stopped: () => (this.history?.sendIfDue(), host.stopped?.() ?? false),
      parallel: host.parallel,
    };
    const evaluation = new Evaluation(checked.program, {
      ...checked.environment.evaluation.options,
      mode: "run",
      monitor: this.monitor,
      seed: request.seed ?? DEFAULT_SEED,
      plots: (request.plots ?? false) || request.export?.format === "html",
      evaluateTask: (block, scope, repeated) => (repeated ? this.repeat(block, scope) : this.task(block, scope)),
    });
    for (const diagnostic of checked.diagnostics) evaluation.report(diagnostic);
    this.environment = new Environment(evaluation);
  }

  all(tasks: readonly string[]): RunOutput {
    const { environment } = this;
    this.requested = tasks;
    for (const name of tasks) environment.lookup(name);
    const results = [...this.outcomes].flatMap(([name, outcome]) => (outcome ? [[name, outcome.result] as const] : []));
    const exported = this.export(tasks[0]);
    const diagnostics = locate(this.checked.program.source, environment.evaluation.diagnostics);
    return { format: 1, diagnostics, results: Object.fromEntries(results), ...(exported && { exported }) };
  }

  private export(task: string): ExportedFile | undefined {
    const { scope, evaluation } = this.environment;
    const [request, block, outcome] = [this.request.export, scope.declaration(task), this.outcomes.get(task)];
    if (request === undefined || !isTask(block) || outcome === undefined || hasErrors(evaluation.diagnostics))
      return undefined;
    return scope.guard(block.name.range, () => exportTask(request, { block, scope, outcome }));
  }

  private task(block: Block, scope: Scope): Value {
    const { name } = block.name;
    // What the check saw the task use comes first, so that the task's clock and time limit start after it.
    for (const used of this.prerequisites(block, scope)) {
      if (!this.monitor.stopped()) scope.guard(block.name.range, () => scope.lookup(used));
    }
    this.host.onEvent?.({ type: "started", task: name });
    const outcome = this.timed(block, scope);
    this.outcomes.set(name, outcome);
    if (outcome !== undefined) this.host.onEvent?.({ type: "finished", task: name, result: outcome.result });
    return outcome?.value ?? UNKNOWN;
  }

  /**
   * An analyze line that only names a slow definition, as in `m = model`, computes it as part of the task. So its
   * progress shows, and a cancellation keeps what it has found.
   */
  private prerequisites(block: Block, scope: Scope): string[] {
    const { environment } = this.checked;
    const usedBy = (name: string): string[] => [...(environment.evaluation.uses.get(name) ?? [])];
    const isShown = (name: string): boolean =>
      block.keyword === "analyze" &&
      scope.declaration(name)?.kind === "assignment" &&
      environment.peek(name)?.kind === "unknown" &&
      block.statements.some(({ value }) => value.kind === "name" && value.name === name);
    return usedBy(block.name.name).flatMap((name) => (isShown(name) ? usedBy(name) : [name]));
  }

  private timed(block: Block, scope: Scope): TaskOutcome | undefined {
    const { host, request } = this;
    const task = block.name.name;
    const history = new History(host.onEvent && ((rows) => host.onEvent?.({ type: "iterations", task, rows })));
    const monitor: Monitor = {
      ...this.monitor,
      report: (iteration) => history.add(iteration),
      stopped: () => (history.sendIfDue(), this.monitor.stopped()),
    };
    const [start, spentBefore] = [performance.now(), this.spent];
    const seconds = (): number => (performance.now() - start) / 1000 - (this.spent - spentBefore);
    const checkpoint = (result: TaskResult): void =>
      host.onEvent?.({ type: "checkpoint", task, result: { ...result, seconds: seconds() } });

    const context = { request, requested: this.requested.includes(task), checkpoint };
    const outer = this.history;
    this.history = block.keyword === "analyze" ? history : undefined;
    const outcome = this.settle(block, () =>
      scope.guard(block.name.range, () => taskKindOf(block)?.run(block, scope.monitored(monitor), context)),
    );
    this.history = outer;
    const [rows, own] = [history.finish(), seconds()];
    this.spent += own;
    if (outcome === undefined) return undefined;
    return { ...outcome, result: { ...outcome.result, seconds: own, history: outcome.result.history ?? rows } };
  }

  /** Runs the task, and corrects its outcome for what it could not know: a cancellation, an error, a failed dependency. */
  private settle(block: Block, run: () => TaskOutcome | undefined): TaskOutcome | undefined {
    if (!isTask(block)) return undefined;
    if (this.monitor.stopped()) {
      return { result: unfinishedResult(block.keyword, "stopped", "The run was stopped before this task began.") };
    }
    const outcome = run();
    const { evaluation } = this.environment;
    const used = [...evaluation.usedBy(block.name.name)];
    const failed = used.find((name) => this.outcomes.has(name) && this.outcomes.get(name)?.value === undefined);
    if (failed === undefined && ![block.name.name, ...used].some((name) => evaluation.hasErrorIn(name))) {
      return (
        outcome ?? {
          result: unfinishedResult(block.keyword, "failed", "A value that this task needs could not be computed."),
        }
      );
    }
    if (failed === undefined && outcome === undefined) return undefined;
    const message =
      failed === undefined ? "The input has an error." : `This task needs ${failed}, which found no answer.`;
    return {
      result: { ...(outcome?.result ?? unfinishedResult(block.keyword, "failed", message)), status: "failed", message },
    };
  }

  /** Runs a task again with other definitions, as part of the task that asks for it. */
  private repeat(block: Block, scope: Scope): Value {
    const context = {
      request: { ...this.request, controllers: undefined },
      requested: false,
      checkpoint: () => undefined,
    };
    return taskKindOf(block)?.run(block, scope, context)?.value ?? UNKNOWN;
  }
}
