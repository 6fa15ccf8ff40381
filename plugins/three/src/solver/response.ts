// Untextured coats reduced to functions of one angle, as the `precompute` crate does it.

import { type PlainCoat, type Share, solve } from "./adding.js";
import type { Metal } from "./bins.js";
import { COSINES, mean } from "./disc.js";
import { absorbed, directional } from "./lookup.js";
import { list, type Matrix } from "./matrices.js";
import { memo } from "./memo.js";

/** Each matrix has a colour for each of `COSINES`. */
export interface Response {
  /** T01. */
  transmitted: Matrix;
  /** What each lower interface sends back out. */
  lowers: Matrix[];
  /** T̄01, T̄10 and R̄10. */
  entered: number[];
  escaped: number[];
  returned: number[];
  /** The energies of a conductor in the base's place: of light that the coats never trapped, and of the rest. */
  offMetal(metal: Metal): Matrix[];
}

/** An interface between equal indices is no interface. */
const AIR: PlainCoat = { ior: 1, alpha: 0, transmittance: [1, 1, 1] };

export const response = memo(64, (given: PlainCoat[], multiple: boolean): Response => {
  const coats = given.length > 0 ? given : [AIR];
  const top = directional(coats[0].ior, coats[0].alpha, multiple);
  const solutions = coats.length > 1 ? solve(coats, multiple) : undefined;
  // The adding method's coarse shares are scaled by the table's fine transmission through the top.
  const curve = (shares: Share[]): Matrix =>
    COSINES.map((cosine, index) => shares.map((share) => top[index][1] * share(cosine)));
  const transmitted = solutions
    ? curve(solutions.map((own) => own.transmitted))
    : top.map(([, entering, length]) => coats[0].transmittance.map((own) => entering * own ** length));
  const lowers = list(coats.length - 1, (k) => curve(solutions!.map((own) => own.reflected[k])));
  const offMetal = memo(4, (metal: Metal): Matrix[] => {
    const channels = (solutions ?? solve(coats, multiple)).map((own) => own.offMetal(metal));
    return list(2, (part) => curve(channels.map((own) => own[part])));
  });

  // Reciprocity gives T̄10 and conservation gives R̄10, so a white base under clear coats returns exactly 1.
  const entered = mean(transmitted);
  const escaped = entered.map((own) => Math.min(own / coats[coats.length - 1].ior ** 2, 1));
  const lost = solutions?.map((solution) => solution.absorbed) ?? absorbed(coats[0], multiple);
  const returned = escaped.map((own, c) => Math.max(1 - own - lost[c], 0));
  return { transmitted, lowers, entered, escaped, returned, offMetal };
});
