/** V8 keeps arrays up to this length on its own heap, where they are cheap. */
const INLINE_ENTRIES = 8;
const POOLED_ENTRIES = 1024;
const SLAB_BYTES = 32 * 1024;

let slab: ArrayBuffer | undefined;
let used = 0;

/**
 * Zeros. A buffer of its own costs more than most operations on a small matrix, so small arrays are cut from a shared
 * slab, as Node's Buffers are: never use the `buffer` of the result without its offset and length.
 */
export function allocateEntries(length: number): Float64Array {
  if (length <= INLINE_ENTRIES || length > POOLED_ENTRIES) return new Float64Array(length);
  if (slab === undefined || used + 8 * length > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  const entries = new Float64Array(slab, used, length);
  used += 8 * length;
  return entries;
}
