import { parentPort, Worker } from "node:worker_threads";
import { type CheckOptions, checkSource } from "../language/check";
import type { Diagnostic } from "../language/diagnostic";

interface Review {
  readonly source: string;
  readonly options: CheckOptions;
}

interface Job extends Review {
  done(diagnostics: Diagnostic[]): void;
}

/** A review that has been superseded may finish within this time, which is cheaper than a new worker. */
const GRACE_MS = 500;
const TIME_LIMIT_MS = 60_000;
const HEAP_LIMIT_MB = 1500;

/** Runs in the worker thread. */
export function serveReviews(): void {
  parentPort?.on("message", ({ source, options }: Review) => {
    parentPort?.postMessage(checkSource(source, { ...options, review: true }).diagnostics);
  });
}

/** Runs the slow checks in a worker thread, one file at a time and only on its latest text. */
export class Reviewer {
  private worker?: Worker;
  private readonly waiting = new Map<string, Job>();
  private running?: { readonly uri: string; job?: Job; timer: NodeJS.Timeout };

  constructor(private readonly workerPath: string) {}

  /** `done` is not called if the review is superseded, or if the worker fails: the quick checks then stand alone. */
  request(uri: string, job: Job): void {
    this.cancel(uri);
    this.waiting.set(uri, job);
    this.next();
  }

  cancel(uri: string): void {
    this.waiting.delete(uri);
    const { running } = this;
    if (running?.uri !== uri || running.job === undefined) return;
    clearTimeout(running.timer);
    this.running = { uri, timer: setTimeout(() => this.abandon(), GRACE_MS) };
  }

  dispose(): void {
    this.waiting.clear();
    this.abandon();
  }

  private next(): void {
    const [first] = this.waiting;
    if (this.running !== undefined || first === undefined) return;
    const [uri, job] = first;
    this.waiting.delete(uri);
    this.running = { uri, job, timer: setTimeout(() => this.abandon(), TIME_LIMIT_MS) };
    this.worker ??= this.start();
    this.worker.postMessage({ source: job.source, options: job.options } satisfies Review);
  }

  private start(): Worker {
    const worker = new Worker(this.workerPath, { resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB } });
    worker.on("message", (diagnostics: Diagnostic[]) => worker === this.worker && this.finish(diagnostics));
    worker.on("error", () => worker === this.worker && this.abandon());
    worker.unref();
    return worker;
  }

  private abandon(): void {
    void this.worker?.terminate();
    this.worker = undefined;
    this.finish();
  }

  private finish(diagnostics?: Diagnostic[]): void {
    const { running } = this;
    clearTimeout(running?.timer);
    this.running = undefined;
    if (diagnostics !== undefined) running?.job?.done(diagnostics);
    this.next();
  }
}
