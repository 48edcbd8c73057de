import { buildSync } from "esbuild";
import type { Browser, Page } from "playwright-core";
import type { TaskResults, TaskState, ToWebview } from "../../src/extension/protocol";
import { htmlReport } from "../../src/formats/export/html";
import { toTaggedJson } from "../../src/formats/tagged-json";
import type { DesignResult, Plot } from "../../src/language/result";

let bundle: string | undefined;

export function report(result: unknown, source = ""): string {
  bundle ??= buildSync({ entryPoints: ["webview/main.ts"], bundle: true, write: false, loader: { ".css": "text" } })
    .outputFiles[0].text;
  return htmlReport({ file: "made-up.sof", task: "loop", result, source }, bundle);
}

/** The bundle in a page that plays the editor's part, under the report's content security policy. */
export class PanelPage {
  readonly errors: string[] = [];

  constructor(readonly page: Page) {
    page.on("pageerror", (error) => this.errors.push(error.message));
    page.on("console", (line) => line.type() === "error" && this.errors.push(line.text()));
  }

  static async open(browser: Browser): Promise<PanelPage> {
    const panel = new PanelPage(await browser.newPage({ viewport: { width: 900, height: 1100 } }));
    await panel.page.evaluate(
      "window.sent = []; window.acquireVsCodeApi = () => ({ postMessage: (m) => sent.push(m), setState() {} }); 0",
    );
    await panel.page.setContent(report(undefined));
    return panel;
  }

  /** Returns once the page has drawn the messages. */
  async post(...messages: ToWebview[]): Promise<void> {
    await this.page.evaluate(`new Promise((drawn) => {
      for (const data of ${JSON.stringify(messages.map(toTaggedJson))}) dispatchEvent(new MessageEvent("message", { data }));
      requestAnimationFrame(drawn);
    })`);
  }

  show(results: TaskResults, state: Partial<TaskState> = {}): Promise<void> {
    return this.post({ type: "state", state: { ...idle, ...state } }, { type: "results", results });
  }

  /** What the page has sent since the last call. */
  sent(): Promise<any[]> {
    return this.page.evaluate("sent.splice(0)");
  }
}

export const idle: TaskState = {
  uri: "file:///made-up.sof",
  file: "made-up.sof",
  task: "loop",
  tasks: ["loop"],
  stale: false,
  live: false,
  sliders: [],
  problems: [],
};

export function plot(id: string, change: Partial<Plot> = {}): Plot {
  const series = [{ label: "curve", x: [1, 2, 3, 4], y: [1, 4, NaN, 2] }];
  return { id, title: id, group: id, x: { label: "Time", unit: "s" }, y: { label: "Output" }, series, ...change };
}

export function design(change: Partial<DesignResult> = {}): DesignResult {
  return {
    kind: "design",
    status: "converged",
    seconds: 0.02,
    method: "newton",
    applicable_methods: ["newton", "trust-region"],
    goal: "lq",
    objective: 2.5,
    lower_bound: 2,
    iterations: 2,
    signals: { inputs: ["force"], outputs: ["position", "speed"] },
    controller: { A: [], B: [], C: [[]], D: [[-1, -0.5]], Ts: 0 },
    certificate: { stable: true, abscissa: -1, poles: [[-1, 0]], gain_norm: 1.1, requirements: [] },
    history: [4, 3, 2.5].map((objective, iteration) => ({ iteration, objective, stationarity: 10 ** -iteration })),
    plots: [plot("Spectrum", { boundary: "imaginary-axis" }), plot("Frequency")],
    ...change,
  };
}
