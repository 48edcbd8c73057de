import type { Slider } from "../src/extension/protocol";
import { card, element, fill, input } from "./dom";
import { send } from "./host";

/** Key repeats closer together than this, in milliseconds, are one move and so one undo step. */
const keyPause = 400;

/** A range around the value, in round steps, that never reaches zero or changes the value's sign. */
export function sliderRange(value: number, whole = false): { min: number; max: number; step: number } {
  if (whole && value >= 0) return { min: Math.ceil(value / 5), max: Math.max(2 * value, 5), step: 1 };
  if (value === 0) return { min: -1, max: 1, step: 0.01 };
  const size = Math.abs(value);
  const step = Number(`1e${Math.floor(Math.log10(size / 2)) - 1}`);
  const [near, far] = [size / 5, size * 3].map((end) => Number((Math.round(end / step) * step).toPrecision(12)));
  return value > 0 ? { min: near, max: far, step } : { min: -far, max: -near, step };
}

/** A slider and a box for one of the file's numbers. */
class Control {
  readonly node: HTMLElement;
  private readonly range: HTMLInputElement;
  private readonly box: HTMLInputElement;
  private moving = false;
  private byKey = false;
  private timer?: number;
  private value?: number;

  constructor(
    private readonly name: string,
    readonly whole: boolean,
  ) {
    this.range = input({ type: "range", id: `slider-${name}`, "aria-label": name });
    this.box = input({ type: "text", inputmode: "decimal", id: `number-${name}`, "aria-label": `Value of ${name}` });
    this.node = element("div", { class: "slider" }, element("code", { title: name }, name), this.range, this.box);
    this.range.addEventListener("keydown", () => (this.byKey = true));
    this.range.addEventListener("pointerdown", () => (this.byKey = false));
    this.range.addEventListener("input", () => this.move());
    this.range.addEventListener("change", () => this.releaseSoon());
    // A drag that ends where it began gives no change event.
    this.range.addEventListener("pointerup", () => this.releaseSoon());
    this.box.addEventListener("change", () => this.enter());
  }

  show(value: number): void {
    if (this.moving || value === this.value) return;
    const inside = value >= Number(this.range.min) && value <= Number(this.range.max);
    if (this.value === undefined || !inside) Object.assign(this.range, sliderRange(value, this.whole));
    this.value = value;
    this.range.value = this.box.value = String(value);
  }

  private move(): void {
    clearTimeout(this.timer);
    this.moving = true;
    this.value = this.range.valueAsNumber;
    this.box.value = String(this.value);
    send({ type: "slide", name: this.name, value: this.value, released: false });
  }

  private releaseSoon(): void {
    clearTimeout(this.timer);
    if (this.moving) this.timer = window.setTimeout(() => this.release(), this.byKey ? keyPause : 0);
  }

  /** A slider let go at an end is centred again, so that any value can be reached. */
  private release(): void {
    const value = this.range.valueAsNumber;
    this.moving = false;
    send({ type: "slide", name: this.name, value, released: true });
    if (value > Number(this.range.min) && value < Number(this.range.max)) return;
    Object.assign(this.range, sliderRange(value, this.whole), { value });
  }

  private enter(): void {
    const text = this.box.value.trim().replace("−", "-");
    const value = text === "" ? NaN : Number(text);
    this.box.setCustomValidity(Number.isFinite(value) ? "" : "Enter a number, such as 1.5 or 2e-3.");
    if (this.box.reportValidity()) send({ type: "slide", name: this.name, value, released: true });
  }
}

export class Sliders {
  private readonly list = element("div", { class: "sliders" });
  readonly node = card("Parameters", this.list);
  private controls = new Map<string, Control>();

  show(sliders: Slider[]): void {
    const finite = sliders.filter(({ value }) => Number.isFinite(value));
    const controlFor = ({ name, whole = false }: Slider): Control => {
      const existing = this.controls.get(name);
      return existing?.whole === whole ? existing : new Control(name, whole);
    };
    this.controls = new Map(finite.map((slider) => [slider.name, controlFor(slider)]));
    for (const { name, value } of finite) this.controls.get(name)?.show(value);
    fill(this.list, ...[...this.controls.values()].map((control) => control.node));
    this.node.hidden = finite.length === 0;
  }
}
