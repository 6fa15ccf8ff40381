import {
  MeshStandardMaterial,
  type MeshStandardMaterialParameters,
  type WebGLProgramParametersWithUniforms,
} from "three";

import { Values } from "./layout.js";
import { type CeladonParameters, setProperties, withCoats } from "./parameters.js";
import { tables } from "./tables.js";
import { attributesOf, rewrite } from "./webgl-shader.js";

export type CeladonMaterialParameters = CeladonParameters & MeshStandardMaterialParameters;

/** Rough, absorbing coats over a diffuse base, for `WebGLRenderer`. */
export class CeladonMaterial extends withCoats(MeshStandardMaterial) {
  readonly isCeladonMaterial = true;
  /** What an attribute is where the geometry lacks it. */
  defaultAttributeValues: Record<string, number[]> = { tangent: [1, 0, 0, 0] };
  private readonly values = new Values();
  private layoutKey = "";
  private mostTextures = 0;

  constructor(parameters: CeladonMaterialParameters = {}) {
    super();
    this.setValues(setProperties(this, parameters));
    this.addEventListener("dispose", () => this.values.solved.response.dispose());
  }

  override customProgramCacheKey(): string {
    return (this.layoutKey = JSON.stringify(this.values.update(this)));
  }

  override onBeforeRender(): void {
    if (JSON.stringify(this.values.update(this)) !== this.layoutKey) this.needsUpdate = true;
  }

  override onBeforeCompile(shader: WebGLProgramParametersWithUniforms): void {
    const { uniforms, textures } = this.values;
    const layout = this.values.update(this);
    for (const name of attributesOf(layout)) this.defaultAttributeValues[name] = [1, 1, 1, 1];
    rewrite(shader, layout, uniforms.length);
    const { directional, diffuse, schlick } = tables();
    const current = (read: () => unknown): { readonly value: unknown } => ({
      get value() {
        return read();
      },
    });
    Object.assign(shader.uniforms, {
      celadonValues: { value: uniforms },
      celadon_directionalTexture: { value: directional },
      celadon_diffuseTexture: { value: diffuse },
      celadon_schlickTexture: { value: schlick },
      celadon_responseTexture: current(() => this.values.solved.response),
    });
    // three.js keeps one set of uniforms for all of a material's programs, so those of earlier layouts must stay.
    this.mostTextures = Math.max(this.mostTextures, textures.length);
    for (let index = 0; index < this.mostTextures; index++) {
      shader.uniforms[`celadonMap${index}`] = current(() => textures[index]);
      shader.uniforms[`celadonTransform${index}`] = current(() => textures[index].matrix);
    }
  }
}
