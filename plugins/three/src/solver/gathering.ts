// Where the base reads an environment. Coats let in less at a slant, so it gathers light by less than a cosine.

import { COSINES, mean } from "./disc.js";
import { total } from "./matrices.js";
import { coverings, type PartialCoat } from "./mixture.js";
import { response } from "./response.js";

/** The perceptual roughness whose prefiltered lobe is most like T01(μ) μ. At 1 that lobe is the cosine. */
export function gatheringLevel(coats: PartialCoat[], multiple: boolean): number {
  const ways = coverings(coats).map(({ chance, stack }) => ({ chance, ...response(stack, multiple) }));
  const entering = COSINES.map((_, index) => total(ways.map((way) => way.chance * total(way.transmitted[index]))));
  const [all, moment, even] = mean(COSINES.map((cosine, at) => [entering[at], entering[at] * cosine, cosine]));
  // How far its mean cosine is above the cosine lobe's. GGX has long tails, so the best match falls short of that: the
  // factors are fitted to the least error under a point light, and under photographed rooms.
  const excess = Math.max(moment / Math.max(all, 1e-30) - even, 0);
  return 1 - Math.sqrt(excess) * (0.8 + 0.7 * excess);
}
