import type { TaskKeyword } from "../syntax/tree";
import { analyzeTask } from "./analyze";
import { designTask } from "./design/task";
import { optimizeTask } from "./optimize/task";
import type { TaskKind } from "./task";

export const TASK_KINDS: Readonly<Record<TaskKeyword, TaskKind>> = {
  analyze: analyzeTask,
  optimize: optimizeTask,
  design: designTask,
};
