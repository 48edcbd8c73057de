/** The page's surroundings: VS Code, or a browser that has opened a report. */
import type { FromWebview } from "../src/extension/protocol";

const editor = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : undefined;

export const inEditor = editor !== undefined;

export function send(message: FromWebview): void {
  editor?.postMessage(message);
}

/** VS Code hands this back to the extension when it restores the panel. */
export function remember(state: { uri: string; task: string }): void {
  editor?.setState(state);
}

export function saveFile(name: string, content: string, encoding: "utf8" | "base64"): void {
  if (inEditor) return send({ type: "save", name, content, encoding });
  const part = encoding === "utf8" ? content : Uint8Array.from(atob(content), (char) => char.charCodeAt(0));
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(new Blob([part])),
    download: name,
  });
  link.click();
  URL.revokeObjectURL(link.href);
}

/** Reads what `toTaggedJson` wrote. */
export function decode(text: string): unknown {
  if (!text.includes('"$number"')) return JSON.parse(text);
  return restoreNumbers(JSON.parse(text));
}

/** Several times faster than a reviver, which is called for every number of every plot. */
function restoreNumbers(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if ("$number" in value) return Number(value.$number);
  const fields = value as Record<string | number, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    if (typeof fields[key] === "object") fields[key] = restoreNumbers(fields[key]);
  }
  return value;
}
