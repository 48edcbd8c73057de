/** The packed extension in a real editor. It needs `ps` to read the extension host's memory. */
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { chain } from "../../test/editor/designs";
import { Editor } from "../../test/editor/editor";
import { launch } from "../../test/editor/launch";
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

function extensionHostMb(ancestor: number): number {
  const table = execFileSync("ps", ["-eo", "pid=,ppid=,rss=,args="], { encoding: "utf8" }).trim().split("\n");
  const processes = table.map((line) => ({ line, columns: line.trim().split(/\s+/).map(Number) }));
  const family = new Set([ancestor]);
  for (const pid of family) for (const { columns } of processes) if (columns[1] === pid) family.add(columns[0]);
  const hosts = processes.filter(
    ({ line, columns }) => family.has(columns[0]) && line.includes("--type=extensionHost"),
  );
  return hosts[0].columns[2] / 1024;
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
  await editor.solve("chain.sof", design, "damper");
  const slider = editor.panel.locator("#slider-spring");
  let moves = 0;
  /** The host cannot be made to collect its garbage, so its memory is the least seen along the way. */
  const slide = async (count: number) => {
    const [times, memory]: number[][] = [[], []];
    for (let k = 0; k < count; k++) {
      times.push(await slider.evaluate(move, 1.05 + 0.1 * Math.abs((moves++ % 40) - 20)));
      if (k % 5 === 0) memory.push(extensionHostMb(editor.window.pid));
    }
    return { times, hostMb: Math.min(...memory.slice(-10)), pageMb: await pageHeapMb(editor) };
  };
  const warm = await slide(100);
  const later = await slide(500);
  const times = later.times.sort((a, b) => a - b);
  return [
    atMost("Slider move to drawn plots, LQ design of 10 states: median of 500", times[250], 100, "ms"),
    atMost("The same: 95th percentile", times[475], 100, "ms"),
    atMost("Growth of the extension host, workers included, over 500 re-solves", later.hostMb - warm.hostMb, 30, "MB"),
    atMost("Growth of the window's heap over 500 re-solves", later.pageMb - warm.pageMb, 5, "MB"),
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
