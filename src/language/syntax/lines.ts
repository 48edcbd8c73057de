/** Turns offsets into lines and columns, which count from 1. A byte-order mark takes no column. */
export function lineLocator(source: string): (offset: number) => { line: number; column: number } {
  const starts = [source.startsWith("\ufeff") ? 1 : 0];
  for (const lineEnd = /\r\n?|\n/g; lineEnd.test(source);) starts.push(lineEnd.lastIndex);
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: Math.max(1, offset - starts[low] + 1) };
  };
}
