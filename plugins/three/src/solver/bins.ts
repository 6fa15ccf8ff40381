// Directions by Snell's invariant (n sin θ)², with an edge at every medium's n², and so at every critical angle.

import { diagonal, list, type Matrix, total } from "./matrices.js";
import { memo } from "./memo.js";
import { type Ray, Walker } from "./walk.js";

const [OUTER_BINS, TRAPPED_BINS] = [14, 6];
/** How many rays each bin has, for a dielectric and for a conductor. They are the viewer's own. */
const [PATHS, CONDUCTOR_PATHS] = [144, 377];
/** Keeps the system regular when smooth, clear interfaces close a bin off entirely. */
const LEAK = 1e-9;

export interface Metal {
  color: number[];
  alpha: number;
}

export class Bins {
  readonly edges = [0];

  constructor(iors: number[]) {
    for (const ior of [...new Set(iors)].sort((a, b) => a - b)) {
      const steepest = Math.sqrt(1 - this.edges[this.edges.length - 1] / (ior * ior));
      const count = Math.max(Math.ceil(steepest * (ior <= 1 ? OUTER_BINS : TRAPPED_BINS)), 1);
      this.edges.push(...list(count, (k) => ior * ior * (1 - ((steepest * k) / count) ** 2)).reverse());
    }
  }

  count(ior: number): number {
    return this.edges.indexOf(ior * ior);
  }

  /** The cosine, in a medium, that lies this fraction of the way through a bin's flux. */
  cosine(bin: number, fraction: number, ior: number): number {
    const invariant = this.edges[bin] + fraction * (this.edges[bin + 1] - this.edges[bin]);
    return Math.sqrt(Math.max(1 - invariant / (ior * ior), 1e-8));
  }

  /** Visits so many rays for each of a medium's bins: stratified along one axis, and a Kronecker sequence on the others. */
  eachRay(ior: number, paths: number, fromAbove: boolean, visit: (ray: Ray, bin: number) => void): void {
    for (let index = 0; index < paths * this.count(ior); index++) {
      const [bin, path] = [Math.floor(index / paths), index % paths];
      const cosine = this.cosine(bin, (0.5 + path * Math.SQRT2) % 1, ior);
      const sine = Math.sqrt(1 - cosine * cosine) * (fromAbove ? -1 : 1);
      visit({ sine, cosine, first: (path + 0.5) / paths, second: (0.5 + path * 0.6180339887) % 1 }, bin);
    }
  }

  /** Adds to a row's bin for where a walker leaves, in a medium of this index. */
  gather(row: number[], { direction }: Walker, ior: number, share: number): void {
    const invariant = (1 - direction.z ** 2) * ior * ior;
    let to = 0;
    while (to + 1 < row.length && this.edges[to + 1] <= invariant) to++;
    row[to] += share;
  }

  /** With a row for each bin of one medium, and a column for each of another. */
  zeros(near: number, far: number): Matrix {
    return list(this.count(near), () => list(this.count(far), () => 0));
  }

  attenuation(ior: number, transmittance: number): Matrix {
    const mean = (bin: number): number =>
      total(list(4, (step) => transmittance ** (1 / this.cosine(bin, (step + 0.5) / 4, ior)))) / 4;
    return diagonal(list(this.count(ior), (bin) => mean(bin) * (1 - LEAK)));
  }
}

/** What an interface reflects and transmits of light from `near`. Stacks that differ elsewhere share it. */
export const side = memo(
  256,
  (bins: Bins, near: number, far: number, alpha: number, multiple: boolean, fromAbove: boolean): Matrix[] => {
    const matrices = [bins.zeros(near, near), bins.zeros(near, far)];
    if (near === far) return [matrices[0], diagonal(matrices[0].map(() => 1))];
    const walker = new Walker(far / near, alpha, multiple);
    bins.eachRay(near, PATHS, fromAbove, (ray, bin) => {
      for (const crosses of [false, true]) {
        const share = walker.follow(ray, crosses) / PATHS;
        bins.gather(matrices[Number(walker.through)][bin], walker, walker.through ? far : near, share);
      }
    });
    return matrices;
  },
);

/** What a conductor under a medium of this index reflects in each colour channel. */
export const metalSide = memo(64, (bins: Bins, ior: number, { color, alpha }: Metal, multiple: boolean): Matrix[] => {
  const [matrices, walker] = [list(3, () => bins.zeros(ior, ior)), new Walker(1, alpha, multiple)];
  bins.eachRay(ior, CONDUCTOR_PATHS, true, (ray, bin) => {
    walker
      .reflect(ray, color)
      .forEach((share, c) => bins.gather(matrices[c][bin], walker, ior, share / CONDUCTOR_PATHS));
  });
  return matrices;
});
