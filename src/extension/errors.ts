import * as vscode from "vscode";
import { InputError } from "../linalg/errors";

/** A command cannot go on, for a reason that its message explains to the user. */
export class UserError extends Error {}

let channel: vscode.LogOutputChannel | undefined;

export function log(): vscode.LogOutputChannel {
  return (channel ??= vscode.window.createOutputChannel("SOF Studio", { log: true }));
}

/** Runs the action, and turns a failure into a notification. Stack traces go to the output channel only. */
export async function reporting(action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof UserError || error instanceof InputError)) log().error(error as Error);
    void vscode.window.showErrorMessage(plain(error instanceof Error ? error.message : String(error)));
  }
}

/** Notifications turn `[text](target)` into a link, and a message may quote a user's file. */
export function plain(message: string): string {
  return message.replaceAll("](", "] (");
}
