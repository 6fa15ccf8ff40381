// The baked tables as textures, which every material shares.

import { Data3DTexture, DataArrayTexture, DataTexture, HalfFloatType, LinearFilter, type Texture } from "three";

export interface Tables {
  directional: Data3DTexture;
  diffuse: DataArrayTexture;
  schlick: DataTexture;
}

/** A table's RGBA half floats, and its width, height and depth. */
export interface Baked {
  texels: Uint16Array;
  size: [number, number, number];
}

export function filtered<T extends Texture>(texture: T): T {
  return Object.assign(texture, {
    type: HalfFloatType,
    minFilter: LinearFilter,
    magFilter: LinearFilter,
    needsUpdate: true,
  });
}

export function texturesOf(read: (table: keyof Tables) => Baked): Tables {
  const [directional, diffuse, schlick] = [read("directional"), read("diffuse"), read("schlick")];
  return {
    directional: filtered(new Data3DTexture(directional.texels, ...directional.size)),
    diffuse: filtered(new DataArrayTexture(diffuse.texels, ...diffuse.size)),
    schlick: filtered(new DataTexture(schlick.texels, schlick.size[0], schlick.size[1])),
  };
}
