import { augmentedFilter } from "./augmented-filter";
import { filterSdp } from "./filter-sdp";
import { hybridFilterInterior } from "./hybrid-filter-interior";
import { modifiedBarrier } from "./modified-barrier";
import { predictorCorrector } from "./predictor-corrector";
import { primalDualInterior } from "./primal-dual-interior";
import type { NsdpMethod } from "./problem";
import { sequentialSdp } from "./sequential-sdp";
import { stabilizedSqsdp } from "./stabilized-sqsdp";

export const NSDP_METHODS: readonly NsdpMethod[] = [
  modifiedBarrier,
  sequentialSdp,
  primalDualInterior,
  filterSdp,
  stabilizedSqsdp,
  augmentedFilter,
  predictorCorrector,
  hybridFilterInterior,
];
