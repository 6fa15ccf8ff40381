// What the shaders' collapsed route reads of untextured coats that cover fully.

import type { PlainCoat } from "./adding.js";
import { balanced, COSINES, lobeShare } from "./disc.js";
import { fit } from "./fit.js";
import { addedWeight, directional } from "./lookup.js";
import { type Matrix, total } from "./matrices.js";
import { response } from "./response.js";

/** What a route's shader reads: the lines of a texture, each of RGBA texels, and uniforms of three numbers. */
export interface Baked {
  lines: Matrix[];
  vectors: number[][];
}

/** The width, on the projected disc outside, of each lower interface's reflection after refraction in and out. */
function lobeWidths(coats: PlainCoat[], cosine: number): number[] {
  // GGX lobes have heavy tails: under convolution their widths add by a power between 1 and 2.
  const POWER = 1.4;
  const steepness = (ior = 1): number => Math.sqrt(Math.max(ior * ior - 1 + cosine * cosine, 0.01));
  let blur = 0;
  return coats.slice(1).map((coat, k) => {
    blur += 2 * (coats[k].alpha * Math.abs(steepness(coats[k].ior) - steepness(coats[k - 1]?.ior))) ** POWER;
    return Math.max((blur + (2 * coat.alpha * steepness(coats[k].ior)) ** POWER) ** (1 / POWER), 0.004);
  });
}

/** The one lobe that stands for all lower interfaces: its energy and its reciprocal weight, each beside its width. */
function lowerLines(coats: PlainCoat[], lowers: Matrix[]): Matrix[] {
  if (lowers.length === 0) return Array(2).fill(COSINES.map(() => [0, 0, 0, 1]));
  const energy = COSINES.map((_, index) => [0, 1, 2].map((c) => total(lowers.map((own) => own[index][c]))));
  const widths = COSINES.map((cosine, index) => {
    const importances = lowers.map((own) => total(own[index]) + 1e-12);
    const logs = lobeWidths(coats, cosine).map((width, k) => importances[k] * Math.log(width));
    return Math.exp(total(logs) / total(importances));
  });
  const weight = balanced(energy, (from, to) =>
    lobeShare(from, to, 0.25 * (widths[from.index] + widths[to.index]) ** 2),
  );
  return [energy, weight].map((curve) => curve.map((own, index) => [...own, widths[index]]));
}

/** The lines are `ROW_VIEW` to `ROW_LOWER_LIGHT`, and the vectors are `make_coats`' arguments. */
export function collapse(coats: PlainCoat[], multiple: boolean): Baked {
  const { transmitted, lowers, entered, escaped, returned } = response(coats, multiple);
  const top = directional(coats[0].ior, coats[0].alpha, multiple);
  const [view, light] = [top.map((own) => own[0]), addedWeight(top)].map((numbers) =>
    transmitted.map((own, index) => [...own, numbers[index]]),
  );
  const { terms, knee } = fit(light);
  return {
    lines: [view, light, ...lowerLines(coats, lowers)],
    vectors: [entered, escaped, returned, ...terms, terms.map((term) => term[3]), [knee, 0, 0]],
  };
}
