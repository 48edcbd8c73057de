/** Writes the library's arguments as .sof text, so that they get the language's checks and messages. */
import type { DesignOptions, Plant } from "./index";

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "number") return JSON.stringify(value);
  return Number.isFinite(value) ? String(value) : Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

function settings(entries: object): string[] {
  return Object.entries(entries).flatMap(([key, value]) => (value === undefined ? [] : [`${key} = ${literal(value)}`]));
}

export function plantSource(name: string, { A, B, C, D, B1, C1, D11, D12, D21, Ts }: Plant): string {
  return [`plant ${name} {`, ...settings({ A, B, C, D, B1, C1, D11, D12, D21, Ts }), "}"].join("\n");
}

export function designSource(plants: readonly Plant[], { minimize, require = [], ...keys }: DesignOptions): string {
  const names = plants.map((_, k) => `P${k + 1}`);
  return [
    ...plants.map((plant, k) => plantSource(names[k], plant)),
    "design task {",
    `plant = ${plants.length === 1 ? names[0] : `models(${names.join(", ")})`}`,
    ...(minimize === undefined ? [] : [`minimize ${minimize}`]),
    ...require.map((requirement) => `require ${requirement}`),
    ...settings(keys),
    "}",
  ].join("\n");
}

export function normSource(name: string, plant: Plant): string {
  return `${plantSource("P", plant)}\nanalyze task { norm = ${name}(P) }`;
}
