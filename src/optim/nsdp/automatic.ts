import { modifiedBarrier } from "./modified-barrier";
import { bestOfStarts, type Search } from "./starts";

export const automaticNsdp: Search = bestOfStarts(modifiedBarrier);
