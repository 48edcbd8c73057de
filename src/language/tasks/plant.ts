import type { Parameter } from "../builtins/builtin";
import type { Scope } from "../scope";
import type { Block } from "../syntax/tree";
import { buildSystem, PLANT_ALIASES } from "../systems";
import { UNKNOWN, type Value } from "../values";
import { readSettings } from "./settings";

export const PLANT_KEYS: readonly Parameter[] = [
  { name: "A", doc: "The state matrix, n × n." },
  { name: "B", aliases: PLANT_ALIASES.B, doc: "From the controls u to the states: one row per state." },
  ...[
    { name: "C", aliases: PLANT_ALIASES.C, doc: "From the states to the measurements y. The default is the identity." },
    { name: "D", aliases: PLANT_ALIASES.D, doc: "From u to y. The default is zero." },
    { name: "B1", doc: "From the disturbances w to the states." },
    { name: "C1", doc: "From the states to the performance outputs z." },
    { name: "D11", doc: "From w to z. The default is zero." },
    { name: "D12", doc: "From u to z. The default is zero." },
    { name: "D21", doc: "From w to y. The default is zero." },
    { name: "E", doc: "The mass matrix of E x' = A x + B u. It may be singular." },
    { name: "Ts", doc: "The sample time in seconds, which makes the plant discrete as written." },
    { name: "states", doc: 'Names of the states, such as ["position", "speed"].' },
    { name: "inputs", doc: "Names of the controls u." },
    { name: "outputs", doc: "Names of the measurements y." },
    { name: "disturbances", doc: "Names of the disturbances w." },
    { name: "performance", doc: "Names of the performance outputs z." },
  ].map((key) => ({ ...key, optional: true })),
];

/** The system that a plant block describes. A line may use the keys above it. */
export function evaluatePlant(block: Block, outer: Scope): Value {
  const locals = new Map<string, Value>();
  const { args, assignments, sound } = readSettings(block, PLANT_KEYS, outer.child(locals));
  const parts = new Map<string, Value>();
  for (const statement of block.statements) {
    if (statement.kind !== "assignment") continue;
    const key = [...assignments].find(([, assignment]) => assignment === statement)?.[0];
    if (key !== undefined) parts.set(key, args.value(key));
    locals.set(statement.name.name, key === undefined ? UNKNOWN : args.value(key));
  }
  // A key that seems to be absent may be the misspelt one, so nothing is concluded from its absence.
  if (!sound) for (const { name } of PLANT_KEYS) if (!parts.has(name)) parts.set(name, UNKNOWN);
  const system = args.guard(() => buildSystem(parts, outer)) ?? UNKNOWN;
  return sound ? system : UNKNOWN;
}
