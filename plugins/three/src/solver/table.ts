// The table of coats that are textured, partial or over metal. `shaders/material/tabulated.wesl` has its layout.

import type { Baked } from "./collapsed.js";
import { COSINES, mean, STRIDE } from "./disc.js";
import { addedWeight, directional } from "./lookup.js";
import { list, type Matrix } from "./matrices.js";
import { overBase, overMetal, type PartialCoat } from "./mixture.js";

/** The numbers that can vary, in the shaders' order. Each has the power of it that its nodes are even in, and those. */
export const NUMBERS = { weight: [0.5, 13], ior: [1, 13], alpha: [0.5, 13], transmittance: [1, 33] } as const;
/** Less than this is black. Ratios between nodes need a τ that lets something through. */
const DARKEST = 1e-3;

/** One varying number of one coat, and the least and the most that it is. */
export interface Axis {
  coat: number;
  number: keyof typeof NUMBERS;
  low: number;
  high: number;
}

/** All that a table depends on. */
export interface Recipe {
  /** With each map at the middle of its range. */
  coats: PartialCoat[];
  axes: Axis[];
  multiple: boolean;
  /** The colour of metal under the coats. */
  metal?: number[];
}

function withNumber(coats: PartialCoat[], { coat, number }: Axis, value: number | number[]): PartialCoat[] {
  const channels = (typeof value === "number" ? [value, value, value] : value).map((own) => Math.max(own, DARKEST));
  return coats.map((own, k) =>
    k === coat ? { ...own, [number]: number === "transmittance" ? channels : value } : own,
  );
}

/** The coats that every axis passes through. Later axes are held as ratios to them, so no lobe may vanish there. */
function pivot(coats: PartialCoat[], axis: Axis): PartialCoat[] {
  const [own, { low, high }] = [coats[axis.coat], axis];
  if (axis.number === "transmittance") {
    // Most of the way to its clearest, where an error in R̄10 shows most.
    return withNumber(
      coats,
      axis,
      own.transmittance.map((tau) => 0.25 * tau + 0.75 * high),
    );
  }
  if (axis.number !== "ior") return coats;
  const others = [1, ...coats.filter((other) => other !== own && !own.relative).map((other) => other.ior)];
  const contrast = (ior: number): number => Math.min(0.05, ...others.map((other) => Math.abs(Math.log(ior / other))));
  return withNumber(coats, axis, [own.ior, high, low].sort((a, b) => contrast(b) - contrast(a))[0]);
}

/** Only lamps that are picked out of an environment need a lobe's fourth channel, so that is 1. */
function rows({ axes, multiple, metal }: Recipe, coats: PartialCoat[]): Matrix[] {
  const { profile, white, leaves, buried } = overBase(coats, multiple);
  const top = directional(coats[0].ior, coats[0].alpha, multiple);
  const absorbs = axes.some((axis) => axis.number === "transmittance");
  const colors = absorbs ? [white.map((own, c) => own * leaves[c]), leaves.map((own) => 1 - own)] : [white, leaves];
  const curves = [profile, profile, ...colors.map((color) => COSINES.map(() => color))];
  curves.push(...[...buried, ...(metal ? overMetal(coats, multiple, metal) : [])].flat());
  const fourths = [top.map((own) => own[0]), addedWeight(top)];
  return curves.map((curve, row) => curve.map((own, index) => [...own, fourths[row]?.[index] ?? 1]));
}

/** How the metal's lobe, and the square root of its broad part, follow its colour x: for each, the three terms of
 * (constant + slope · x) / (1 − pole · x), which is 1 at the colour that was solved. */
function metalGains({ multiple, metal }: Recipe, coats: PartialCoat[]): number[][] {
  if (!metal) return list(6, (term) => Array(3).fill(Number(term % 3 === 0)));
  const solved = [0, 0.5, 1].map((grey) => overMetal(coats, multiple, [grey, grey, grey]));
  return [1, 0.5].flatMap((power, part) => {
    const energies = solved.map((lobes) => mean(lobes[part][0]));
    const channels = metal.map((unit, c) => {
      const [black, grey, white] = energies.map((own) => own[c] ** power);
      const pole = Math.min(Math.max((black + white - 2 * grey) / Math.max(white - grey, 1e-12), -1), 0.99);
      const slope = white * (1 - pole) - black;
      const scale = (1 - pole * unit) / Math.max(black + slope * unit, 1e-12);
      return [black * scale, slope * scale, pole];
    });
    return list(3, (term) => channels.map((own) => own[term]));
  });
}

/** The vectors are `make_rational`'s arguments twice, `make_table`'s places, and `with_axis`'s two for each axis. */
export function tabulate(recipe: Recipe): Baked {
  const centred = recipe.axes.reduce(pivot, recipe.coats);
  // Without a critical angle, every so many cosines are enough.
  const stride = centred.some((coat) => coat.ior < 1) ? 1 : STRIDE;
  const thinned = (coats: PartialCoat[]): Matrix[] =>
    rows(recipe, coats).map((row) => row.filter((_, index) => index % stride === 0));
  const centre = thinned(centred);
  const ratios = (own: Matrix[]): Matrix[] =>
    own.map((row, y) => row.map((texel, x) => texel.map((value, c) => (value + 1e-7) / (centre[y][x][c] + 1e-7))));

  const nodes: Matrix[][] = [];
  const height = recipe.axes.reduce((sum, axis) => sum + NUMBERS[axis.number][1], 0) || 1;
  const places = recipe.axes.flatMap((axis, index) => {
    const [power, count] = NUMBERS[axis.number];
    const [low, high] = [axis.low ** power, axis.high ** power];
    const [least, most] = [(nodes.length + 0.5) / height, (nodes.length + count - 0.5) / height];
    const own = list(count, (node) => (low + ((high - low) * node) / (count - 1)) ** (1 / power));
    nodes.push(
      ...own.map((value) => thinned(withNumber(centred, axis, value))).map((node) => (index ? ratios(node) : node)),
    );
    const scale = (most - least) / Math.max(high - low, 1e-3);
    return [
      [scale, least - scale * low, 0],
      [least, most, 0],
    ];
  });
  const width = centre[0].length;
  return {
    lines: centre.flatMap((line, row) => (nodes.length > 0 ? nodes.map((node) => node[row]) : [line])),
    vectors: [...metalGains(recipe, centred), [1 - 1 / width, 0.5 / width, 0.5 / height], ...places],
  };
}
