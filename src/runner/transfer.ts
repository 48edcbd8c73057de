/** Messages between threads keep data but lose classes, so matrices travel under a tag. */
import { ComplexMatrix } from "../linalg/complex";
import { Matrix } from "../linalg/matrix";
import { SparseMatrix } from "../linalg/sparse/matrix";

const TAG = "$class";
const classes = { Matrix, ComplexMatrix, SparseMatrix };
type ClassName = keyof typeof classes;

export function pack(value: unknown, seen: Map<object, unknown> = new Map()): unknown {
  // A view would drag its whole buffer along.
  if (value instanceof Float64Array) return value.byteLength < value.buffer.byteLength ? value.slice() : value;
  return mapChildren(value, seen, pack, (original, fields) => {
    const name = (Object.keys(classes) as ClassName[]).find((key) => original instanceof classes[key]);
    if (name) return { ...fields, [TAG]: name };
    if (Object.getPrototypeOf(original) === Object.prototype) return fields;
    throw new TypeError(`A ${original.constructor.name} cannot cross threads.`);
  });
}

export function unpack(value: unknown, seen: Map<object, unknown> = new Map()): unknown {
  return mapChildren(value, seen, unpack, (_, { [TAG]: name, ...fields }) => {
    // The constructor gives a dense matrix the shape that optimised code expects.
    if (name === "Matrix") return new Matrix(Number(fields.rows), Number(fields.cols), fields.data as Float64Array);
    return name ? Object.assign(Object.create(classes[name as ClassName].prototype), fields) : fields;
  });
}

/** Converts the entries of an array or an object. What is shared stays shared, and is converted once. */
function mapChildren(
  value: unknown,
  seen: Map<object, unknown>,
  convert: (child: unknown, seen: Map<object, unknown>) => unknown,
  rebuild: (original: object, fields: Record<string, unknown>) => unknown,
): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (!seen.has(value)) {
    const fields = (): Record<string, unknown> =>
      Object.fromEntries(Object.entries(value).map(([key, child]) => [key, convert(child, seen)]));
    seen.set(value, Array.isArray(value) ? value.map((child) => convert(child, seen)) : rebuild(value, fields()));
  }
  return seen.get(value);
}
