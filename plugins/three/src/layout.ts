// Which of a material's inputs are maps, which decides its shader, and the values that feed that shader.

import { ClampToEdgeWrapping, Color, MirroredRepeatWrapping, RepeatWrapping, type Texture, Vector3 } from "three";

import { BASE, COAT } from "./generated/parameters.js";
import {
  asMap,
  type CeladonCoat,
  type CeladonMap,
  type CeladonProperties,
  type ColorInput,
  isMap,
  readColor,
  type Triple,
} from "./parameters.js";
import type { Route, Solved } from "./solved.js";
import type { Description, Spread } from "./solver.js";
import { meanOf } from "./texture-mean.js";

/**
 * How many textures a material's maps may bind. WebGL 2 and WebGPU promise 16: our tables take four, which leaves six for
 * three.js's own maps, environment and shadows. With more maps than this, the last binding is an array of all the rest.
 */
const MAP_BINDINGS = 6;
/** The array's layers are as large as the largest of its maps, up to this. */
const LARGEST_LAYER = 2048;
const WRAPS: number[] = [RepeatWrapping, ClampToEdgeWrapping, MirroredRepeatWrapping];

type Parameter = (typeof BASE)[keyof typeof BASE] | (typeof COAT)[keyof typeof COAT];
export const COAT_KEYS = Object.keys(COAT) as (keyof typeof COAT)[];

/** How the shader reads one input. */
export interface Read {
  /** The uniform that is its value, or the low end of its range. The next one is the span of that. */
  uniform: number;
  map?: { source: number | string; swizzle: string; bounds: readonly number[]; vRunsDown: boolean };
}

/** A parameter that the coat does not have, or a weight of 1, is absent. */
export interface CoatLayout extends Partial<Record<keyof typeof COAT, Read>> {
  /** The `flags` argument of `make_coat`. */
  flags: [number, number, number];
  vRunsDown: boolean;
}

/** A map's `source` is a texture's index or an attribute's name. */
export interface InputLayout {
  albedo: Read;
  albedoFactor: CeladonProperties["albedoFactor"];
  coloring?: Read[];
  /** Absent where it is 0. */
  metallic?: Read;
  normal?: Read;
  coats: CoatLayout[];
  flags: [number, number, number];
  /** Each texture's UV set. */
  uvSets: number[];
}

/** All that the shader's text depends on. */
export interface Layout extends InputLayout {
  route: Route;
  /** The uniforms that have what was solved for it, if anything was. */
  solution: number[];
  /** The uniform with the roughness at which the base reads an environment. */
  gathering: number;
  /** How many of the textures, from the first, have a binding of their own. The rest are layers of one array. */
  bound: number;
  /** For each layer, the uniforms with its wrap modes and with its size. */
  layers: [number, number][];
}

const scratch = new Color();

function setVector(target: Vector3, value: number | Triple | Color): Vector3 {
  if (typeof value === "number") return target.setScalar(value);
  return "isColor" in value ? target.setFromColor(value) : target.fromArray(value);
}

/** A material's uniforms and textures. */
export class Values {
  readonly uniforms: Vector3[] = [];
  readonly textures: Texture[] = [];
  /** The textures that share an array, and the size of its layers. */
  layered: Texture[] = [];
  layerSize = [1, 1];
  private count = 0;

  constructor(readonly solved: Solved) {}

  private next(): Vector3 {
    return (this.uniforms[this.count++] ??= new Vector3());
  }

  private readMap(map: CeladonMap, { key, bounds, range, kind }: Parameter): Read["map"] {
    if (!range) throw new TypeError(`CeladonMaterial: ${key} cannot be a map; use a number`);
    const [low, high] = map.range ?? range;
    const start = setVector(this.next(), low);
    setVector(this.next(), high).sub(start);
    const { texture, attribute, channel = kind === "number" ? "r" : undefined } = map;
    if (texture && !this.textures.includes(texture)) this.textures.push(texture);
    const source = texture ? this.textures.indexOf(texture) : attribute;
    if (source === undefined) throw new TypeError("CeladonMaterial: a map is empty; give it a texture or an attribute");
    if (channel !== undefined && !/^[rgba]$/.test(channel)) {
      throw new RangeError(`CeladonMaterial: a map's channel is ${channel}; use r, g, b or a`);
    }
    return { source, swizzle: channel?.repeat(3) ?? "rgb", bounds, vRunsDown: map.vRunsDown ?? false };
  }

  private read(input: ColorInput, parameter: Parameter): Read {
    const uniform = this.count;
    if (isMap(input)) return { uniform, map: this.readMap(asMap(input), parameter) };
    // A haze is a depth, so a number above 1 is no hexadecimal colour there.
    const isPlain = typeof input === "number" && (parameter.kind === "number" || parameter.bounds[1] > 1);
    const value = isPlain ? input : readColor(input, scratch);
    setVector(this.next(), value).clampScalar(parameter.bounds[0], parameter.bounds[1]);
    return { uniform };
  }

