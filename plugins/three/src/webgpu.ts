// For WebGPURenderer.

import { CoatsPlugin } from "./gltf.js";
import type { CeladonParameters } from "./parameters.js";
import { CeladonMaterial } from "./webgpu-material.js";

export { separateLamps } from "./lamps.js";
export type { CeladonCoat, CeladonMap, ColorInput, NumberInput } from "./parameters.js";
export { CeladonMaterial, type CeladonMaterialParameters } from "./webgpu-material.js";

/** `loader.register((parser) => new CeladonGLTFPlugin(parser))` gives a `GLTFLoader`'s meshes their exact materials. */
export class CeladonGLTFPlugin extends CoatsPlugin {
  protected override create(parameters: CeladonParameters): CeladonMaterial {
    return new CeladonMaterial(parameters);
  }
}
