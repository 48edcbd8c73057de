/** One line of the benchmark's table. */
export interface Row {
  name: string;
  /** The figure with its unit. Where there is a peer, a ratio to it in the same run. */
  measured: string;
  target?: string;
  met?: boolean;
}

/**
 * A file in bench/suites exports `cases`. Each case runs bundled, in a process of its own, from the project's root,
 * and the harness adds its peak memory.
 */
export interface Case {
  name: string;
  /** Debian packages of the peers that it runs. */
  packages?: string[];
  needsShared?: boolean;
  memoryLimitMb?: number;
  run(): Row[] | Promise<Row[]>;
}

/** Runs `work` once and gives its result with the wall time and the process's CPU time, in seconds. */
export function timed<T>(work: () => T): { result: T; seconds: number; cpuSeconds: number } {
  const [start, cpuStart] = [performance.now(), process.cpuUsage()];
  const result = work();
  const { user, system } = process.cpuUsage(cpuStart);
  return { result, seconds: (performance.now() - start) / 1000, cpuSeconds: (user + system) / 1e6 };
}

export function atMost(name: string, value: number, limit: number, unit: string): Row {
  return {
    name,
    measured: `${Number(value.toPrecision(3))} ${unit}`.trim(),
    target: `≤ ${limit} ${unit}`.trim(),
    met: value <= limit,
  };
}
