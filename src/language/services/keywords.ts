import type { Block } from "../syntax/tree";

export const BLOCK_DOCS: Readonly<Record<Block["keyword"], string>> = {
  plant: "Describes a plant by its matrices: E x' = A x + B1 w + B u, z = C1 x + D11 w + D12 u, y = C x + D21 w + D u.",
  design: "A task that finds a controller u = +K y for a plant, and verifies it.",
  analyze: "A task that computes named values. A line may use the lines above it.",
  optimize: "A task that solves an optimisation problem with matrix inequalities.",
};

export const STATEMENT_DOCS: Readonly<Record<string, string>> = {
  minimize: "States what is to be made as small as possible.",
  maximize: "States what is to be made as large as possible.",
  require: "States a constraint, with `<=`, `>=` or, in an optimize block, `==`.",
  variable: "Declares an unknown, as in `variable P = symmetric(3)`.",
  initial: "Gives the starting value of a variable, as in `initial P = eye(3)`.",
  sweep: "Repeats the design for each value of a definition or of the order, as in `sweep mass = 1:5`.",
};

export const STATEMENTS_OF: Readonly<Record<Block["keyword"], readonly string[]>> = {
  plant: [],
  design: ["minimize", "maximize", "require", "sweep"],
  analyze: [],
  optimize: ["variable", "minimize", "maximize", "require", "initial"],
};
