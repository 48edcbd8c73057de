import type { Parameter } from "../builtins/builtin";
import type { RunRequest, TaskResult } from "../result";
import type { Scope } from "../scope";
import type { Block } from "../syntax/tree";
import type { Shape, Value } from "../values";

export interface TaskContext {
  readonly request: RunRequest;
  /** Whether the request names this task, rather than one that depends on it. */
  readonly requested: boolean;
  /** Hands over the best verified result so far. */
  checkpoint(result: TaskResult): void;
}

export interface TaskOutcome {
  /** The caller sets `seconds`, and `history` (if absent) from what `scope.monitor` was told. */
  readonly result: TaskResult;
  /** What the task's name means to later tasks. Absent if the task found nothing. */
  readonly value?: Value;
}

/** One kind of block that runs on request. */
export interface TaskKind {
  /** The `key = value` settings of the block, for completion and hover. */
  readonly keys: readonly Parameter[];
  /** Names that mean something only inside the block, such as goals or kinds of variable. */
  readonly vocabulary: readonly {
    readonly name: string;
    readonly doc: string;
    readonly parameters: readonly Parameter[];
  }[];
  /** Reports mistakes, quickly enough for every keystroke, and tells the shape of the task's value. */
  check(block: Block, scope: Scope): Shape | undefined;
  /** Slower advice, which needs eigenvalues or the like. It runs only on a block without errors. */
  review?(block: Block, scope: Scope): void;
  /** Undefined if the input turned out to be wrong, which has then been reported. */
  run(block: Block, scope: Scope, context: TaskContext): TaskOutcome | undefined;
}
