import { laneJob } from "../control/synthesis/auto/lane";
import { lqStartJob } from "../control/synthesis/lq/search";
import type { Job } from "../optim/monitor";

/** The jobs that a helper thread can run. Any other job runs on the calling thread alone. */
export const JOBS: readonly Job<never, unknown>[] = [laneJob, lqStartJob];
