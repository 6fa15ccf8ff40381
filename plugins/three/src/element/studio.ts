// The viewer's `studio` environment: a dark room with a paned key light, a strip behind, a top light and a reflector.

import { DataTexture, FloatType, MathUtils, RGBAFormat, Vector3 } from "three";

import type { Triple } from "../parameters.js";

const HEIGHT = 256;

/** Each one's radiance, where it is, half its sides on a plane one unit away, and how thick its cross of bars is. */
const SOFTBOXES: [Triple, Triple, [number, number], number][] = [
  [[24, 23, 21.5], [-0.55, 0.55, 0.75], [0.2, 0.26], 0.011],
  [[9, 10, 11.5], [0.85, 0.3, -0.6], [0.09, 0.55], -1],
  [[2.2, 2.2, 2.2], [0.05, 1, -0.15], [0.45, 0.3], -1],
  [[1.3, 1.3, 1.35], [1, 0.15, 0.45], [0.3, 0.45], -1],
];

/** Gives a function that adds a soft box's radiance along a direction to a total. */
function softbox([radiance, centre, [wide, high], bars]: (typeof SOFTBOXES)[0]): (along: Vector3, total: Vector3) => void {
  const [color, forward] = [new Vector3(...radiance), new Vector3(...centre).normalize()];
  const right = new Vector3(0, -1, 0).cross(forward).normalize();
  const up = right.clone().cross(forward);
  return (along, total) => {
    const depth = Math.max(along.dot(forward), 1e-6);
    const [x, y] = [Math.abs(along.dot(right)) / depth, Math.abs(along.dot(up)) / depth];
    const cover = MathUtils.clamp(0.5 - Math.max(x - wide, y - high, bars - Math.min(x, y)) / 0.015, 0, 1);
    total.addScaledVector(color, cover * Math.max(1 - 0.3 * ((x / wide) ** 2 + (y / high) ** 2), 0));
  };
}

export function studio(): DataTexture {
  const [texels, boxes] = [new Float32Array(8 * HEIGHT * HEIGHT).fill(1), SOFTBOXES.map(softbox)];
  const [along, total, floor] = [new Vector3(), new Vector3(), new Vector3(0.26, 0.235, 0.21)];
  for (let index = 0; index < 2 * HEIGHT * HEIGHT; index++) {
    const up = Math.PI * ((Math.floor(index / (2 * HEIGHT)) + 0.5) / HEIGHT - 0.5);
    const turn = Math.PI * (((index % (2 * HEIGHT)) + 0.5) / HEIGHT - 1);
    const { x, y, z } = along.set(Math.cos(up) * Math.cos(turn), Math.sin(up), Math.cos(up) * Math.sin(turn));
    const backdrop = 0.5 - 0.5 * (0.3 * x + 0.1 * y + 0.95 * z);
    total.set(0.085, 0.09, 0.1).multiplyScalar(0.7 + 0.9 * backdrop ** 12 + 0.8 * Math.max(y, 0));
    total.addScaledVector(floor, Math.max(-y - 0.25, 0));
    for (const add of boxes) add(along, total);
    total.toArray(texels, 4 * index);
  }
  return new DataTexture(texels, 2 * HEIGHT, HEIGHT, RGBAFormat, FloatType);
}
