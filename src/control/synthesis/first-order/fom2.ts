import type { Game, GamePoint } from "./game";
import type { Iterates } from "./iterates";

const ROUNDS = 40;
const STEPS_PER_ROUND = 10;

/**
 * FOM2 (Mostafa, J. Comput. Math. 25, 2007, section 3.2): γ is a parameter. Gain steps lower trace(L V) at a fixed γ,
 * which is then set by (3.7), kept to between 50% and 90% of its distance from the norm.
 */
export function fom2(game: Game, iterates: Iterates): void {
  let point = game.at(iterates.best.F, Math.max(1000, 2 * iterates.norm));
  for (let round = 0; round < ROUNDS && point && !iterates.hasMet(point.gamma); round++) {
    for (let step = 0; step < STEPS_PER_ROUND; step++) {
      if (iterates.cutShort) return;
      const { cost } = point;
      point = game.gainStep(point);
      iterates.add(point);
      if (cost - point.cost < 1e-6 * cost) break;
    }
    const { norm } = iterates;
    const share = (traceLevel(game, point) - norm) / (point.gamma - norm);
    point = game.at(point.F, norm + Math.max(0.5, Math.min(0.9, share || 0)) * (point.gamma - norm));
  }
}

/** (3.7) */
function traceLevel({ G }: Game, { Acl, L, K }: GamePoint): number {
  return Math.sqrt(Math.abs(G.mul(L).dot(K) / Acl.dot(K)));
}
