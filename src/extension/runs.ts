/** What is running: at most one piece of work for each task, with the newest request waiting behind it. */
import type { HistoryRow, RunEvent, RunOutput, RunRequest } from "../language/result";
import type { Solver } from "../runner/solver";
import type { TaskId } from "./documents";

/** A run younger than this may finish when it is superseded, or a moving slider would never see a result. */
const GRACE_MS = 150;
/** Quiet work shows no progress before this, so that nothing flickers. */
const QUIET_MS = 300;
const REPORT_MS = 100;
const KEPT_ROWS = 20_000;

export interface Work {
  /** In words, such as "Solving". */
  activity: string;
  quiet?: boolean;
  perform(run: Run): Promise<void>;
}

export interface RunListener {
  /** The run began, changed its activity or ended. */
  onChange(id: TaskId): void;
  onRows(id: TaskId, rows: HistoryRow[], first: boolean): void;
}

export class Run {
  /** The history that has been reported so far. */
  rows: HistoryRow[] = [];
  /** A cancelled run keeps its best result. A superseded one's is of no use. */
  ending?: "cancelled" | "superseded";
  private fresh: HistoryRow[] = [];
  private stop?: () => void;
  private readonly started = performance.now();
  private readonly timers: NodeJS.Timeout[] = [];
  private visible: boolean;

  constructor(
    readonly id: TaskId,
    private readonly work: Work,
    private readonly solver: Pick<Solver, "run">,
    private readonly listener: RunListener,
  ) {
    this.visible = !work.quiet;
    this.timers.push(setInterval(() => this.report(), REPORT_MS));
  }

  get activity(): string | undefined {
    return this.visible ? this.work.activity : undefined;
  }

  describe(activity: string): void {
    this.work.activity = activity;
    this.listener.onChange(this.id);
  }

  /** @param charted Whether the panel should draw the task's iterations as they come. */
  async solve(request: RunRequest, charted: boolean): Promise<RunOutput> {
    const onEvent = (event: RunEvent): void => {
      if (charted && event.type === "iterations" && event.task === this.id.task)
        this.fresh = this.fresh.concat(event.rows);
    };
    const running = this.solver.run(request, onEvent);
    this.stop = () => running.cancel();
    if (this.ending) this.stop();
    return running.output;
  }

  end(ending: Run["ending"]): void {
    this.ending ??= ending;
    this.stop?.();
  }

  supersede(): void {
    const left = GRACE_MS - (performance.now() - this.started);
    this.timers.push(setTimeout(() => this.end("superseded"), Math.max(0, left)));
  }

  dispose(): void {
    this.timers.forEach(clearTimeout);
  }

  private report(): void {
    if (!this.visible && performance.now() - this.started >= QUIET_MS) {
      this.visible = true;
      this.listener.onChange(this.id);
    }
    if (!this.visible || this.fresh.length === 0) return;
    const [fresh, first] = [this.fresh, this.rows.length === 0];
    const all = this.rows.concat(fresh);
    const thinned = all.length > KEPT_ROWS;
    this.rows = thinned ? all.filter((_, index) => index % 2 === 0) : all;
    this.fresh = [];
    this.listener.onRows(this.id, thinned ? this.rows : fresh, first || thinned);
  }
}

export class Runs {
  private readonly lanes = new Map<string, { run: Run; next?: { work: Work; settle(done?: Promise<void>): void } }>();

  constructor(
    private readonly solver: Pick<Solver, "run">,
    private readonly listener: RunListener,
  ) {}

  get all(): Run[] {
    return [...this.lanes.values()].map((lane) => lane.run);
  }

  get(id: TaskId): Run | undefined {
    return this.lanes.get(keyOf(id))?.run;
  }

  /** Settles when the work has ended, or when newer work has taken its place. */
  start(id: TaskId, work: Work): Promise<void> {
    const lane = this.lanes.get(keyOf(id));
    if (!lane) return this.perform(id, work);
    if (lane.next) lane.next.settle();
    else lane.run.supersede();
    return new Promise((settle) => (lane.next = { work, settle }));
  }

  cancel(id: TaskId): void {
    const lane = this.lanes.get(keyOf(id));
    if (!lane) return;
    lane.next?.settle();
    lane.next = undefined;
    lane.run.end("cancelled");
  }

  private async perform(id: TaskId, work: Work): Promise<void> {
    const run = new Run(id, work, this.solver, this.listener);
    this.lanes.set(keyOf(id), { run });
    this.listener.onChange(id);
    try {
      await work.perform(run);
    } finally {
      run.dispose();
      const next = this.lanes.get(keyOf(id))?.next;
      this.lanes.delete(keyOf(id));
      if (next) next.settle(this.perform(id, next.work));
      else this.listener.onChange(id);
    }
  }
}

function keyOf({ uri, task }: TaskId): string {
  return `${task} ${uri}`;
}
