import { parseArgs } from "node:util";
import type { ExportFormat, ExportRequest, RunRequest } from "../language/result";
import { didYouMean, listed } from "../language/suggest";

export const USAGE = `SOF Studio: simple controllers, optimised and verified.

  sof check FILE [--json]
  sof run FILE [--task NAME]... [--set NAME=VALUE]... [--seed N] [--method NAME] [--threads N] [--json]
  sof export FILE --task NAME --to c|python|matlab|json|mat|html|sof|sdpa [--output PATH] [--force]
                  [--precision float|double] [--sample-time SECONDS]
  sof lsp --stdio

Exit status: 0 done; 1 a task found no acceptable answer; 2 the input is wrong.`;

/** A mistake on the command line. */
export class UsageError extends Error {}

export interface FileCommand {
  readonly command: "check" | "run" | "export";
  readonly file: string;
  readonly json: boolean;
  readonly threads?: number;
  readonly output?: string;
  readonly force: boolean;
  readonly request: Omit<RunRequest, "source" | "directory">;
}

export type Command =
  FileCommand | { readonly command: "help" } | { readonly command: "version" } | { readonly command: "lsp" };

const FLAGS = {
  json: { type: "boolean" },
  task: { type: "string", multiple: true },
  set: { type: "string", multiple: true },
  seed: { type: "string" },
  method: { type: "string" },
  threads: { type: "string" },
  to: { type: "string" },
  output: { type: "string", short: "o" },
  force: { type: "boolean" },
  precision: { type: "string" },
  "sample-time": { type: "string" },
  stdio: { type: "boolean" },
  clientProcessId: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

const FORMATS: readonly ExportFormat[] = ["c", "python", "matlab", "json", "mat", "html", "sof", "sdpa"];
const EXPORT_FLAGS = ["to", "output", "force", "precision", "sample-time"] as const;

export function parseCommand(argv: string[]): Command {
  const { values, positionals } = parseFlags(argv);
  if (values.version) return { command: "version" };
  if (values.help || positionals[0] === "help") return { command: "help" };
  if (positionals.length === 0) throw new UsageError(`Give a command.\n\n${USAGE}`);
  const command = oneOf("The command", positionals[0], ["check", "run", "export", "lsp"]);
  if (command === "lsp") return { command };
  if (positionals.length !== 2) throw new UsageError(`sof ${command} takes one .sof file.`);

  const stray = command === "export" ? undefined : EXPORT_FLAGS.find((flag) => values[flag] !== undefined);
  if (stray) throw new UsageError(`--${stray} belongs to sof export.`);
  const exported: ExportRequest | undefined =
    command === "export"
      ? {
          format: oneOf("--to", values.to?.toLowerCase(), FORMATS),
          precision:
            values.precision === undefined ? undefined : oneOf("--precision", values.precision, ["float", "double"]),
          sampleTime: numberOf(
            "--sample-time",
            values["sample-time"],
            (x) => x > 0 && x < Infinity,
            "a positive number of seconds",
          ),
        }
      : undefined;
  return {
    command,
    file: positionals[1],
    json: values.json ?? false,
    threads: numberOf("--threads", values.threads, (x) => Number.isInteger(x) && x >= 1, "a whole number, 1 or more"),
    output: values.output,
    force: values.force ?? false,
    request: {
      tasks: values.task,
      set: Object.fromEntries((values.set ?? []).map(definitionOf)),
      seed: numberOf("--seed", values.seed, (x) => Number.isSafeInteger(x) && x >= 0, "a whole number, 0 or more"),
      method: values.method,
      export: exported,
    },
  };
}

function parseFlags(args: string[]): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "ERR_PARSE_ARGS_UNKNOWN_OPTION") throw new UsageError(message);
    const flag = /'(-[^']*)'/.exec(message)?.[1] ?? "";
    const guess = didYouMean(
      flag,
      Object.keys(FLAGS).map((name) => `--${name}`),
    );
    throw new UsageError(`There is no option ${flag}. ${guess ? `Did you mean ${guess}?` : "See sof --help."}`);
  }
}

function oneOf<const T extends string>(what: string, text: string | undefined, choices: readonly T[]): T {
  const choice = choices.find((candidate) => candidate === text);
  if (choice) return choice;
  throw new UsageError(`${what} must be ${listed(choices, "or")}${text === undefined ? "" : `, not "${text}"`}.`);
}

function numberOf(
  flag: string,
  text: string | undefined,
  fits: (x: number) => boolean,
  expected: string,
): number | undefined {
  if (text === undefined) return undefined;
  if (text.trim() !== "" && fits(Number(text))) return Number(text);
  throw new UsageError(`${flag} must be ${expected}, not "${text}".`);
}

function definitionOf(text: string): [string, string] {
  const at = text.indexOf("=");
  if (at <= 0) throw new UsageError(`--set takes NAME=VALUE, such as --set mass=2, not "${text}".`);
  return [text.slice(0, at).trim(), text.slice(at + 1)];
}
