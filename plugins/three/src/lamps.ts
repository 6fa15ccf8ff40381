// Picking the lamps out of an environment, as the viewer does in `crates/shading/src/environment/sources.rs`.

import {
  Color,
  DataTexture,
  DataUtils,
  DirectionalLight,
  EquirectangularReflectionMapping,
  Group,
  HalfFloatType,
  LinearFilter,
  type Texture,
  Vector3,
} from "three";

/** What a texel has beyond this many times the mean radiance may go into a lamp. */
const THRESHOLD = 3;
/** A lamp gathers from within this angle (16°) of its centre. */
const REACH_COS = 0.961;
/** A lamp with less of the environment's power than this is not worth its cost. */
const LEAST_SHARE = 0.01;
/** A lamp is halved if its share of that power, times its spread over α², is more than this. */
const MOST_BLUR = 0.003;
const GRID_ROWS = 32;

/** The part of a texel that is above the threshold. */
interface Bright {
  index: number;
  direction: Vector3;
  /** Its radiance, its solid angle, and their product's luminance. */
  excess: Color;
  size: number;
  power: number;
}

/** Some of those as one light. `spread` is what its size adds to α²: a quarter of its squared angular radius. */
interface Lamp {
  texels: Bright[];
  direction: Vector3;
  power: number;
  spread: number;
}

function luminance({ r, g, b }: Color): number {
  return 0.2126 * r + 0.7152 * g + 0.0722 * b;
}

function describe(texels: Bright[]): Lamp {
  const sum = (of: (texel: Bright) => number): number => texels.reduce((all, own) => all + own.power * of(own), 0);
  const direction = texels.reduce((all, own) => all.addScaledVector(own.direction, own.power), new Vector3()).normalize();
  const power = sum(() => 1);
  return { texels, direction, power, spread: (0.5 * sum((own) => own.direction.distanceToSquared(direction))) / power };
}

/** The centre of the neighbourhood that holds the most power. */
function densest(texels: Bright[]): Vector3 {
  const cells = new Map<number, Vector3>();
  for (const { direction, power } of texels) {
    const cell = direction.toArray().reduce((all, own) => 3 * GRID_ROWS * all + Math.round((own * GRID_ROWS) / 3), 0);
    cells.set(cell, (cells.get(cell) ?? new Vector3()).addScaledVector(direction, power));
  }
  const sums = [...cells.values()].map((sum) => ({ sum, direction: sum.clone().normalize() }));
  const around = (centre: Vector3): Vector3 =>
    sums.reduce((all, own) => (own.direction.dot(centre) > REACH_COS ? all.add(own.sum) : all), new Vector3());
  const best = sums.map((own) => around(own.direction)).reduce((a, b) => (a.lengthSq() > b.lengthSq() ? a : b));
  return best.normalize();
}

/** Cuts a lamp through its centre, across its longest axis. */
function halves({ texels, direction }: Lamp): Lamp[] {
  const offsets = texels.map((own) => own.direction.clone().sub(direction));
  // Power iteration finds the axis along which the offsets vary most.
  let axis = new Vector3(0.6, 0.7, 0.4);
  for (let step = 0; step < 8; step++) {
    const along = (all: Vector3, own: Vector3, at: number): Vector3 => all.addScaledVector(own, texels[at].power * own.dot(axis));
    axis = offsets.reduce(along, new Vector3()).normalize();
  }
  const sides = [true, false].map((side) => texels.filter((_, at) => offsets[at].dot(axis) > 0 === side));
  return sides.filter((own) => own.length > 0).map(describe);
}

