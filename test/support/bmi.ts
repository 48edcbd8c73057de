/** The output-feedback benchmarks as BMIs in .sof text. */
import { reference } from "./shared";

type Rows = number[][];

export interface BmiCase {
  name: string;
  states: number;
  optimum: number;
  /** The file, with these further lines in its optimize block, which is named `bmi`. */
  source(settings?: string): string;
}

export function literal(rows: Rows): string {
  return `[${rows.map((row) => row.join(", ")).join("; ")}]`;
}

function definitions(data: Record<string, Rows>, names: string[]): string {
  return names.map((name) => `${name} = ${literal(data[name])}`).join("\n");
}

/** The LQ cost with identity weights, from F = 0 and L = I (Gómez and Ramírez, 2010). */
export function lqBmi(plant: Record<string, Rows>, settings = ""): string {
  const n = plant.A.length;
  return `${definitions(plant, ["A", "B", "C"])}
optimize bmi {
  variable F = matrix(${plant.B[0].length}, ${plant.C.length})
  variable L = symmetric(${n})
  minimize trace(L * (eye(${n}) + C' * F' * F * C))
  require (A + B*F*C) * L + L * (A + B*F*C)' + eye(${n}) == 0
  require L > 0
  ${settings}
}`;
}

/** The squared H2 norm, from a strictly feasible point at the gain F0 if there is one (Yamashita and Yabe, 2015). */
export function h2Bmi(plant: Record<string, Rows>, settings = ""): string {
  const [n, nz] = [plant.A.length, plant.C1.length];
  const start =
    plant.F0 && `${definitions(plant, ["F0"])}\nQ0 = lyap(A + B*F0*C, B1*B1' + eye(${n}))\nC0 = C1 + D12*F0*C`;
  return `${definitions(plant, ["A", "B", "C", "B1", "C1", "D12"])}
${start ?? ""}
optimize bmi {
  variable F = matrix(${plant.B[0].length}, ${plant.C.length})
  variable Q = symmetric(${n})
  variable X = symmetric(${nz})
  minimize trace(X)
  require (A + B*F*C) * Q + Q * (A + B*F*C)' + B1*B1' <= 0
  require [X, (C1 + D12*F*C) * Q; Q * (C1 + D12*F*C)', Q] >= 0
  ${plant.F0 ? `initial F = F0; initial Q = Q0; initial X = C0*Q0*C0' + eye(${nz})` : ""}
  ${settings}
}`;
}

function casesOf(cases: any[], prefix: string, write: typeof lqBmi): BmiCase[] {
  return cases.map((data) => ({
    name: prefix + data.plant,
    states: data.A.length,
    optimum: (data.expected ?? data).f.value,
    source: (settings) => write(data, settings),
  }));
}

export function lqBmiCases(): BmiCase[] {
  return casesOf(reference("nsdp-filter").sofp.cases, "", lqBmi);
}

export function h2BmiCases(): BmiCase[] {
  return casesOf(reference("nsdp-survey").problems["sof-h2"].cases, "H2 ", h2Bmi);
}