  private readAny(input: ColorInput | null | undefined, parameter: Parameter): Read | undefined {
    return input === undefined || input === null ? undefined : this.read(input, parameter);
  }

  private readCoat(coat: CeladonCoat): CoatLayout {
    const given = { ...coat, weight: coat.weight === 1 ? undefined : coat.weight };
    const reads = COAT_KEYS.map((key) => [key, this.readAny(given[key], COAT[key])]);
    const flags = [coat.relative ?? false, coat.perceptual ?? false, coat.thickness !== undefined].map(Number);
    return { ...Object.fromEntries(reads), flags, vRunsDown: coat.vRunsDown ?? false };
  }

  /** An input's mean and range, as the solver takes them. */
  private spread({ uniform, map }: Read): Spread {
    const low = [...this.uniforms[uniform]];
    if (!map) return { mean: low };
    const span = [...this.uniforms[uniform + 1]];
    const texel = meanOf(typeof map.source === "number" ? this.textures[map.source] : undefined);
    const ends = [...low, ...low.map((start, channel) => start + span[channel])];
    return {
      mean: low.map((start, channel) => start + span[channel] * texel["rgba".indexOf(map.swizzle[channel])]),
      range: [Math.min(...ends), Math.max(...ends)],
    };
  }

  /**
   * Describes the material to the solver. Values that no solution depends on are left out, so that they are free to
   * change.
   */
  private describe(inputs: InputLayout, scattering: string): Description {
    const varying: Spread = { mean: [0, 0, 0], range: [0, 1] };
    const base: Description["base"] = inputs.normal ? { normal: varying } : {};
    if (inputs.metallic) base.metallic = varying;
    if (inputs.metallic && inputs.coats.length > 1) base.albedo = { ...varying, mean: this.spread(inputs.albedo).mean };
    const described = (key: keyof typeof COAT, read: Read): Spread => {
      const spread = this.spread(read);
      // Of these two, a solution depends only on whether they are 0.
      const isSwitch = key === "filmThickness" || key === "filmWeight";
      return isSwitch ? { mean: [Math.sign(spread.range?.[1] ?? spread.mean[0])] } : spread;
    };
    const coats = inputs.coats.map(({ flags, normal, ...reads }) => {
      const keys = COAT_KEYS.filter((key) => key !== "normal" && key !== "anisotropyRotation" && key !== "anisotropyDirection");
      const spreads = keys.flatMap((key) => (reads[key] ? [[COAT[key].key, described(key, reads[key])]] : []));
      const forms = { relative: flags[0] > 0, perceptual: flags[1] > 0 };
      return { ...Object.fromEntries(spreads), ...(normal && { normal: varying }), ...forms };
    });
    return { base, coats, scattering };
  }

  private chooseLayers(): Layout["layers"] {
    this.layered = this.textures.length > MAP_BINDINGS ? this.textures.slice(MAP_BINDINGS - 1) : [];
    this.layerSize = (["width", "height"] as const).map((side) =>
      Math.min(Math.max(1, ...this.layered.map((texture) => texture[side] || 1)), LARGEST_LAYER),
    );
    return this.layered.map(({ wrapS, wrapT }) => {
      this.next().set(WRAPS.indexOf(wrapS), WRAPS.indexOf(wrapT), 0);
      this.next().fromArray([...this.layerSize, 1]);
      return [this.count - 2, this.count - 1];
    });
  }

  /** Takes a material's values as they are now, and says where it has put them. */
  update(material: CeladonProperties): Layout {
    const { coats, coloring, albedoFactor } = material;
    this.count = this.textures.length = 0;
    const apparent = material.apparent && !coloring;
    const inputs: InputLayout = {
      albedo: this.read(material.albedo, BASE.albedo),
      albedoFactor,
      coloring: coloring
        ? [coloring.roundTrip, coloring.returned, coloring.haze ?? 0].map((own) => this.read(own, BASE.albedo))
        : undefined,
      metallic: material.metallic === 0 ? undefined : this.read(material.metallic, BASE.metallic),
      normal: this.readAny(material.baseNormal, BASE.normal),
      coats: coats.map((coat) => this.readCoat(coat)),
      flags: [Number(material.scattering !== "single"), Number(apparent), Number(apparent && material.gltfColor)],
      uvSets: this.textures.map((texture) => texture.channel),
    };
    this.solved.update(this.describe(inputs, material.scattering), material.solveInWorker);
    const { route } = this.solved;
    const vectors = [[this.solved.gathering, 0, 0], ...this.solved.vectors];
    const [gathering, ...solution] = vectors.map((vector) => (this.next().fromArray(vector), this.count - 1));
    const layers = this.chooseLayers();
    this.uniforms.length = this.count;
    for (const texture of this.textures) if (texture.matrixAutoUpdate) texture.updateMatrix();
    return { ...inputs, route, solution, gathering, bound: this.textures.length - layers.length, layers };
  }
}
