/** The packed extension in a real editor. */
import { appendFileSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { chain } from "../../test/editor/designs";
import { Editor } from "../../test/editor/editor";
import { launch } from "../../test/editor/launch";
import { eventually } from "../../test/support/browser";
import { atMost, type Case, type Row } from "../suite";

const design = `${chain(5)}\ndesign damper {\n  plant = chain\n  minimize lq\n}\n`;

/**
 * Runs in the webview. Moves the slider, and gives the milliseconds until the frame after the one that drew the new
 * result's plots.
 */
function move(slider: any, value: number): Promise<number> {
  const view = slider.ownerDocument.defaultView;
  const start = performance.now();
  return new Promise((resolve) => {
    const observer = new view.MutationObserver(() => {
      observer.disconnect();
      view.requestAnimationFrame(() => resolve(performance.now() - start));
    });
    observer.observe(view.document.querySelector("#controller").parentNode, { childList: true });
    slider.value = value;
    slider.dispatchEvent(new view.Event("input"));
  });
}

/**
 * Adds to the installed extension a probe that collects the extension host's garbage on a signal. Without that, its
 * memory is a sawtooth whose teeth are hundreds of re-solves long. Gives the function that reads it, in MB.
 */
function probeExtensionHost({ window }: Editor): () => Promise<{ heap: number; resident: number }> {
  const [pidFile, usageFile] = ["pid", "usage"].map((name) => join(window.profile, name));
  const folder = readdirSync(window.extensions).find((name) => name.startsWith("sof-studio"))!;
  const probe = `
    ;require("node:fs").writeFileSync(${JSON.stringify(pidFile)}, String(process.pid));
    process.on("SIGUSR2", () => {
      require("node:v8").setFlagsFromString("--expose-gc");
      require("node:vm").runInNewContext("gc")({ type: "major", flavor: "last-resort" });
      require("node:fs").writeFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.memoryUsage()));
    });`;
  appendFileSync(join(window.extensions, folder, "dist/extension.js"), probe);
  return async () => {
    rmSync(usageFile, { force: true });
    process.kill(Number(readFileSync(pidFile, "utf8")), "SIGUSR2");
    const { heapUsed, external, rss } = await eventually(() => JSON.parse(readFileSync(usageFile, "utf8")));
    return { heap: (heapUsed + external) / 2 ** 20, resident: rss / 2 ** 20 };
  };
}

async function pageHeapMb(editor: Editor): Promise<number> {
  const session = await editor.page.context().newCDPSession(editor.page);
  await session.send("HeapProfiler.collectGarbage");
  return (await session.send("Runtime.getHeapUsage")).usedSize / 2 ** 20;
}

async function activationMs(editor: Editor): Promise<number> {
  await editor.command("Developer: Show Running Extensions");
  const row = editor.page.locator(".runtime-extensions-editor .monaco-list-row", { hasText: "SOF Studio" });
  return Number(/(\d+)ms/.exec(await row.locator(".activation-time").innerText())![1]);
}

async function measure(editor: Editor): Promise<Row[]> {
  const hostMb = probeExtensionHost(editor);
  await editor.solve("chain.sof", design, "damper");
  const slider = editor.panel.locator("#slider-spring");
  let moves = 0;
  const slide = async (count: number) => {
    const times: number[] = [];
    while (times.length < count) times.push(await slider.evaluate(move, 1.05 + 0.1 * Math.abs((moves++ % 40) - 20)));
    return { times, ...(await hostMb()), page: await pageHeapMb(editor) };
  };
  const warm = await slide(100);
  const later = await slide(500);
  const times = later.times.sort((a, b) => a - b);
  return [
    atMost("Slider move to drawn plots, LQ design of 10 states: median of 500", times[250], 100, "ms"),
    {
      name: "The same: fastest and 95th percentile",
      measured: `${Math.round(times[0])} and ${Math.round(times[475])} ms`,
    },
    atMost("Growth of the extension host's heap over 500 re-solves", later.heap - warm.heap, 5, "MB"),
    atMost("Growth of the window's heap over 500 re-solves", later.page - warm.page, 5, "MB"),
    {
      name: "Resident memory of the extension host with its workers, before and after",
      measured: `${Math.round(warm.resident)} and ${Math.round(later.resident)} MB`,
    },
    atMost("Activation, as VS Code reports it", await activationMs(editor), 200, "ms"),
    atMost("Size of the .vsix", statSync(editor.window.vsix).size / 1e6, 5, "MB"),
  ];
}

export const cases: Case[] = [
  {
    name: "The editor's driver",
    packages: ["chromium"],
    async run() {
      const window = await launch({ environment: { SOF_EDITOR: "code-server" } });
      try {
        return await measure(new Editor(window));
      } finally {
        await window.close();
      }
    },
  },
];
