export interface Theme {
  text: string;
  faint: string;
  grid: string;
  background: string;
  unstable: string;
  font: string;
  series: string[];
}

/** Both sets stay apart for readers with red-green colour blindness. */
const onLight = ["#0b69c7", "#d9600b", "#12876a", "#9a4bc4", "#c42b5f", "#8a7400", "#0f93ad", "#5d6678"];
const onDark = ["#58aaff", "#ffa14f", "#43d1a5", "#cb97f5", "#ff7ba3", "#e3cf4f", "#5cd6eb", "#b6bfd1"];

let cached: Theme | undefined;

/** A canvas cannot use CSS variables, so the editor's colours are read here. */
export function theme(): Theme {
  if (cached) return cached;
  const style = getComputedStyle(document.body);
  const has = (name: string): boolean => document.body.classList.contains(name);
  const dark = has("vscode-dark") || (has("vscode-high-contrast") && !has("vscode-high-contrast-light"));
  const ink = dark ? "255, 255, 255" : "0, 0, 0";
  const contrast = has("vscode-high-contrast");
  cached = {
    text: style.color,
    faint: contrast ? (dark ? "#c4c4c4" : "#444444") : dark ? "#858585" : "#8c8c8c",
    grid: `rgba(${ink}, ${contrast ? 0.22 : 0.08})`,
    background: style.backgroundColor,
    unstable: dark ? "rgba(255, 90, 90, 0.11)" : "rgba(220, 40, 40, 0.06)",
    font: style.fontFamily,
    series: dark ? onDark : onLight,
  };
  return cached;
}

export function onThemeChange(redraw: () => void): void {
  const observer = new MutationObserver(() => {
    cached = undefined;
    redraw();
  });
  observer.observe(document.body, { attributeFilter: ["class", "data-vscode-theme-id"] });
}
