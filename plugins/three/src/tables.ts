// The baked tables as textures, which every material shares.

import { Data3DTexture, DataArrayTexture, DataTexture, HalfFloatType, LinearFilter, type Texture } from "three";

import { ask } from "./solver.js";

export interface Tables {
  directional: Data3DTexture;
  diffuse: DataArrayTexture;
  schlick: DataTexture;
}

/** A table's texels, width, height and depth. */
function baked(table: keyof Tables): [Uint16Array, number, number, number] {
  const { texels, size } = ask({ table });
  return [texels, ...size!];
}

export function filtered<T extends Texture>(texture: T): T {
  return Object.assign(texture, {
    type: HalfFloatType,
    minFilter: LinearFilter,
    magFilter: LinearFilter,
    needsUpdate: true,
  });
}

let made: Tables | undefined;

export function tables(): Tables {
  return (made ??= {
    directional: filtered(new Data3DTexture(...baked("directional"))),
    diffuse: filtered(new DataArrayTexture(...baked("diffuse"))),
    schlick: filtered(new DataTexture(...(baked("schlick").slice(0, 3) as [Uint16Array, number, number]))),
  });
}
