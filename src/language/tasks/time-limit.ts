import type { Monitor } from "../../optim/monitor";

/** A monitor that also stops once this many seconds have passed from now. */
export function withTimeLimit(monitor: Monitor, seconds: number | undefined): Monitor {
  if (seconds === undefined) return monitor;
  const deadline = performance.now() + 1000 * seconds;
  return { ...monitor, stopped: () => monitor.stopped() || performance.now() >= deadline };
}
