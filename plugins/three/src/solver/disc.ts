// Functions of the cosine, and lobes on the projected disc, where area is cosine-weighted solid angle.

import { list, type Matrix, product, total } from "./matrices.js";

export const COSINES = list(256, (index) => index / 255);
/** A ring of the disc stands for so many cosines. */
export const STRIDE = 5;

/** The directions about one cosine. */
export interface Ring {
  /** Its place among `COSINES`. */
  index: number;
  cosine: number;
  /** The squares of its radii. */
  inner: number;
  outer: number;
}

const RINGS = list(Math.ceil(COSINES.length / STRIDE), (ring): Ring => {
  const [index, cosine] = [ring * STRIDE, COSINES[ring * STRIDE]];
  const edge = (side: number): number => 1 - Math.min(Math.max(cosine + side * COSINES[STRIDE], 0), 1) ** 2;
  return { index, cosine, inner: edge(0.5), outer: edge(-0.5) };
});

/** The cosine-weighted mean over the hemisphere, of each channel of a row for each cosine. */
export function mean(curve: Matrix): number[] {
  const area = (index: number): number => COSINES[Math.min(Math.max(index, 0), COSINES.length - 1)] ** 2;
  return curve[0].map((_, c) => total(curve.map((own, index) => 0.5 * (area(index + 1) - area(index - 1)) * own[c])));
}

/** The w for which w(in) · w(out) is a lobe of this directional albedo (Kulla and Conty 2017). */
export function flatWeight(energy: Matrix): Matrix {
  const scales = mean(energy).map((own) => Math.sqrt(Math.PI * Math.max(own, 1e-9)));
  return energy.map((own) => own.map((value, c) => value / scales[c]));
}

/** The share of the lobe w² / (π (w² + d²)²), centred on one ring, that lies in another. */
export function lobeShare(from: Ring, to: Ring, widthSquared: number): number {
  const within = (radiusSquared: number): number => {
    const excess = widthSquared + 1 - from.cosine * from.cosine - radiusSquared;
    return 0.5 - (0.5 * excess) / Math.sqrt(excess * excess + 4 * widthSquared * radiusSquared);
  };
  return Math.max(within(to.outer) - within(to.inner), 0);
}

/** The w for which w(in) · w(out) · lobe has this energy at each cosine: symmetric Sinkhorn scaling. */
export function balanced(energy: Matrix, share: (from: Ring, to: Ring) => number): Matrix {
  const shares = RINGS.map((from) => RINGS.map((to) => share(from, to)));
  let weights = RINGS.map(() => [1, 1, 1]);
  for (let step = 0; step < 16; step++) {
    const reach = product(shares, weights);
    weights = weights.map((own, ring) =>
      own.map((weight, c) => Math.sqrt((weight * energy[ring * STRIDE][c]) / Math.max(reach[ring][c], 1e-9))),
    );
  }
  return COSINES.map((_, index) => {
    const [below, above] = [Math.floor, Math.ceil].map((round) => weights[round(index / STRIDE)]);
    return below.map((weight, c) => weight + ((index % STRIDE) / STRIDE) * (above[c] - weight));
  });
}
