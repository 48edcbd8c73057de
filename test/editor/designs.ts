/** Files that several editor tests and the benchmark use. */

export const cart = `mass = 1.5
effort = 2

plant cart {
  A = [0 1 0; -2/mass -0.3/mass 1/mass; 0 0 -10]
  B = [0; 0; 10]
  C = [1 0 0; 0 1 0]
  inputs = ["force"]
  outputs = ["position", "speed"]
}

design damper {
  plant = cart
  minimize lq(R = effort)
}
`;

/** A chain of masses and springs, pushed at one end and measured at both. It has twice as many states as masses. */
export function chain(masses: number): string {
  const stiffness = Array.from({ length: masses }, (_, i) =>
    Array.from({ length: masses }, (_, j) => (i === j ? 2 : Math.abs(i - j) === 1 ? -1 : 0)).join(" "),
  );
  return `spring = 2
n = ${masses}
K = [${stiffness.join("; ")}]
I = eye(2*n)

plant chain {
  A = [zeros(n, n) eye(n); -spring*K -0.1*eye(n)]
  B = I(:, n+1)
  C = I([1 n n+1 2*n], :)
  B1 = I(:, 2*n)
  C1 = [I(n, :); zeros(1, 2*n)]
  D12 = [0; 0.1]
}
`;
}

/** A design that finds a stable loop at once and then improves it for minutes. */
export function slowDesign(name: string): string {
  return `design ${name} {
  plant = chain
  order = 8
  method = "gradient-sampling"
  initial = [0 0 0 0]
  minimize hinf
  time_limit = 600
}
`;
}
