declare module "*.css" {
  const text: string;
  export default text;
}

/** Defined only inside VS Code. */
declare function acquireVsCodeApi(): { postMessage(message: unknown): void; setState(state: unknown): void };
