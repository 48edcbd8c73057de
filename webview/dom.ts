/** Builds the page from nodes and never from markup, so that a user's text stays text. */

export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | undefined>;

export function element(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

/** Replaces the children. A control with the same `id` as the focused one keeps the focus. */
export function fill(parent: HTMLElement, ...children: Child[]): void {
  const wanted = present(children);
  const current = parent.childNodes;
  if (wanted.length === current.length && wanted.every((child, index) => child === current[index])) return;
  const focused = parent.contains(document.activeElement) ? document.activeElement?.id : undefined;
  parent.replaceChildren(...wanted);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

function present(children: Child[]): (Node | string)[] {
  return children.filter((child) => child !== false && child !== undefined);
}

export function button(label: string, attributes: Attributes, action: () => void): HTMLElement {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", action);
  return node;
}

export function dropdown(
  id: string,
  label: string,
  options: string[],
  selected: number,
  choose: (index: number) => void,
): HTMLElement {
  const select = document.createElement("select");
  select.id = id;
  select.append(...options.map((option) => element("option", {}, option)));
  select.selectedIndex = selected;
  select.addEventListener("change", () => choose(select.selectedIndex));
  return element("label", { class: "field" }, label, select);
}

export function input(attributes: Record<string, string>): HTMLInputElement {
  return element("input", attributes) as HTMLInputElement;
}

export function card(title: string, ...children: Child[]): HTMLElement {
  return element("section", { class: "card", "aria-label": title }, element("h2", {}, title), ...children);
}

export function message(kind: "error" | "warning" | "note", ...children: Child[]): HTMLElement {
  return element("p", { class: `message ${kind}` }, ...children);
}
