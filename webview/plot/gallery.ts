import { element, fill } from "../dom";
import { type Adjustments, Figure, type PanelPlot } from "./figure";
import { onThemeChange } from "./theme";

/** The plots on view. Only these have a chart; the others keep just their zoom. */
export class Gallery {
  readonly node = element("div", { class: "cards plots" });
  private readonly figures = new Map<string, Figure>();
  private readonly adjustments = new Map<string, Adjustments>();

  constructor() {
    onThemeChange(() => this.figures.forEach((figure) => figure.draw()));
  }

  show(plots: PanelPlot[]): void {
    const wanted = new Map(plots.map((plot) => [plot.id, plot]));
    for (const [id, figure] of this.figures) {
      if (wanted.has(id)) continue;
      figure.dispose();
      this.figures.delete(id);
    }
    const shown = [...wanted.values()].map((plot) => ({ plot, figure: this.figureFor(plot) }));
    fill(this.node, ...shown.map(({ figure }) => figure.node));
    for (const { plot, figure } of shown) figure.show(plot);
  }

  clear(): void {
    this.show([]);
    this.adjustments.clear();
  }

  private figureFor(plot: PanelPlot): Figure {
    const adjustments = this.adjustments.get(plot.id) ?? { hidden: new Set<string>() };
    const figure = this.figures.get(plot.id) ?? new Figure(plot, adjustments);
    this.adjustments.set(plot.id, adjustments);
    this.figures.set(plot.id, figure);
    return figure;
  }
}
