// For WebGLRenderer, on a page that should fetch no more than its glazes need.

import { CoatsPlugin } from "./gltf.js";
import { CeladonMaterial } from "./lazy/material.js";
import type { CeladonParameters } from "./parameters.js";

export { separateLamps } from "./lamps.js";
export type { CeladonCoat, CeladonMap, ColorInput, NumberInput } from "./parameters.js";
export type { CeladonMaterialParameters } from "./webgl-base.js";
export { CeladonMaterial };

/**
 * `loader.register((parser) => new CeladonGLTFPlugin(parser))` gives a `GLTFLoader`'s meshes their exact materials,
 * which are ready to draw once it has loaded. Where their parts cannot be fetched, the meshes keep their plain ones.
 */
export class CeladonGLTFPlugin extends CoatsPlugin {
  protected override create(parameters: CeladonParameters): Promise<CeladonMaterial | undefined> {
    return new CeladonMaterial(parameters).prepare().catch(() => undefined);
  }
}
