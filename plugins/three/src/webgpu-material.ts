import { MaterialLoader, Matrix3, NoBlending, RenderTarget, type Texture, Vector3 } from "three";
import { Fn, int, texture, uniform, uv, vec3 } from "three/tsl";
import {
  type EnvironmentNode,
  MeshStandardNodeMaterial,
  type MeshStandardNodeMaterialParameters,
  Node,
  type NodeBuilder,
  NodeMaterial,
  NodeUpdateType,
  type PhysicalLightingModel,
  QuadMesh,
  type Renderer,
} from "three/webgpu";

import { EmbeddedSolved } from "./embedded.js";
import { type Layout, Values } from "./layout.js";
import { ARRAY_OPTIONS, MapArray } from "./map-array.js";
import { type CeladonParameters, setProperties } from "./parameters.js";
import { readNormal } from "./surface.js";
import { CeladonLightingModel, expressions, type Inputs, unlit, type Value } from "./webgpu-shader.js";
import { withCoats } from "./with-coats.js";

export type CeladonMaterialParameters = CeladonParameters & MeshStandardNodeMaterialParameters;

const JSON_TYPE = "CeladonNodeMaterial";

/** A quad for each texture, since a texture's type and colour space decide its shader. */
const quads = new WeakMap<Texture, QuadMesh>();

/** Covers the current render target with a texture. */
function copyTexture(renderer: Renderer, source: Texture): void {
  const make = (): NodeMaterial =>
    Object.assign(new NodeMaterial(), { fragmentNode: texture(source, uv()), blending: NoBlending });
  const quad = quads.get(source) ?? new QuadMesh(make());
  quads.set(source, quad);
  const targets = renderer.getMRT();
  renderer.setMRT(null);
  quad.render(renderer);
  renderer.setMRT(targets);
}

/** Rough, absorbing coats over a diffuse base, for `WebGPURenderer`. */
export class CeladonMaterial extends withCoats(MeshStandardNodeMaterial, JSON_TYPE) {
  static {
    MaterialLoader.registerMaterial(JSON_TYPE, this);
  }

  readonly isCeladonMaterial = true;
  // three.js neither copies nor compares what starts with an underscore.
  private readonly _values = new Values(new EmbeddedSolved(() => this.dispatchEvent({ type: "solved" })));
  private readonly _array = new MapArray(new RenderTarget(1, 1, { ...ARRAY_OPTIONS, depth: 2 }));
  private _environment: EnvironmentNode | null = null;
  private _render = -1;
  private _layoutKey = "";
  private _isStale = false;

  constructor(parameters: CeladonMaterialParameters = {}) {
    super();
    this.setValues(setProperties(this, parameters));
    this.addEventListener("dispose", () => [this._values.solved.response, this._array].forEach((own) => own.dispose()));
  }

  override customProgramCacheKey(): string {
    this._render = -1;
    return super.customProgramCacheKey() + (this._layoutKey = this.layoutKey());
  }

  /** Materials with the same key share their nodes, so the key must include their textures. */
  private layoutKey(): string {
    const [layout, { textures, solved }] = [this._values.update(this), this._values];
    const made = [layout.solution.length > 0 && solved.response.id, layout.layers.length > 0 && this._array.target.texture.id];
    return JSON.stringify([layout, textures.map((own) => own.id), made]);
  }

  /** Its values in this render. It returns nothing if they need another shader, which arrives with the next render. */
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
      layer: (layer, at) => texture(this._array.target.texture, at).depth(int(layer)),
    };
  }

  /** The maps that share an array are drawn into it before each render that uses them, if they have changed. */
  override setupVariants(builder: NodeBuilder): void {
    super.setupVariants(builder);
    if (this._values.update(this).layers.length === 0) return;
    const drawing: Value = new Node("void");
    drawing.updateBeforeType = NodeUpdateType.RENDER;
    drawing.updateBefore = ({ renderer, renderId }: Value): void => {
      const values = this.current(renderId);
      if (values) this._array.update(renderer, values, (source) => copyTexture(renderer, source));
    };
    drawing.toStack();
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
