import type { Expression, Item, Name, Range, Statement } from "./tree";

/** The expressions directly inside one, in the order of the text. */
export function children(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case "call":
      return [node.callee, ...node.args.map((argument) => argument.value)];
    case "matrix":
      return node.rows.flat();
    case "unary":
      return [node.operand];
    case "binary":
      return [node.left, node.right];
    case "range":
      return node.step === undefined ? [node.from, node.to] : [node.from, node.step, node.to];
    case "field":
      return [node.target];
    case "error":
      return node.names ?? [];
    default:
      return [];
  }
}

/** Visits the expression and everything inside it, parents first. */
export function walk(node: Expression, visit: (node: Expression) => void): void {
  visit(node);
  if (node.kind !== "matrix") for (const child of children(node)) walk(child, visit);
  else for (const row of node.rows) for (const entry of row) walk(entry, visit);
}

/** The names that an expression uses. Fields and the names of arguments are not among them. */
export function namesIn(expression: Expression): Name[] {
  const names: Name[] = [];
  walk(expression, (node) => node.kind === "name" && names.push(node));
  return names;
}

export function statementsOf(item: Item): readonly Statement[] {
  return item.kind === "block" ? item.statements : [item];
}

export function expressionsOf(statement: Statement): Expression[] {
  return statement.kind === "require" && statement.over
    ? [statement.value, statement.over.interval]
    : [statement.value];
}

/** The end counts as inside, since a cursor just after a word is on it. */
export function contains({ start, end }: Range, offset: number): boolean {
  return start <= offset && offset <= end;
}

export function textOf(source: string, { start, end }: Range): string {
  return source.slice(start, end);
}
