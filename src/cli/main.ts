/** The entry of dist/cli.js, which is `sof`. */
import { createRequire } from "node:module";
import { version } from "../../package.json";
import { runFileCommand } from "./file-command";
import { parseCommand, USAGE, UsageError } from "./options";

async function main(argv: string[]): Promise<number> {
  const command = parseCommand(argv);
  switch (command.command) {
    case "help":
    case "version":
      process.stdout.write(`${command.command === "help" ? USAGE : version}\n`);
      return 0;
    case "lsp":
      // The server is a bundle of its own, which takes its transport from the arguments.
      if (!argv.includes("--stdio")) process.argv.push("--stdio");
      createRequire(__filename)("./server.js");
      return 0;
    default:
      return runFileCommand(command);
  }
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  process.stderr.write(`sof: the output could not be written: ${error.message}\n`);
  process.exit(2);
});

main(process.argv.slice(2)).then(
  (status) => (process.exitCode = status),
  (error: Error) => {
    process.stderr.write(`sof: ${error.message}\n`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  },
);
