import { automaticSdp, SDP_ADAPTERS } from "./linear-methods";
import type { OptimizeMethod } from "./method";
import { automaticNonlinear, NSDP_ADAPTERS } from "./nonlinear-methods";

/** The methods that `method = "…"` can name. */
export const OPTIMIZE_METHODS: readonly OptimizeMethod[] = [...SDP_ADAPTERS, ...NSDP_ADAPTERS];

/** "auto" is the first of these that can take the problem. */
export const AUTOMATIC: readonly OptimizeMethod[] = [automaticSdp, automaticNonlinear];
