import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { RunEvent, RunOutput, RunRequest } from "../language/result";
import type { Order, Reply, WorkerRole } from "./protocol";
import { Salvage } from "./salvage";

export interface SolverOptions {
  /** The bundle dist/worker.js. */
  workerPath: string;
  /** How many threads one run may use. The default, or 0, is one for each core. */
  threads?: number;
  /** The limit of a worker's JavaScript heap. */
  heapLimitMb?: number;
}

export interface RunHandle {
  /** Never rejects: a crash or a cancellation is told in the results. */
  readonly output: Promise<RunOutput>;
  cancel(): void;
}

/** A cancelled run gets this long to end by itself, before its thread is ended and its last checkpoint stands. */
const GRACE_MS = 700;
const MAX_THREADS = 64;
const MAX_IDLE_WORKERS = 2;

/** Runs files in worker threads, one for each run in progress, and keeps the threads warm in between. */
export class Solver {
  private readonly idle: Worker[] = [];
  private readonly all = new Set<Worker>();

  constructor(private readonly options: SolverOptions) {}

  /** Starts a worker ahead of the first run. */
  warm(): void {
    if (this.idle.length === 0) this.release(this.spawn());
  }

  run(request: RunRequest, onEvent?: (event: RunEvent) => void): RunHandle {
    return this.order((cancelled) => ({ type: "run", request, cancelled }), onEvent);
  }

  /** Diagnostics only. */
  check(request: RunRequest): RunHandle {
    return this.order(() => ({ type: "check", request }));
  }

  dispose(): void {
    for (const worker of this.all) void worker.terminate();
  }

  private order(orderWith: (cancelled: Int32Array) => Order, onEvent?: (event: RunEvent) => void): RunHandle {
    const worker = this.idle.pop() ?? this.spawn();
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    const order = orderWith(cancelled);
    const salvage = new Salvage(order.request);
    let timer: NodeJS.Timeout | undefined;
    let ended = false;
    let settle: (output: RunOutput) => void;
    const output = new Promise<RunOutput>((resolve) => (settle = resolve));

    const end = (result: RunOutput): void => {
      ended = true;
      clearTimeout(timer);
      worker.off("message", onMessage).off("error", onError).off("exit", onExit);
      settle(result);
    };
    const onMessage = (reply: Reply): void => {
      if (reply.type === "done") {
        end(reply.output);
        this.release(worker);
      } else {
        salvage.record(reply);
        onEvent?.(reply);
      }
    };
    const onError = (error: Error): void => end(salvage.afterCrash(error));
    const onExit = (): void => onError(new Error("its thread was ended from outside"));
    const cancel = (): void => {
      if (ended || Atomics.exchange(cancelled, 0, 1) === 1) return;
      timer = setTimeout(() => {
        end(salvage.afterCancel());
        void worker.terminate();
      }, GRACE_MS);
    };

    worker.on("message", onMessage).on("error", onError).on("exit", onExit).ref();
    worker.postMessage(order);
    return { output, cancel };
  }

  private spawn(): Worker {
    const { workerPath, threads, heapLimitMb = 4096 } = this.options;
    const workerData: WorkerRole = {
      role: "solver",
      workerPath,
      threads: Math.min(threads || availableParallelism(), MAX_THREADS),
    };
    const worker = new Worker(workerPath, { workerData, resourceLimits: { maxOldGenerationSizeMb: heapLimitMb } });
    const forget = (): void => {
      this.all.delete(worker);
      if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
    };
    this.all.add(worker.on("error", forget).on("exit", forget));
    return worker;
  }

  private release(worker: Worker): void {
    worker.unref();
    if (this.idle.length < MAX_IDLE_WORKERS) this.idle.push(worker);
    else void worker.terminate();
  }
}
