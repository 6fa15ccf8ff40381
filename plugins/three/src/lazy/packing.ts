// How the solver and its tables are cut into parts, and how a part is stored. `split.ts` writes them.

import { fromBase64 } from "../solver.js";
import type { Baked } from "../tables.js";

/** These two have η as an axis, and are fetched by its rows. */
export type ByIor = Record<"directional" | "diffuse", Baked>;

/**
 * Calls `visit` with each table and each index into its half floats that belongs to a row. Each table's first half is
 * for single scattering, whose rows are counted first.
 */
export function forEachInRow(tables: ByIor, row: number, visit: (texels: Uint16Array, index: number) => void): void {
  const { directional, diffuse } = tables;
  const rows = diffuse.size[0];
  // η is the second axis of the one, and the first of the other.
  for (const [{ texels }, run] of [
    [directional, 4 * directional.size[0]],
    [diffuse, 4],
  ] as const) {
    const [first, end] = row < rows ? [0, texels.length / 2] : [texels.length / 2, texels.length];
    for (let start = first + (row % rows) * run; start < end; start += rows * run) {
      for (let index = start; index < start + run; index++) visit(texels, index);
    }
  }
}

/** Each half float less the one a texel before it, with the high bytes apart from the low ones. That deflates well. */
export function toDifferences(values: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(2 * values.length);
  for (let index = 0; index < values.length; index++) {
    const difference = values[index] - (values[index - 4] ?? 0) + 0x80;
    [bytes[index], bytes[values.length + index]] = [difference, difference >> 8];
  }
  return bytes;
}

export function fromDifferences(bytes: Uint8Array): Uint16Array {
  const values = new Uint16Array(bytes.length / 2);
  for (let index = 0; index < values.length; index++) {
    values[index] = bytes[index] + (bytes[values.length + index] << 8) - 0x80 + (values[index - 4] ?? 0);
  }
  return values;
}

/** A part is a module, so that every bundler serves it. It is deflated first, since base 64 hides repeats from gzip. */
export async function inflate(part: Promise<{ default: string }>): Promise<Uint8Array<ArrayBuffer>> {
  const stream = new Blob([fromBase64((await part).default)]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}
