// A texture's mean, around which the solver makes a table most exact.

import { Color, DataUtils, HalfFloatType, SRGBColorSpace, type Texture } from "three";

/** At most this many texels along each side are read. */
const SIDE = 64;
const means = new WeakMap<Texture, { image: unknown; mean?: number[] }>();

/** Some of its texels as RGBA, and the value that stands for 1. It throws if a canvas cannot read the image. */
function texelsOf({ image, type }: Texture): [ArrayLike<number>, number] | undefined {
  const { data, width, height } = image as { data?: Uint8Array | Uint16Array | Float32Array } & ImageBitmap;
  if (data) {
    if (data.length !== 4 * width * height) return undefined;
    // An odd stride does not stay in the same columns.
    const stride = Math.floor((width * height) / SIDE ** 2) | 1;
    const at = (_: unknown, index: number): number => data[4 * stride * (index >> 2) + (index & 3)];
    const texels = Array.from({ length: 4 * Math.floor((width * height) / stride) }, at);
    return type === HalfFloatType ? [texels.map(DataUtils.fromHalfFloat), 1] : [texels, data.BYTES_PER_ELEMENT > 1 ? 1 : 255];
  }
  const context = new OffscreenCanvas(SIDE, SIDE).getContext("2d", { willReadFrequently: true })!;
  context.imageSmoothingEnabled = false;
  context.drawImage(image as ImageBitmap, 0, 0, SIDE, SIDE);
  return [context.getImageData(0, 0, SIDE, SIDE).data, 255];
}

function measure(texture: Texture): number[] | undefined {
  const [texels, one] = texelsOf(texture) ?? [[], 1];
  const [sum, color] = [[0, 0, 0, 0], new Color()];
  for (let first = 0; first < texels.length; first += 4) {
    color.fromArray([0, 1, 2].map((channel) => texels[first + channel] / one));
    if (texture.colorSpace === SRGBColorSpace) color.convertSRGBToLinear();
    [...color, texels[first + 3] / one].forEach((value, channel) => (sum[channel] += (4 * value) / texels.length));
  }
  return texels.length > 0 ? sum : undefined;
}

/**
 * Linear RGBA, measured once for each image. A texture that the CPU cannot read, such as a compressed one or a render
 * target's, counts as ½, as does one that has not loaded yet.
 */
export function meanOf(texture: Texture | undefined): number[] {
  if (texture?.image && means.get(texture)?.image !== texture.image) {
    means.set(texture, { image: texture.image });
    try {
      means.set(texture, { image: texture.image, mean: measure(texture) });
    } catch {
      // It keeps the default.
    }
  }
  return (texture && means.get(texture)?.mean) ?? [0.5, 0.5, 0.5, 0.5];
}
