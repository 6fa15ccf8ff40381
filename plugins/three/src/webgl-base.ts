// The material for WebGLRenderer, wherever its solver, its tables and its shaders come from.

import {
  type BufferGeometry,
  Camera,
  Mesh,
  MeshStandardMaterial,
  type MeshStandardMaterialParameters,
  NoBlending,
  PlaneGeometry,
  type Scene,
  ShaderMaterial,
  type Texture,
  type WebGLRenderTarget,
  WebGLArrayRenderTarget,
  type WebGLProgramParametersWithUniforms,
  type WebGLRenderer,
} from "three";

import { type Layout, Values } from "./layout.js";
import { ARRAY_OPTIONS, MapArray } from "./map-array.js";
import { type CeladonParameters, setProperties } from "./parameters.js";
import type { Route, Solved } from "./solved.js";
import type { Tables } from "./tables.js";
import { rewrite, wantedAttributes } from "./webgl-shader.js";
import { withCoats } from "./with-coats.js";

export type CeladonMaterialParameters = CeladonParameters & MeshStandardMaterialParameters;

export const JSON_TYPE = "CeladonMaterial";

/** Its tables and its GLSL are asked for only once a solution is ready. */
export interface Supply {
  Solved: new (onSolved: () => void) => Solved;
  tables(): Tables;
  glsl(route: Route): string;
}

let quad: Mesh<PlaneGeometry, ShaderMaterial> | undefined;

/** Covers the current render target with a texture. */
function copyTexture(renderer: WebGLRenderer, texture: Texture): void {
  quad ??= new Mesh(
    new PlaneGeometry(2, 2),
    new ShaderMaterial({
      uniforms: { source: { value: null } },
      vertexShader: "varying vec2 at; void main() { at = uv; gl_Position = vec4(position, 1.0); }",
      fragmentShader: "varying vec2 at; uniform sampler2D source; void main() { gl_FragColor = texture(source, at); }",
      blending: NoBlending,
    }),
  );
  quad.frustumCulled = false;
  quad.material.uniforms.source.value = texture;
  renderer.render(quad, new Camera());
}

export abstract class CoatsMaterial extends withCoats(MeshStandardMaterial, JSON_TYPE) {
  readonly isCeladonMaterial = true;
  /** As in a `ShaderMaterial`, for attributes that a subclass's shader adds. */
  defaultAttributeValues: Record<string, number[]> = {};
  protected readonly values: Values;
  private readonly array = new MapArray<WebGLRenderTarget>(new WebGLArrayRenderTarget(1, 1, 1, ARRAY_OPTIONS));
  private layoutKey = "";
  /** The attributes that the geometry which is being drawn lacks. */
  private missing: string[] = [];
  private mostTextures = 0;

  constructor(
    private readonly supply: Supply,
    parameters: CeladonMaterialParameters,
  ) {
    super();
    this.values = new Values(new supply.Solved(() => this.dispatchEvent({ type: "solved" })));
    this.setValues(setProperties(this, parameters));
    this.addEventListener("dispose", () => [this.values.solved.response, this.array].forEach((own) => own.dispose()));
  }

  /** Everything that the shader's text depends on. */
  private keyOf(layout: Layout): string {
    return JSON.stringify([layout, this.missing, this.values.solved.isReady]);
  }

  override customProgramCacheKey(): string {
    return (this.layoutKey = this.keyOf(this.values.update(this)));
  }

  override onBeforeRender(renderer?: WebGLRenderer, _scene?: Scene, _camera?: Camera, geometry?: BufferGeometry): void {
    const layout = this.values.update(this);
    this.missing = wantedAttributes(layout).filter((name) => geometry && !geometry.hasAttribute(name));
    if (this.keyOf(layout) !== this.layoutKey) this.needsUpdate = true;
    if (renderer) this.array.update(renderer, this.values, (texture) => copyTexture(renderer, texture));
  }

  override onBeforeCompile(shader: WebGLProgramParametersWithUniforms): void {
    const { uniforms, textures } = this.values;
    const layout = this.values.update(this);
    if (!this.values.solved.isReady) return;
    rewrite(shader, layout, this.supply.glsl(layout.route), uniforms.length, this.missing);
    const { directional, diffuse, schlick } = this.supply.tables();
    const current = (read: () => unknown): { readonly value: unknown } => ({
      get value() {
        return read();
      },
    });
    Object.assign(shader.uniforms, {
      celadonValues: { value: uniforms },
      celadonMapArray: { value: this.array.target.texture },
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
