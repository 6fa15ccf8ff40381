// Reading the baked tables on the CPU, along the axes that the shaders use.

import { DataUtils } from "three";

import { tables } from "../tables.js";
import type { PlainCoat } from "./adding.js";
import { COSINES, flatWeight } from "./disc.js";
import { list, type Matrix } from "./matrices.js";
import { memo } from "./memo.js";

const ALPHAS = 20;

function signedRoot(value: number): number {
  return Math.sign(value) * Math.sqrt(Math.abs(value));
}

/** Interpolates among so many RGBA nodes, which `position` crosses from 0 to 1. */
function between(nodes: number, position: number, node: (index: number) => number[]): number[] {
  const at = Math.min(Math.max(position, 0), 1) * (nodes - 1);
  const below = Math.min(Math.floor(at), nodes - 2);
  const upper = node(below + 1);
  return node(below).map((value, channel) => value + (at - below) * (upper[channel] - value));
}

function texel(
  { data, width, height }: { data: ArrayLike<number> | null; width: number; height: number },
  ...at: number[]
): number[] {
  const [x, y, slice] = at;
  return list(4, (channel) => DataUtils.fromHalfFloat(data![4 * ((slice * height + y) * width + x) + channel]));
}

/** `node` gives the texel at a node of η and of α. */
function atCoat(ior: number, alpha: number, node: (ior: number, alpha: number) => number[]): number[] {
  const alongIor = 0.5 + 0.5 * signedRoot(0.5 * Math.log2(ior));
  return between(tables().diffuse.image.width, alongIor, (x) => between(ALPHAS, Math.sqrt(alpha), (y) => node(x, y)));
}

/** For light from outside at each of `COSINES`: R01, T01 of a clear coat, its path's length, and R01 of one bounce. */
export const directional = memo(32, (ior: number, alpha: number, multiple: boolean): Matrix => {
  const { image } = tables().directional;
  const nodes = list(image.width, (x) =>
    atCoat(ior, alpha, (y, slice) => texel(image, x, y, slice + ALPHAS * Number(multiple))),
  );
  const critical = Math.sqrt(Math.max(1 - ior * ior, 0));
  const [below, above] = [Math.sqrt(critical), Math.sqrt(1 - critical)];
  return COSINES.map((cosine) =>
    between(nodes.length, (signedRoot(cosine - critical) + below) / (below + above), (x) => nodes[x]),
  );
});

/** The reciprocal weight of an interface's later microfacet bounces, from its `directional` texels. */
export function addedWeight(texels: Matrix): number[] {
  return flatWeight(texels.map(([reflected, , , once]) => [Math.max(reflected - once, 0)])).flat();
}

/** Of diffuse light from the base, the share in each channel that one coat neither returns nor lets escape. */
export function absorbed(coat: PlainCoat, multiple: boolean): number[] {
  const layer = (index: number): number[] =>
    atCoat(coat.ior, coat.alpha, (x, y) => texel(tables().diffuse.image, x, y, index + 2 * Number(multiple)));
  const [[through, lost], [outExtra, outSpread, backExtra, backSpread]] = [layer(0), layer(1)];
  const escaped = through / Math.max(coat.ior * coat.ior, 1);
  return coat.transmittance.map((transmittance) => {
    const density = -Math.log2(Math.max(transmittance, 1e-30));
    const [wayOut, wayBack] = [1 + outExtra / (1 + outSpread * density), 2 + backExtra / (1 + backSpread * density)];
    return 1 - escaped * 2 ** (-density * wayOut) - Math.max(1 - escaped - lost, 0) * 2 ** (-density * wayBack);
  });
}
