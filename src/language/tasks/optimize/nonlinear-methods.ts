/** The solvers of optim/nsdp as methods of the optimize block. */
import { Matrix } from "../../../linalg/matrix";
import { Random } from "../../../linalg/random";
import { automaticNsdp } from "../../../optim/nsdp/automatic";
import { problemOfGraph } from "../../../optim/nsdp/from-graph";
import { NSDP_METHODS } from "../../../optim/nsdp/methods";
import { Point } from "../../../optim/nsdp/point";
import { MAX_UNKNOWNS, type NsdpProblem } from "../../../optim/nsdp/problem";
import { bestOfStarts, type Search, type StartSource } from "../../../optim/nsdp/starts";
import { type Variable, writeVariable } from "../../../optim/graph/graph";
import type { OptimizeMethod, Refusal } from "./method";
import type { StandardForm } from "./standard-form";

/** The sizes of the random changes, which successive starts take in turn. */
const SPREADS = [1, 3, 0.3, 10];
/** A Lyapunov matrix may have to outweigh the constant terms by far before a gain can help. */
const GROWTH = [100, 1, 1e4];
const DOMAIN_TRIALS = 40;

export const NSDP_ADAPTERS: readonly OptimizeMethod[] = NSDP_METHODS.map((method) =>
  adapt(method.name, method.summary, bestOfStarts(method)),
);

export const automaticNonlinear: OptimizeMethod = adapt("auto", "Tries the methods for BMIs in turn.", automaticNsdp);

export function nsdpOf({ objective, equations, blocks }: StandardForm): NsdpProblem {
  return problemOfGraph({ objective, equations, blocks: blocks.map(({ node }) => node) });
}

function adapt(name: string, summary: string, search: Search): OptimizeMethod {
  return {
    name,
    summary,
    refuses,
    solve(form, options, monitor) {
      const problem = nsdpOf(form);
      return {
        ...search(problem, startsOf(form, problem, options.seed), { ...options, sizes: sizesOf(form) }, monitor),
        local: true,
      };
    },
  };
}

function refuses({ families, unknowns }: StandardForm): Refusal | undefined {
  if (families.length > 0) return { reason: "cannot take a `for` constraint" };
  return unknowns > MAX_UNKNOWNS
    ? { reason: `takes at most ${MAX_UNKNOWNS} unknowns, and this has ${unknowns}` }
    : undefined;
}

/** An `initial` value tells the size of all entries of its variable. */
function sizesOf({ unknowns, model }: StandardForm): Matrix {
  const sizes = Matrix.build(unknowns, 1, () => 1);
  model.initial.forEach((value, variable) =>
    writeVariable(
      sizes,
      variable,
      value.map(() => value.maxAbs() || 1),
    ),
  );
  return sizes;
}

/**
 * The first start has the `initial` values. Without one, a symmetric or diagonal variable starts at I and any other
 * at zero, unless that is outside the domain of a function. Later starts lie at random around the first.
 */
function startsOf(form: StandardForm, problem: NsdpProblem, seed: number): StartSource {
  const { variables, initial } = form.model;
  const isSquare = ({ form }: Variable): boolean => form === "symmetric" || form === "diagonal";
  const identity = ({ rows, cols }: Variable): Matrix => new Matrix(rows, cols).shift(1);
  const plain = (variable: Variable): Matrix => identity(variable).scale(isSquare(variable) ? 1 : 0);
  const pointOf = (value: (variable: Variable) => Matrix): Matrix =>
    form.start(new Map(variables.map((variable) => [variable, value(variable)])));
  const around = (variable: Variable, random: Random, spread: number, growth: number = 1): Matrix => {
    const centre = initial.get(variable) ?? plain(variable);
    if (isSquare(variable) && centre.maxAbs() > 0)
      return centre.scale((initial.has(variable) ? 1 : growth) * Math.exp(random.normal()));
    return centre.add(random.normalMatrix(centre.rows, centre.cols), spread * (centre.maxAbs() || 1));
  };

  return (number) => {
    const random = new Random(seed, number);
    const guess = (trial: number): Matrix =>
      pointOf((variable) => {
        if (number > 0)
          return around(
            variable,
            random,
            SPREADS[(number - 1) % SPREADS.length] * 0.8 ** trial,
            trial > 0 ? 1 : GROWTH[(number - 1) % GROWTH.length],
          );
        if (trial === 0) return initial.get(variable) ?? plain(variable);
        const size = 10 ** (((trial % 8) >> 1) * (trial % 2 === 0 ? 1 : -1));
        const positive = isSquare(variable) ? identity(variable) : identity(variable).map((entry) => (entry + 1) / 2);
        return (
          initial.get(variable) ??
          (trial < 16 ? positive.scale(trial < 8 ? size : -size) : around(variable, random, size))
        );
      });
    for (let trial = 0; trial < DOMAIN_TRIALS; trial++) {
      const x = guess(trial);
      if (Point.at(problem, x)?.smooth) return x;
    }
    return number === 0 ? guess(0) : undefined;
  };
}