function brightTexels(radiance: Float32Array, width: number, height: number, flipY: boolean): [Bright[], number] {
  const color = new Color();
  const latitude = (row: number): number => (flipY ? -Math.PI : Math.PI) * ((row + 0.5) / height - 0.5);
  const sizes = Array.from({ length: height }, (_, row) => (2 * Math.PI ** 2 * Math.cos(latitude(row))) / (width * height));
  const brightness = (index: number): number => luminance(color.fromArray(radiance, 4 * index));
  let total = 0;
  for (let index = 0; index < width * height; index++) total += brightness(index) * sizes[Math.floor(index / width)];
  const [threshold, bright] = [(THRESHOLD * total) / (4 * Math.PI), [] as Bright[]];
  for (let index = 0; index < width * height; index++) {
    const [own, row] = [brightness(index), Math.floor(index / width)];
    if (own <= threshold) continue;
    const [up, turn, size] = [latitude(row), 2 * Math.PI * (((index % width) + 0.5) / width - 0.5), sizes[row]];
    const direction = new Vector3(Math.cos(up) * Math.cos(turn), Math.sin(up), Math.cos(up) * Math.sin(turn));
    const excess = color.clone().multiplyScalar(1 - threshold / own);
    bright.push({ index, direction, excess, size, power: luminance(excess) * size });
  }
  return [bright, total];
}

function findLamps(bright: Bright[], total: number, alpha: number, most: number): Lamp[] {
  const lamps: Lamp[] = [];
  while (bright.length > 0 && lamps.length < most) {
    const centre = densest(bright);
    const lamp = describe(bright.filter((own) => own.direction.dot(centre) > REACH_COS));
    if (!(lamp.power >= LEAST_SHARE * total)) break;
    bright = bright.filter((own) => own.direction.dot(centre) <= REACH_COS);
    // While a lobe is narrower than a lamp, the picture shows its shape better than lights can.
    if (lamp.spread < 2 * alpha ** 2) lamps.push(lamp);
  }
  // three.js's lights have no size, so a lamp that is nearly as wide as the lobe becomes several.
  const blur = (lamp: Lamp): number => (lamp.power / total) * (lamp.spread / alpha ** 2);
  while (lamps.length < most && lamps.sort((a, b) => blur(a) - blur(b)).some((own) => blur(own) > MOST_BLUR)) {
    const pieces = halves(lamps.pop()!);
    lamps.push(...pieces);
    if (pieces.length < 2) break;
  }
  return lamps.sort((a, b) => b.power - a.power);
}

/**
 * Splits an equirectangular picture, as `HDRLoader` and `EXRLoader` give it, into directional lights for its small lamps
 * and an environment of the rest. three.js would blur those lamps with a round lobe, and a highlight is not round.
 *
 * `alpha` is the GGX α of the smoothest glaze that matters, and `most` is how many lights there may be. The brightest is
 * first. The picture itself is left as it is, for the background.
 */
export function separateLamps(picture: Texture, { alpha = 0.06, most = 16 } = {}): { environment: Texture; lamps: Group } {
  const { data, width, height } = (picture.image ?? {}) as { data?: ArrayLike<number>; width: number; height: number };
  const isHalf = picture.type === HalfFloatType;
  if (data?.length !== 4 * width * height || !(isHalf || data instanceof Float32Array)) {
    throw new TypeError("separateLamps: this is no RGBA picture of floats; load it with HDRLoader or EXRLoader");
  }
  const radiance = Float32Array.from(data).map((stored) => {
    const value = isHalf ? DataUtils.fromHalfFloat(stored) : stored;
    return value > 0 && value < Infinity ? value : 0;
  });
  const lamps = new Group();
  for (const { texels, direction } of findLamps(...brightTexels(radiance, width, height, picture.flipY), alpha, most)) {
    const [irradiance, color] = [new Color(0, 0, 0), new Color()];
    for (const { index, excess, size } of texels) {
      irradiance.add(color.copy(excess).multiplyScalar(size));
      color.fromArray(radiance, 4 * index).sub(excess).toArray(radiance, 4 * index);
    }
    const intensity = Math.max(...irradiance);
    const light = new DirectionalLight(irradiance.multiplyScalar(1 / intensity), intensity);
    light.position.copy(direction);
    lamps.add(light.add(light.target.translateOnAxis(direction, -1)));
  }
  const halfFloats = new Uint16Array(radiance.length).map((_, at) => DataUtils.toHalfFloat(Math.min(radiance[at], 65504)));
  const environment = Object.assign(new DataTexture(halfFloats, width, height), {
    ...{ type: HalfFloatType, mapping: EquirectangularReflectionMapping, flipY: picture.flipY },
    ...{ colorSpace: picture.colorSpace, minFilter: LinearFilter, magFilter: LinearFilter, needsUpdate: true },
  });
  return { environment, lamps };
}
