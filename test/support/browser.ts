import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
const candidates = names.flatMap((name) => process.env.PATH!.split(delimiter).map((folder) => join(folder, name)));

export const chromiumPath = process.env.SOF_CHROMIUM ?? candidates.find((path) => existsSync(path));

/** A Chromium that can reach nothing but the loopback address. */
export function launchBrowser(): Promise<Browser> {
  if (!chromiumPath) throw new Error("Chromium was not found. Install it, or give its path in SOF_CHROMIUM.");
  return chromium.launch({
    executablePath: chromiumPath,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** Tries the check until it neither throws nor gives false. At the time limit, its last failure is the test's. */
export async function eventually<T>(check: () => T | Promise<T>, limitMs = 60_000): Promise<T> {
  const deadline = Date.now() + limitMs;
  for (;;) {
    try {
      const value = await check();
      if (value !== false) return value;
      throw new Error(`Still false after ${limitMs} ms: ${check}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await new Promise((resume) => setTimeout(resume, 100));
  }
}

/** Runs in the page: how many pixels of a canvas have a clear hue. Axes, grid and text have none. */
export function colouredPixels(canvas: any): number {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let k = 0; k < data.length; k += 4) {
    const spread = Math.max(data[k], data[k + 1], data[k + 2]) - Math.min(data[k], data[k + 1], data[k + 2]);
    if (data[k + 3] > 128 && spread > 80) count++;
  }
  return count;
}
