/** Clock times in a log, with or without a date, as seconds. */

const TIMESTAMP =
  /^(?:(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:T|,? +))?(\d{1,2}):(\d\d)(?::(\d\d))?(?:[.,](\d+))? ?([AP]M)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;
const DAY = 86_400;

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** MATLAB's 01-Mar-2024 becomes 01.3.2024. */
function withMonthNumber(cell: string): string {
  return cell.replace(
    /^(\d\d?)[- ]([a-z]{3})[a-z]*[- ]/i,
    (_, day: string, month: string) => `${day}.${MONTHS.indexOf(month.toLowerCase()) + 1}.`,
  );
}

export function isTimestamp(cell: string): boolean {
  return cell.includes(":") && TIMESTAMP.test(withMonthNumber(cell));
}

/** Whole seconds and their fraction are kept apart, since their sum would lose the microseconds. */
interface Instant {
  seconds: number;
  fraction: number;
  dated: boolean;
}

function dateSeconds(fields: number[], yearFirst: boolean, dayFirst: boolean): number {
  const [a, b, c] = fields;
  const [year, month, day] = yearFirst ? [a, b, c] : dayFirst ? [c, b, a] : [c, a, b];
  if (month < 1 || month > 12 || day < 1 || day > 31) return NaN;
  return Date.UTC(year < 100 ? 2000 + year : year, month - 1, day) / 1000;
}

function parseInstant(cell: string, dayFirst: boolean): Instant {
  const [, a, mark, b, c, first, second, third, decimals, half, sign, zoneHours, zoneMinutes] =
    TIMESTAMP.exec(withMonthNumber(cell)) ?? [];
  // A spreadsheet shows short times as mm:ss.0.
  const clock = third === undefined && decimals !== undefined ? [0, first, second] : [first, second, third ?? 0];
  const [hours, minutes, seconds] = clock.map(Number);
  const hour = half === undefined ? hours : (hours % 12) + (half.toUpperCase() === "PM" ? 12 : 0);
  const zone = sign === undefined ? 0 : Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes ?? 0));
  const date = a === undefined ? 0 : dateSeconds([a, b, c].map(Number), a.length === 4, dayFirst || mark === ".");
  return {
    seconds: date + 3600 * hour + 60 * (minutes - zone) + seconds,
    fraction: Number(`0.${decimals ?? 0}`),
    dated: a !== undefined,
  };
}

function elapsed(cells: readonly string[], dayFirst: boolean): number[] {
  const start = parseInstant(cells[0], dayFirst);
  let [previous, midnights] = [start, 0];
  return cells.map((cell) => {
    const instant = parseInstant(cell, dayFirst);
    if (!instant.dated && instant.seconds < previous.seconds - DAY / 2) midnights++;
    previous = instant;
    return instant.seconds - start.seconds + DAY * midnights + (instant.fraction - start.fraction);
  });
}

/** Seconds since the first cell. Undefined if 01/02/2024 could be either day and that matters, or a date is invalid. */
export function secondsSinceStart(cells: readonly string[]): number[] | undefined {
  const readings = [elapsed(cells, true), elapsed(cells, false)].filter((times) => times.every(Number.isFinite));
  return readings.every((times) => times.every((time, k) => time === readings[0][k])) ? readings[0] : undefined;
}
