export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const NOT_FINITE = /^([+-]?)(?:(inf|infinity|∞)|nan|na)$/i;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(?:[,'’\s]\d{3})+(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}(?:[.'’\s]\d{3})+(?:,\d*)?$/,
};

/** The minus signs of typeset text, and the full-width digits and brackets of East Asian text, as ASCII. */
export function plainSigns(text: string): string {
  return text.replace(/[\u2010-\u2013\u2212]/g, "-").replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize("NFKC"));
}

/** A number as programs write it (also Inf, NaN and Fortran's 1.5D+03), or undefined. */
export function parseNumber(token: string): number | undefined {
  if (PLAIN.test(token)) return Number(token);
  const text = plainSigns(token);
  const special = NOT_FINITE.exec(text);
  if (special) return special[2] === undefined ? NaN : special[1] === "-" ? -Infinity : Infinity;
  const standard = text.replace(/[dD]/, "e");
  return PLAIN.test(standard) ? Number(standard) : undefined;
}

/** A number as spreadsheets write it, with this decimal mark and perhaps with its thousands grouped. */
export function parseLocalNumber(token: string, decimal: DecimalMark): number | undefined {
  if (decimal === "." && PLAIN.test(token)) return Number(token);
  let text = plainSigns(token);
  if (GROUPED[decimal].test(text)) text = text.replace(decimal === "." ? /[,'’\s]/g : /[.'’\s]/g, "");
  if (decimal === ".") return parseNumber(text);
  return text.includes(".") ? undefined : parseNumber(text.replace(",", "."));
}

/** The shortest text that reads back as the same double. */
export function formatNumber(x: number): string {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? "NaN" : x > 0 ? "Inf" : "-Inf";
  return String(x).replace("e+", "e");
}
