// The adding method (van de Hulst 1980) on a stack of rough coats, averaged over azimuth.

import { Bins, type Metal, metalSide, side } from "./bins.js";
import { add, diagonal, divide, list, type Matrix, product, total } from "./matrices.js";

export interface PlainCoat {
  /** Over the outside. */
  ior: number;
  alpha: number;
  transmittance: number[];
}

/** The share, of the light that passes the top interface at a cosine outside, that has some fate. */
export type Share = (cosine: number) => number;

/** For one colour channel. */
export interface Solution {
  transmitted: Share;
  /** For each interface but the first: what leaves with that one as its deepest. */
  reflected: Share[];
  /** Of diffuse light from the base, the share that neither returns nor escapes. */
  absorbed: number;
  /** What leaves after meeting a conductor under the coats: without being trapped on the way, and after that. */
  offMetal(metal: Metal): Share[];
}

/** Light, times the sum of its echoes between a reflector and the coats above that. */
function echoed(reflector: Matrix, back: Matrix, light: Matrix): Matrix {
  return divide(add(diagonal(back.map(() => 1)), product(reflector, back), -1), light);
}

export function solve(coats: PlainCoat[], multiple: boolean): Solution[] {
  const iors = [1, ...coats.map((coat) => coat.ior)];
  const bins = new Bins(iors);
  const sides = coats.map(({ ior, alpha }, k) => [
    ...side(bins, iors[k], ior, alpha, multiple, true),
    ...side(bins, ior, iors[k], alpha, multiple, false),
  ]);
  const entering = sides[0][1].map(total);
  const open = list(entering.length, (bin) => bin).filter((bin) => entering[bin] > 1e-9);
  const middles = open.map((bin) => bins.cosine(bin, 0.5, 1));
  const shares = (energy: Matrix): Share => {
    const values = open.map((bin) => total(energy[bin]) / entering[bin]);
    return (cosine) => {
      const after = middles.findIndex((middle) => middle <= cosine);
      if (after <= 0) return values[after === 0 ? 0 : values.length - 1];
      const blend = (middles[after - 1] - cosine) / (middles[after - 1] - middles[after]);
      return values[after - 1] + blend * (values[after] - values[after - 1]);
    };
  };

  return list(3, (channel) => {
    // Rows are where light comes from. All three describe the coats so far, seen from the bottom of the last.
    let down = diagonal(entering.map(() => 1));
    let back = diagonal(entering.map(() => 0));
    let escape = entering.map(() => [1]);
    const reflected = coats.map((coat, k) => {
      const [reflectDown, transmitDown, reflectUp, transmitUp] = sides[k];
      const [leaves, passes] = [product(reflectDown, escape), transmitDown].map((own) =>
        echoed(reflectDown, back, own),
      );
      const [own, crossing] = [shares(product(down, leaves)), bins.attenuation(coat.ior, coat.transmittance[channel])];
      down = product(down, passes, crossing);
      escape = product(crossing, product(transmitUp, add(escape, product(back, leaves))));
      back = product(crossing, add(reflectUp, product(transmitUp, back, passes)), crossing);
      return own;
    });
    const lost = back.map((row, bin) => (1 - total(row) - escape[bin][0]) * (bins.edges[bin + 1] - bins.edges[bin]));
    const offMetal = (metal: Metal): Share[] => {
      const [reflector, inCone] = [
        metalSide(bins, iors.at(-1)!, metal, multiple)[channel],
        bins.count(Math.min(...iors)),
      ];
      const untrapped = back.map((row, from) => row.map((share, to) => (Math.max(from, to) < inCone ? share : 0)));
      const [free, whole] = [untrapped, back].map((own) =>
        product(down, echoed(reflector, own, product(reflector, escape))),
      );
      return [free, add(whole, free, -1).map(([energy]) => [Math.max(energy, 0)])].map(shares);
    };
    return {
      offMetal,
      transmitted: shares(down),
      reflected: reflected.slice(1),
      absorbed: Math.max(total(lost) / bins.edges[back.length], 0),
    };
  });
}
