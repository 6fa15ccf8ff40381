// Celadon's lobes as a lighting model of three.js's nodes, in WGSL or, where WebGPU falls back on WebGL 2, in GLSL.

import * as tsl from "three/tsl";
import {
  type LightingModelDirectInput,
  type LightingModelDirectRectAreaInput,
} from "three/src/nodes/core/LightingModel.js";
import { type EnvironmentNode, Node, type NodeBuilder, PhysicalLightingModel, type Texture } from "three/webgpu";

import { tables } from "./embedded.js";
import * as glsl from "./generated/glsl.js";
import * as wgsl from "./generated/wgsl.js";
import type { Layout } from "./layout.js";
import { type Expressions, layerUv, prepareShading, tableNames } from "./surface.js";

// Nodes get their methods by their types at run time, and ours have structs that three.js's declarations cannot name.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Value = any;

/** A piece of shader text around other nodes, each with the type that it is wanted in, if that is not its own. */
class Snippet extends Node {
  constructor(
    type: string,
    readonly operands: Value[],
    readonly text: (operands: string[]) => string,
    readonly outputs: (string | undefined)[] = [],
  ) {
    super(type);
  }

  override generate(builder: NodeBuilder, output?: string | null): string {
    const text = this.text(this.operands.map((operand, index) => operand.build(builder, this.outputs[index])));
    const type = this.getNodeType(builder);
    return output ? (builder as Value).format(text, type, output) : text;
  }
}

/** The generated functions, which join the shader when they are first called. */
class Library extends Node {
  constructor(readonly code: Value) {
    super("void");
  }

  override generate(builder: NodeBuilder): string {
    this.code.build(builder, "void");
    return "";
  }
}

/** A shader may have each function only once. The key is a builder's code, since `Fn` is given a proxy of the builder. */
const libraries = new WeakMap<object, Library>();

function member(type: string, value: Value, name: string): Value {
  return new Snippet(type, [value], ([text]) => `${text}.${name}`);
}

/** The nodes that read the material's own uniforms and textures. */
export interface Inputs extends Pick<Expressions<Value>, "uniform" | "uv"> {
  /** RGBA from a texture that has its own binding, and from a layer of the array. */
  texel(texture: number): Value;
  layer(layer: number, uv: Value): Value;
  response: Texture;
}

export function expressions(builder: NodeBuilder, layout: Layout, inputs: Inputs): Expressions<Value> {
  const { codes } = builder as Value;
  const isWgsl = "isWebGPUBackend" in builder.renderer.backend;
  const source = (): string => (isWgsl ? wgsl : glsl)[layout.route.name](layout.route.traits ?? []);
  const library = libraries.get(codes) ?? new Library(isWgsl ? tsl.wgsl(source()) : tsl.glsl(source()));
  libraries.set(codes, library);
  const textures = { ...tables(), response: inputs.response };
  const bound = (name: keyof typeof textures): [Value, string] =>
    name === "directional" ? [tsl.texture3D(textures[name]), "texture3D"] : [tsl.texture(textures[name]), "texture"];
  const names = tableNames(layout);
  const kinds = new Map(names.map(bound));
  if (isWgsl) kinds.set(bound(names[0])[0], "sampler");
  const has = (name: string): boolean => builder.geometry?.hasAttribute(name) ?? false;
  const side = tsl.negateOnBackSide(tsl.vec3(1)).x;
  const attribute = (name: string): Value => {
    if (!has(name)) return tsl.vec4(1);
    return name === "color" ? tsl.vertexColor() : tsl.vec4(tsl.attribute(name) as Value);
  };
  const e: Expressions<Value> = {
    call: (type, name, ...parameters) => {
      const text = ([, ...operands]: string[]): string => `celadon_${name}(${operands.join(", ")})`;
      const operands = [library, ...parameters];
      return (
        new Snippet(
          type,
          operands,
          text,
          operands.map((own) => kinds.get(own)),
        ) as Value
      ).toConst();
    },
    literal: (...numbers) =>
      numbers.length > 1 ? tsl.vec3(numbers[0], numbers[1], numbers[2]) : tsl.float(numbers[0]),
    swizzle: (value, components) => value[components],
    slopes: (value) => [value.dFdx(), value.dFdy()],
    uniform: inputs.uniform,
    uv: inputs.uv,
    sample: (source) => (typeof source === "number" ? texels[source] : attribute(source)),
    color: tsl.diffuseColor,
    normal: tsl.normalView,
    meshNormal: (builder as Value).isFlatShading() ? tsl.normalViewGeometry : tsl.normalViewGeometry.mul(side),
    tangent: has("tangent") ? tsl.vec4(tsl.tangentView.mul(side), tsl.tangentGeometry.w) : tsl.vec4(0),
    side,
    position: tsl.positionView,
    view: tsl.positionViewDirection,
    up: tsl.modelViewMatrix.mul(tsl.vec4(0, 1, 0, 0)).xyz.normalize(),
    outward: tsl.modelViewMatrix.mul(tsl.vec4(tsl.positionLocal, 0)).xyz,
    meshUv: has("uv") ? tsl.uv() : tsl.vec2(0),
    tables: [...kinds.keys()],
  };
  const texels = layout.uvSets.map((_, index) => {
    const layer = index - layout.bound;
    return (layer < 0 ? inputs.texel(index) : inputs.layer(layer, layerUv(layout, layer, e))).toVar();
  });
  return e;
}

