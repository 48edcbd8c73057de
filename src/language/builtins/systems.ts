import { isLarge, toDescriptor } from "../../control/large/descriptor";
import { poleText } from "../../control/systems/stability";
import { c2d, type SamplingMethod, undersampling } from "../../control/systems/sampling";
import { staticGain, asPlant } from "../../control/systems/state-space";
import type { DescriptorPlant, Plant } from "../../control/systems/types";
import { eigenvalues } from "../../linalg/eigen";
import { attempt, InputError } from "../../linalg/errors";
import { DiagnosticError, errorAt } from "../diagnostic";
import { LargeModels } from "../large-models";
import { shapeOf } from "../shapes";
import { counted } from "../suggest";
import { buildSystem, isSystemLike, plantsFrom, requireSameSampleTime, systemFrom } from "../systems";
import { PLANT_KEYS } from "../tasks/plant";
import { type Shape, systemValue, Unavailable, UNKNOWN, type Value } from "../values";
import type { Arguments, Builtin } from "./builtin";

/** As in MATLAB, the fifth positional argument is the sample time. */
const SS_ORDER = ["A", "B", "C", "D", "Ts"];
const SS_PARAMETERS = [
  ...SS_ORDER.flatMap((name) => PLANT_KEYS.filter((key) => key.name === name)),
  ...PLANT_KEYS.filter(({ name }) => !SS_ORDER.includes(name)),
].map((key) => ({ ...key, optional: key.name !== "A" }));

function stateSpace(args: Arguments): Value {
  const given = SS_PARAMETERS.filter(({ name }) => args.has(name)).map(({ name }) => name);
  if (args.has("B")) return buildSystem(new Map(given.map((name) => [name, args.value(name)])), args.scope);
  const first = args.value("A");
  if (given.length === 1 && (isSystemLike(first) || first.kind === "unknown"))
    return systemFrom(first, "The argument of ss");
  if (given.every((name) => name === "A" || name === "Ts") && !isSystemLike(first)) {
    return systemValue(asPlant(staticGain(args.matrix("A"), Math.abs(args.number("Ts", 0)))));
  }
  throw new InputError("missing-argument", "ss needs B. The form is ss(A, B, C, D).");
}

function models(args: Arguments): Value {
  const plants: (Plant | DescriptorPlant)[] = [];
  const members = args.restExpressions.map((expression, k) =>
    args.scope.guard(expression.range, () => {
      const member = args.rest()[k];
      const system = member.kind === "models" ? undefined : systemFrom(member, "Each model");
      const large = system?.kind === "descriptor" && isLarge(system.plant) ? [system.plant] : undefined;
      if (!large && system?.kind === "descriptor" && !args.scope.affords(10 * system.plant.A.rows ** 3)) return false;
      for (const plant of large ?? plantsFrom(member, "Each model")) {
        const { D, Ts } = plants[0] ?? plant;
        requireSameSampleTime(Ts, plant.Ts);
        if (D.rows !== plant.D.rows || D.cols !== plant.D.cols) {
          const signals = (M: typeof D): string => `${counted(M.cols, "input")} and ${counted(M.rows, "output")}`;
          const message = `One controller has to fit all the models, but this has ${signals(plant.D)} and the first ${signals(D)}.`;
          throw new DiagnosticError(errorAt(expression.range, "size-mismatch", message));
        }
        plants.push(plant);
      }
      return true;
    }),
  );
  if (members.length === 0) throw new InputError("missing-argument", "models needs at least one plant.");
  if (!members.every(Boolean)) return UNKNOWN;
  const isDense = (plant: Plant | DescriptorPlant): plant is Plant => !("E" in plant);
  if (plants.every(isDense)) return { kind: "models", plants };
  return {
    kind: "object",
    object: new LargeModels(plants.map((plant) => (isDense(plant) ? toDescriptor(plant) : plant))),
  };
}

function samplingTime(args: Arguments): number {
  const Ts = args.number("Ts");
  if (Ts > 0) return Ts;
  throw new InputError("invalid-value", `Ts must be a positive number of seconds, but it is ${Ts}.`, "Ts");
}

function requireContinuous(Ts: number | undefined): void {
  if (Ts === undefined || Ts === 0) return;
  throw new InputError(
    "mixed-sample-times",
    `P is already sampled, every ${Ts} s. c2d takes a plant in continuous time.`,
    "P",
  );
}

function warnIfUndersampled(args: Arguments, { A }: Plant): void {
  const found = undersampling(attempt(() => eigenvalues(A)) ?? [], samplingTime(args));
  if (!found) return;
  const pole = poleText(found.pole);
  const cause = {
    escapes: `the unstable mode at ${pole} grows more than tenfold within a sample`,
    aliased: `the resonance at ${pole} lies above the Nyquist frequency`,
    settled: `even the slowest pole, ${pole}, lies above the Nyquist frequency`,
  }[found.cause];
  args.warn(
    "slow-sampling",
    `This sample time is too slow: ${cause}. Use ${Number(found.enough.toPrecision(1))} s or less.`,
    "Ts",
  );
}

function systemShape(value: Value, name: string): Extract<Shape, { kind: "system" }> {
  const shape = shapeOf(value.kind === "unknown" && value.shape?.kind === "system" ? value : systemFrom(value, name));
  if (shape?.kind !== "system") throw new Unavailable();
  return shape;
}

export const systemBuiltins: Builtin[] = [
  {
    name: "ss",
    doc: "The system E x' = A x + B u, y = C x + D u. It takes every key of a plant block by name. `ss(G)` converts a record or a transfer function, and `ss(D)` is a static gain.",
    parameters: SS_PARAMETERS,
    acceptsUnknown: true,
    call: stateSpace,
  },
  {
    name: "models",
    doc: "Several plants for which one controller is designed. Each goal is taken as its worst value over them.",
    parameters: [{ name: "plants", doc: "Plants with the same inputs, outputs and sample time.", rest: true }],
    acceptsUnknown: true,
    call: models,
  },
  {
    name: "c2d",
    doc: "The plant, or each of several models, sampled every Ts seconds.",
    parameters: [
      { name: "P", doc: "A plant in continuous time." },
      { name: "Ts", doc: "The sample time in seconds." },
      {
        name: "method",
        doc: 'A zero-order hold ("zoh", the default) or the bilinear map ("tustin").',
        optional: true,
        choices: ["zoh", "tustin"],
      },
    ],
    costly(args) {
      const P = args.value("P");
      const states = P.kind === "models" ? P.plants.map(({ A }) => A.rows) : [systemShape(P, "P").states ?? 0];
      return !args.scope.affords(states.reduce((work, n) => work + 10 * n ** 3, 0));
    },
    shape(args) {
      args.text("method", "zoh");
      if (args.value("P").kind === "models") return undefined;
      const shape = systemShape(args.value("P"), "P");
      requireContinuous(shape.Ts);
      return { ...shape, Ts: samplingTime(args) };
    },
    call(args) {
      const plants = plantsFrom(args.value("P"), "P").map((plant) => {
        requireContinuous(plant.Ts);
        warnIfUndersampled(args, plant);
        return c2d(plant, samplingTime(args), args.text("method", "zoh") as SamplingMethod);
      });
      return args.value("P").kind === "models" ? { kind: "models", plants } : systemValue(plants[0]);
    },
  },
];
