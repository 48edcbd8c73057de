/** C99 without allocation, headers or library calls. */
import type { StateSpace } from "../../control/systems/types";
import { InputError } from "../../linalg/errors";
import type { Matrix } from "../../linalg/matrix";
import { alignedRows } from "../literal";
import { commented, preamble, type Sheet } from "./sheet";

export type Precision = "float" | "double";

/** The smallest normal float. Compilers warn of constants below it, and some processors flush them to zero. */
const SMALLEST_FLOAT = 2 ** -126;

function rounded(M: Matrix, precision: Precision): Matrix {
  const result = precision === "double" ? M : M.map((x) => (Math.abs(x) < SMALLEST_FLOAT ? 0 : Math.fround(x)));
  if (result.isFinite()) return result;
  throw new InputError("cannot-export", `A coefficient of ${M.maxAbs()} does not fit in a float. Export with double.`);
}

/**
 * The coefficients that the code holds. It stores A − I and adds to the state: at a fast rate A is close to I, and
 * rounding A itself would move the slow poles far more.
 */
function stored({ A, B, C, D }: StateSpace, precision: Precision): Record<"dA" | "B" | "C" | "D", Matrix> {
  const round = (M: Matrix): Matrix => rounded(M, precision);
  return { dA: round(A.shift(-1)), B: round(B), C: round(C), D: round(D) };
}

/** The controller that the code of `cSource` really is. */
export function asCompiled(controller: StateSpace, precision: Precision): StateSpace {
  const { dA, B, C, D } = stored(controller, precision);
  return { A: dA.shift(1), B, C, D, Ts: controller.Ts };
}

function constant(x: number, precision: Precision): string {
  const digits = String(precision === "float" ? Number(x.toPrecision(9)) : x);
  return (/[.e]/.test(digits) ? digits : `${digits}.0`) + (precision === "float" ? "f" : "");
}

/** Letters beyond ASCII are spelled by their code, so that different names stay different. */
function cName(name: string): string {
  const ascii = name.replace(/[^A-Za-z0-9_]/gu, (letter) => `u${letter.codePointAt(0)?.toString(16)}`);
  return /^[A-Za-z]/.test(ascii) ? ascii : `k${ascii}`;
}

/** Nothing in it can end a comment, start one, or be a trigraph. */
function commentText(line: string): string {
  return line.replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, "$& ").replace(/\\\s*$/, "\\.");
}

function table(name: string, M: Matrix, precision: Precision): string {
  const rows = alignedRows(M.toRows(), ", ", (x) => constant(x, precision)).map((row) => `    {${row}},\n`);
  return `static const ${precision} ${name}[${M.rows}][${M.cols}] = {\n${rows.join("")}};\n`;
}

function functionBodies(name: string, order: number, real: Precision): { init: string; step: string } {
  const macro = name.toUpperCase();
  const loop = (index: string, count: string): string =>
    `for (int ${index} = 0; ${index} < ${macro}_${count}; ++${index})`;
  const product = (target: string, fromState: string, fromY: string, count: string): string =>
    [
      `    ${loop("i", count)} {`,
      `        ${real} sum = ${constant(0, real)};`,
      ...(order > 0 ? [`        ${loop("j", "NX")} sum += ${name}_${fromState}[i][j] * state->x[j];`] : []),
      `        ${loop("j", "NY")} sum += ${name}_${fromY}[i][j] * y[j];`,
      `        ${target}[i] = sum;`,
      "    }",
    ].join("\n");
  if (order === 0)
    return {
      init: `    state->x[0] = ${constant(0, real)};`,
      step: `    (void)state;\n${product("u", "C", "D", "NU")}`,
    };
  return {
    init: `    ${loop("i", "NX")} state->x[i] = ${constant(0, real)};`,
    step: [
      `    ${real} dx[${macro}_NX];`,
      product("dx", "dA", "B", "NX"),
      product("u", "C", "D", "NU"),
      `    ${loop("i", "NX")} state->x[i] += dx[i];`,
    ].join("\n"),
  };
}

/** @param sheet Its controller is discrete or static. */
export function cSource(sheet: Sheet, real: Precision): string {
  const { A, D, Ts } = sheet.controller;
  const [name, order] = [cName(sheet.name), A.rows];
  const macro = name.toUpperCase();
  const usage = `Compile this file once. To use it as a header, define ${macro}_DECLARATIONS_ONLY before including it.`;
  const comment = [...preamble(sheet, (signal, k) => `${signal}[${k}]`), "", usage].map(commentText);
  const tables = Object.entries(stored(sheet.controller, real))
    .filter(([, M]) => M.data.length > 0)
    .map(([key, M]) => table(`${name}_${key}`, M, real));
  const init = `void ${name}_init(${name}_state *state)`;
  const step = `void ${name}_step(${name}_state *state, const ${real} y[${macro}_NY], ${real} u[${macro}_NU])`;
  const bodies = functionBodies(name, order, real);
  return `/*
${commented(" *", comment)}
 */
#ifndef ${macro}_DECLARED
#define ${macro}_DECLARED

#define ${macro}_NX ${order}
#define ${macro}_NY ${D.cols}
#define ${macro}_NU ${D.rows}
${Ts > 0 ? `#define ${macro}_TS ${constant(Ts, real)} /* seconds between steps */\n` : ""}
typedef struct {
    ${real} x[${order > 0 ? `${macro}_NX];` : "1]; /* unused: a static gain has no state */"}
} ${name}_state;

#ifdef __cplusplus
extern "C" {
#endif

/* Puts the controller at rest. */
${init};

/* Takes one sample of y and gives the u to apply at once. y and u must not overlap. */
${step};

#ifdef __cplusplus
}
#endif

#endif

#ifndef ${macro}_DECLARATIONS_ONLY

${order > 0 ? "/* dA is A - I, which keeps slow poles accurate at a fast rate. */\n" : ""}${tables.join("\n")}
${init}
{
${bodies.init}
}

${step}
{
${bodies.step}
}

#endif
`;
}