/**
 * Lets an environment prefilter its texture as usual, but stops it adding light, since our lobes read it themselves.
 */
export function unlit(environment: EnvironmentNode): EnvironmentNode {
  const [setup, nowhere] = [environment.setup.bind(environment), { addAssign: (): void => {} }];
  environment.setup = (builder: Value) => {
    const { context } = builder;
    builder.context = { ...context, radiance: nowhere, irradiance: nowhere, iblIrradiance: nowhere };
    const result = setup(builder);
    builder.context = context;
    return result;
  };
  return environment;
}

/**
 * From r188 on, a pass such as SSGI or SSR may put its own indirect light into the context under this name. Its alpha is
 * the share of the material's `own` light that it replaces. Transparent materials are not in such a pass.
 */
function withContext(builder: Value, name: "indirectDiffuse" | "indirectSpecular"): (own: Value) => Value {
  const given = builder.material.transparent ? undefined : builder.context[name]?.toVar();
  return (own) => (given ? own.mul(given.a.oneMinus()).add(given.rgb) : own);
}

export class CeladonLightingModel extends PhysicalLightingModel {
  private e!: Expressions<Value>;
  private shading: Value;
  /** The indirect lobe's directional albedo. */
  private diffuse: Value;
  private glossy: Value[] = [];
  /** For each glossy lobe, what ambient and hemisphere lights have given it. */
  private radiances: Value[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly inputs: Inputs,
    private readonly environment: () => EnvironmentNode | null,
  ) {
    super();
  }

  override start(builder: NodeBuilder): void {
    const e = (this.e = expressions(builder, this.layout, this.inputs));
    this.shading = prepareShading(this.layout, e);
    this.diffuse = member("vec3", e.call("celadon_Indirect", "shade_indirect", this.shading), "albedo");
    const lobe = (index: number): Value =>
      e.call("celadon_Glossy", "shade_glossy", this.shading, e.literal(index), ...e.tables);
    this.glossy = Array.from({ length: this.layout.route.lobes }, (_, index) => lobe(index));
    this.radiances = this.glossy.map(() => tsl.vec3(0).toVar());
    // The physical model's own start would work out its lobes, which are of no use here.
    Object.getPrototypeOf(PhysicalLightingModel.prototype).start.call(this, builder);
  }

  /** Adds the lobes that one of the library's functions gives for a light. */
  private addLight(input: Value, name: string, ...light: Value[]): void {
    const lobes = this.e.call("celadon_Lobes", name, this.shading, ...light, ...this.e.tables);
    input.reflectedLight.directSpecular.addAssign(member("vec3", lobes, "direct").mul(input.lightColor));
    input.reflectedLight.directDiffuse.addAssign(member("vec3", lobes, "indirect").mul(input.lightColor));
  }

  override direct(input: LightingModelDirectInput): void {
    this.addLight(input, "shade_light", input.lightDirection);
  }

  /** three.js's light shines from the other side than Celadon's. */
  override directRectArea(input: LightingModelDirectRectAreaInput): void {
    const { lightPosition, halfWidth, halfHeight } = input as Value;
    this.addLight(input, "shade_rectangle", lightPosition.sub(tsl.positionView), halfWidth.negate(), halfHeight);
  }

  private addRadiance(radianceAt: (direction: Value, level: Value) => Value): void {
    this.glossy.forEach((lobe, index) => {
      const direction = member("vec3", lobe, "direction").transformDirection(tsl.cameraWorldMatrix);
      this.radiances[index].addAssign(radianceAt(direction, member("float", lobe, "level")));
    });
  }

  override indirectRadiance(radianceAt: (direction: Value, level: Value) => Value): void {
    this.addRadiance(radianceAt);
  }

  override indirect(builder: NodeBuilder): void {
    const environment: Value = this.environment();
    const { irradiance, iblIrradiance, ambientOcclusion, reflectedLight } = builder.context as Value;
    let gathered = iblIrradiance ? irradiance.add(iblIrradiance) : irradiance;
    if (environment) {
      const prefiltered = environment._pmremNode ?? environment.envNode;
      const radianceAt = (direction: Value, level: Value): Value => {
        const read = prefiltered.context({ getUV: () => direction, getTextureLevel: () => level });
        return tsl.isolate(read.mul(tsl.materialEnvIntensity));
      };
      this.addRadiance(radianceAt);
      gathered = gathered.add(radianceAt(tsl.normalWorld, this.e.uniform(this.layout.gathering).x).mul(Math.PI));
    }
    const [diffuse, specular] = [withContext(builder, "indirectDiffuse"), withContext(builder, "indirectSpecular")];
    reflectedLight.indirectDiffuse.addAssign(this.diffuse.mul(diffuse(gathered.mul(ambientOcclusion)), 1 / Math.PI));
    this.glossy.forEach((lobe, index) => {
      reflectedLight.indirectSpecular.addAssign(
        member("vec3", lobe, "albedo").mul(specular(this.radiances[index]), ambientOcclusion),
      );
    });
  }
}
