import type { Iteration } from "../optim/monitor";
import type { HistoryRow } from "./result";

const MAX_HISTORY_ROWS = 5000;
const MAX_BATCH_ROWS = 500;
const BATCH_INTERVAL_MS = 40;

/** Keeps a task's iterations, and passes them on in batches so that a fast solver does not flood the listener. */
export class History {
  private rows: HistoryRow[] = [];
  private batch: HistoryRow[] = [];
  private sentAt = -Infinity;

  constructor(private readonly send?: (rows: HistoryRow[]) => void) {}

  add(iteration: Iteration): void {
    const row = { ...iteration };
    delete row.point;
    if (this.rows.push(row) >= 20 * MAX_HISTORY_ROWS) this.rows = thin(this.rows, 10 * MAX_HISTORY_ROWS);
    if (this.send === undefined) return;
    this.batch.push(row);
    this.sendIfDue();
  }

  sendIfDue(): void {
    if (this.batch.length > 0 && performance.now() - this.sentAt >= BATCH_INTERVAL_MS) this.flush();
  }

  /** Sends what is left, and gives the rows. */
  finish(limit: number = MAX_HISTORY_ROWS): HistoryRow[] {
    if (this.batch.length > 0) this.flush();
    return thin(this.rows, limit);
  }

  private flush(): void {
    this.send?.(thin(this.batch, MAX_BATCH_ROWS));
    this.batch = [];
    this.sentAt = performance.now();
  }
}

/** At most about `limit` rows, evenly spread. The first and the last of each start and phase stay, if there is room. */
function thin(rows: HistoryRow[], limit: number): HistoryRow[] {
  if (rows.length <= limit) return rows;
  const continues = (a: HistoryRow | undefined, b: HistoryRow): boolean =>
    a !== undefined && a.phase === b.phase && a.start === b.start;
  const isEnd = rows.map((row, k) => !continues(rows[k - 1], row) || !continues(rows[k + 1], row));
  const ends = isEnd.filter(Boolean).length;
  const keepEnds = ends <= limit / 2;
  const stride = Math.ceil(rows.length / (limit - (keepEnds ? ends : 1)));
  return rows.filter((_, k) => k % stride === 0 || (keepEnds ? isEnd[k] : k === rows.length - 1));
}
