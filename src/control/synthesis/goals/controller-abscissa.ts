import { Matrix } from "../../../linalg/matrix";
import { outermostPole } from "./abscissa";
import type { GoalDefinition } from "./goal";

export const controllerAbscissaGoal: GoalDefinition<unknown> = {
  needsStability: false,
  locatesPole: true,
  ofController: true,
  measure:
    (_, { Ts }, order) =>
    (K, request) => {
      const sample = outermostPole(K.block(0, 0, order, order), Ts, request);
      const rest = Matrix.zeros(K.rows - order, K.cols - order);
      return { value: sample.value, gradient: () => Matrix.blockDiagonal(sample.gradient(), rest) };
    },
};
