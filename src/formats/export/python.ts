/** A Python module that needs only the standard library. */
import type { StateSpace } from "../../control/systems/types";
import type { Matrix } from "../../linalg/matrix";
import { alignedRows } from "../literal";
import { commented, matricesOf, preamble, type Sheet } from "./sheet";

function float(x: number): string {
  return /[.e]/.test(String(x)) ? String(x) : `${x}.0`;
}

function assignment([name, M]: [string, Matrix]): string {
  if (M.data.length === 0) return `${name} = [${new Array<string>(M.rows).fill("[]").join(", ")}]`;
  return [`${name} = [`, ...alignedRows(M.toRows(), ", ", float).map((row) => `    [${row}],`), "]"].join("\n");
}

/** JSON's escapes are Python's too. */
function names(texts: readonly string[]): string {
  return `[${texts.map((text) => JSON.stringify(text)).join(", ")}]`;
}

/**
 * @param sheet Its controller is discrete or static.
 * @param designed The continuous controller, if the sheet's is a sampled version of it.
 */
export function pythonSource(sheet: Sheet, designed?: StateSpace): string {
  const { controller } = sheet;
  const original = (designed ? matricesOf(designed) : []).map(([name, M]) => assignment([`${name}_CONTINUOUS`, M]));
  // The first two lines of a module could declare its encoding, so they hold no text of the user's.
  return `"""An output feedback controller. Create a Controller, and call its step method once for each sample."""

${commented(
  "#",
  preamble(sheet, (signal, k) => `${signal}[${k}]`),
)}

TS = ${float(controller.Ts)}  # seconds between steps${controller.Ts > 0 ? "" : "; 0 means continuous time"}
Y_NAMES = ${names(sheet.measurements)}
U_NAMES = ${names(sheet.controls)}

${matricesOf(controller).map(assignment).join("\n")}
${designed ? `\n# As designed, before sampling: dx/dt = A x + B y, u = C x + D y.\n${original.join("\n")}\n` : ""}

def _dot(row, vector):
    return sum(a * b for a, b in zip(row, vector))


class Controller:
    """Closes the loop as u = +K y."""

    def __init__(self):
        self.reset()

    def reset(self):
        """Puts the controller at rest."""
        self.x = [0.0] * len(A)

    def step(self, y):
        """Takes one sample of the measurements, and returns the list of controls to apply at once."""
        if len(y) != len(Y_NAMES):
            raise ValueError(f"y needs {len(Y_NAMES)} entries, but it has {len(y)}")
        u = [_dot(c, self.x) + _dot(d, y) for c, d in zip(C, D)]
        self.x = [_dot(a, self.x) + _dot(b, y) for a, b in zip(A, B)]
        return u
`;
}
