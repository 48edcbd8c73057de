/** The entry of dist/worker.js. */
import { parentPort, workerData } from "node:worker_threads";
import { checkSource } from "../language/check";
import type { RunOutput } from "../language/result";
import { runSource } from "../language/run";
import { JobPool, serveJobs } from "./job-pool";
import type { Order, Reply, WorkerRole } from "./protocol";

function serveOrders(pool: JobPool): void {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  const carryOut = (order: Order): RunOutput => {
    const { request } = order;
    if (order.type === "check") {
      return {
        format: 1,
        diagnostics: checkSource(request.source, { ...request, review: true }).diagnostics,
        results: {},
      };
    }
    return runSource(request, {
      onEvent: reply,
      stopped: () => Atomics.load(order.cancelled, 0) === 1,
      parallel: pool.parallel,
    });
  };
  parentPort?.on("message", (order: Order) => reply({ type: "done", output: carryOut(order) }));
}

const role: WorkerRole = workerData;
if (role.role === "helper") serveJobs(role.port);
else serveOrders(new JobPool(role.workerPath, role.threads));
