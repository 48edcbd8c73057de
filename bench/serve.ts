import { writeFileSync } from "node:fs";
import type { Case } from "./suite";

/** The harness reads the answer from this file descriptor, so that a case may print freely. */
const ANSWER = 3;

/** The main program of a suite's bundle: lists its cases, or runs the one whose index is the argument. */
export async function serve(cases: Case[]): Promise<void> {
  if (process.argv[2] === "list") return writeFileSync(ANSWER, JSON.stringify(cases));
  const rows = await cases[Number(process.argv[2])].run();
  writeFileSync(ANSWER, JSON.stringify({ rows, peakMb: Math.round(process.resourceUsage().maxRSS / 1024) }));
  process.exit(0);
}
