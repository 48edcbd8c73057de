import { InputError } from "../../linalg/errors";
import { builtinNamed } from "../builtins/index";
import { MAX_DEPENDENCY_DEPTH } from "../limits";
import type { Scope } from "../scope";
import type { Item } from "../syntax/tree";
import { evaluatePlant } from "../tasks/plant";
import { UNKNOWN, type Value } from "../values";
import { CONSTANTS } from "./constants";
import type { Evaluation } from "./evaluation";
import { LocalScope } from "./local-scope";

/** Beyond this many waiting definitions, the rest of a chain is evaluated from its far end, without recursion. */
const RECURSION_DEPTH = 12;

/** The top-level values, each computed when it is first needed. */
export class Environment {
  private readonly values: Map<string, Value>;
  /** The definitions that are being evaluated, outermost first. */
  private readonly waiting: string[];

  constructor(
    readonly evaluation: Evaluation,
    private readonly parent?: Environment,
    private readonly overrides: ReadonlyMap<string, Value> = new Map(),
  ) {
    this.values = new Map(overrides);
    this.waiting = parent?.waiting ?? [];
  }

  get scope(): Scope {
    return new LocalScope(this, this.evaluation.options.monitor);
  }

  overriding(definitions: ReadonlyMap<string, Value>): Environment {
    return new Environment(this.evaluation, this, definitions);
  }

  /** The value, if it has been computed. */
  peek(name: string): Value | undefined {
    return this.values.get(name);
  }

  lookup(name: string): Value | undefined {
    const { declarations, uses } = this.evaluation;
    const item = declarations.get(name);
    const user = this.waiting.at(-1);
    if (item === undefined) return undefined;
    // In `rank = rank(A)`, the name on the right is the predefined one.
    if (user === name && (CONSTANTS.has(name) || builtinNamed(name) !== undefined)) return undefined;
    if (user !== undefined) uses.set(user, (uses.get(user) ?? new Set<string>()).add(name));

    const known = this.values.get(name);
    if (known !== undefined) return known;
    if (this.parent !== undefined && !this.isOverridden(name)) return this.parent.lookup(name);
    if (this.waiting.includes(name)) throw circular([...this.waiting.slice(this.waiting.indexOf(name)), name]);
    if (this.waiting.length >= MAX_DEPENDENCY_DEPTH) {
      throw new InputError("too-deep", `More than ${MAX_DEPENDENCY_DEPTH} blocks wait for one another here.`);
    }
    if (this.waiting.length >= RECURSION_DEPTH) for (const earlier of this.chainBelow(name)) this.compute(earlier);
    return this.compute(item);
  }

  private isOverridden(name: string): boolean {
    const dependencies = this.evaluation.withDependencies([name]);
    return [...this.overrides.keys()].some((other) => dependencies.has(other));
  }

  /** The definitions still to be computed that this one needs, each after the ones that it needs. */
  private chainBelow(name: string): Item[] {
    const { evaluation } = this;
    const order: Item[] = [];
    const seen = new Set([...this.waiting]);
    const stack: (string | Item)[] = [name];
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      if (typeof top !== "string") order.push(top);
      else if (!seen.has(top) && !this.values.has(top)) {
        seen.add(top);
        const item = evaluation.declarations.get(top);
        if (item?.kind !== "assignment") continue;
        if (top !== name) stack.push(item);
        for (const other of evaluation.mentionedBy(top)) stack.push(other);
      }
    }
    return order;
  }

  private compute(item: Item): Value {
    const { name, range } = item.name;
    let value = this.values.get(name);
    if (value !== undefined) return value;
    const { scope } = this;
    this.waiting.push(name);
    value = scope.guard(range, () => this.evaluate(item, scope)) ?? UNKNOWN;
    this.waiting.pop();
    this.values.set(name, value);
    return value;
  }

  private evaluate(item: Item, scope: Scope): Value {
    if (item.kind === "block") {
      if (item.keyword === "plant") return evaluatePlant(item, scope);
      return this.evaluation.options.evaluateTask(item, scope, this.parent !== undefined);
    }
    const value = scope.evaluate(item.value);
    // Outside an analyze block there is no result to carry what a function has to say.
    const { warnings = [], outcome } = item.value.kind === "call" ? (value.findings ?? {}) : {};
    const ending = outcome?.status !== "converged" && outcome?.message !== undefined ? [outcome.message] : [];
    for (const message of [...warnings, ...ending]) {
      scope.report({ severity: "warning", code: "function-warning", message, range: item.value.range });
    }
    return value;
  }
}

function circular(path: readonly string[]): InputError {
  const route = path.length > 2 ? `: ${path.join(" → ")}` : "";
  return new InputError("circular-definition", `${path[0]} is defined in terms of itself${route}.`);
}
