import { Matrix3, Vector3 } from "three";
import { Fn, texture, uniform, uv, vec3 } from "three/tsl";
import {
  type EnvironmentNode,
  MeshStandardNodeMaterial,
  type MeshStandardNodeMaterialParameters,
  type NodeBuilder,
  type PhysicalLightingModel,
} from "three/webgpu";

import { type Layout, Values } from "./layout.js";
import { type CeladonParameters, setProperties, withCoats } from "./parameters.js";
import { readNormal } from "./surface.js";
import { CeladonLightingModel, expressions, type Inputs, unlit, type Value } from "./webgpu-shader.js";

export type CeladonMaterialParameters = CeladonParameters & MeshStandardNodeMaterialParameters;

/** Rough, absorbing coats over a diffuse base, for `WebGPURenderer`. */
export class CeladonMaterial extends withCoats(MeshStandardNodeMaterial) {
  readonly isCeladonMaterial = true;
  // three.js neither copies nor compares what starts with an underscore.
  private readonly _values = new Values();
  private _environment: EnvironmentNode | null = null;
  private _render = -1;
  private _layoutKey = "";
  private _isStale = false;

  constructor(parameters: CeladonMaterialParameters = {}) {
    super();
    this.setValues(setProperties(this, parameters));
    this.addEventListener("dispose", () => this._values.solved.response.dispose());
  }

  override customProgramCacheKey(): string {
    this._render = -1;
    return super.customProgramCacheKey() + (this._layoutKey = this.layoutKey());
  }

  /** Materials of one key share their nodes, and so would share their textures. */
  private layoutKey(): string {
    const [layout, { textures, solved }] = [this._values.update(this), this._values];
    return JSON.stringify([layout, textures.map((own) => own.id), layout.solution.length > 0 && solved.response.id]);
  }

  /** Its values in this render; or none, if they are for another layout, whose shader comes with the next. */
  private current(render: number): Values | undefined {
    if (render !== this._render) {
      this._render = render;
      this.needsUpdate = this._isStale = this.layoutKey() !== this._layoutKey;
    }
    return this._isStale ? undefined : this._values;
  }

  private inputs(layout: Layout): Inputs {
    const live = (own: Value, read: (values: Values) => unknown): Value =>
      uniform(own).onObjectUpdate(({ material, renderId }: Value) => {
        const values = material.current(renderId);
        return values ? own.copy(read(values)) : own;
      });
    const uvs = layout.uvSets.map((set, index) => {
      return live(new Matrix3(), (values) => values.textures[index].matrix).mul(vec3(uv(set), 1)).xy;
    });
    return {
      uniform: (index) => live(new Vector3(), (values) => values.uniforms[index]),
      response: this._values.solved.response,
      uv: (index) => uvs[index],
      texel: (index) => texture(this._values.textures[index], uvs[index]),
    };
  }

  /** three.js skips the uniforms of a material in which it sees no change, and it cannot see ours. */
  override setupObserver(builder: NodeBuilder): ReturnType<MeshStandardNodeMaterial["setupObserver"]> {
    return Object.assign(super.setupObserver(builder), { hasNode: true });
  }

  override setupEnvironment(builder: NodeBuilder): EnvironmentNode | null {
    const environment = super.setupEnvironment(builder);
    return (this._environment = environment && unlit(environment));
  }

  /** three.js gathers diffuse light about this. */
  override setupNormal(): Value {
    const layout = this._values.update(this);
    if (!layout.normal) return super.setupNormal();
    return Fn((builder: NodeBuilder) => {
      const e = expressions(builder, layout, this.inputs(layout));
      return readNormal(layout.normal, e.meshNormal, e);
    })();
  }

  override setupLightingModel(): PhysicalLightingModel {
    const layout = this._values.update(this);
    return new CeladonLightingModel(layout, this.inputs(layout), () => this._environment);
  }
}
