/** What a search says when it has no controller: what it tried, how near it came and what to change. */
import type { DesignProblem } from "./problem";

export function notStabilised(
  { plants, structure, bounds }: DesignProblem,
  starts: number,
  nearest: number = Infinity,
): string {
  const [measure, boundary] = plants[0].Ts > 0 ? ["radius", 1] : ["abscissa", 0];
  const reached =
    nearest < Infinity
      ? `The least spectral ${measure} reached was ${Number(nearest.toPrecision(4))}, and it must be below ${boundary}.`
      : "No loop tried was well posed.";
  const changes = [
    structure.kind === "pid" ? "a controller of free structure (order = 2)" : `order = ${structure.order + 1}`,
    ...(structure.free ? ["more free entries"] : []),
    ...(bounds ? ["wider bounds"] : []),
    ...(plants.length > 1 ? ["fewer models"] : []),
    "another sensor or actuator",
  ];
  return (
    `No stabilising controller was found from ${starts} ${starts === 1 ? "start" : "starts"}, by pushing the outermost pole and by a shifted LQ cost. ` +
    `${reached} Try ${changes.join(", ")}, or a higher effort.`
  );
}

export function alwaysInfinite({ objective, requirements, plants }: DesignProblem): string {
  const criteria = objective ? [objective, ...requirements] : requirements;
  const h2 = plants[0].Ts === 0 && criteria.find(({ goal }) => goal.kind === "h2");
  const cause = h2
    ? `${h2.label} needs D11 + D12·Dk·D21 = 0, which this structure may not reach: filter that input or output, or choose another channel.`
    : "Check that every weight is stable: a pole of a weight cannot be moved by the controller.";
  return `The loop was stabilised, but a goal stayed infinite. ${cause}`;
}
