import type { TaskKeyword } from "../syntax/tree";
import { analyzeTask } from "./analyze";
import type { TaskKind } from "./task";

export const TASK_KINDS: Partial<Record<TaskKeyword, TaskKind>> = {
  analyze: analyzeTask,
};
