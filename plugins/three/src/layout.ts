// Which of a material's inputs are maps, which decides its shader, and the values that feed that shader.

import { ClampToEdgeWrapping, Color, MirroredRepeatWrapping, RepeatWrapping, type Texture, Vector3 } from "three";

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
import { chooseRoute, type Route } from "./route.js";
import { Solved } from "./solved.js";

const MOST_COATS = 4;
/**
 * How many textures a material's maps may bind. WebGL 2 and WebGPU promise 16: our tables take four, which leaves six for
 * three.js's own maps, environment and shadows. With more maps than this, the last binding is an array of all the rest.
 */
const MAP_BINDINGS = 6;
/** The array's layers are as large as the largest of its maps, up to this. */
const LARGEST_LAYER = 2048;
const WRAPS: number[] = [RepeatWrapping, ClampToEdgeWrapping, MirroredRepeatWrapping];

interface Kind {
  /** The least and the greatest value. */
  bounds: [number, number];
  /** Of a map that gives none. */
  range: [number, number];
  channels: 1 | 3;
}

const SHARE: Kind = { bounds: [0, 1], range: [0, 1], channels: 1 };
const COLOR: Kind = { ...SHARE, channels: 3 };
const IOR: Kind = { bounds: [0.25, 4], range: [1, 2], channels: 1 };
const THICKNESS: Kind = { ...SHARE, bounds: [0, 100] };
const NORMAL: Kind = { bounds: [-100, 100], range: [-1, 1], channels: 3 };

/** How the shader reads one input. */
export interface Read {
  /** The uniform that is its value, or the low end of its range. The next one is the span of that. */
  uniform: number;
  map?: { source: number | string; swizzle: string; bounds: [number, number]; vRunsDown: boolean };
}

export interface CoatLayout {
  ior: Read;
  alpha: Read;
  transmittance: Read;
  thickness?: Read;
  weight?: Read;
  normal?: Read;
  flags: [number, number, number];
}

/** A map's `source` is a texture's index or an attribute's name. */
export interface InputLayout {
  albedo: Read;
  albedoFactor: CeladonProperties["albedoFactor"];
  coloring?: [Read, Read];
  /** Absent where it is 0. */
  metallic?: Read;
  normal?: Read;
  coats: CoatLayout[];
  flags: [number, number, number];
  /** Each texture's set of coordinates. */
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
  readonly solved = new Solved();
  /** The textures that share an array, and the size of its layers. */
  layered: Texture[] = [];
  layerSize = [1, 1];
  private count = 0;

  private next(): Vector3 {
    return (this.uniforms[this.count++] ??= new Vector3());
  }

  private readMap(map: CeladonMap, { bounds, range, channels }: Kind): Read["map"] {
    const [low, high] = map.range ?? range;
    const start = setVector(this.next(), low);
    setVector(this.next(), high).sub(start);
    const { texture, attribute, channel = channels === 1 ? "r" : undefined } = map;
    if (texture && !this.textures.includes(texture)) this.textures.push(texture);
    const source = texture ? this.textures.indexOf(texture) : attribute;
    if (source === undefined) throw new TypeError("CeladonMaterial: a map is empty; give it a texture or an attribute");
    if (channel !== undefined && !/^[rgba]$/.test(channel)) {
      throw new RangeError(`CeladonMaterial: a map's channel is ${channel}; use r, g, b or a`);
    }
    return { source, swizzle: channel?.repeat(3) ?? "rgb", bounds, vRunsDown: map.vRunsDown ?? false };
  }

  private read(input: ColorInput, kind: Kind): Read {
    const uniform = this.count;
    if (isMap(input)) return { uniform, map: this.readMap(asMap(input), kind) };
    const value = kind.channels === 1 && typeof input === "number" ? input : readColor(input, scratch);
    setVector(this.next(), value).clampScalar(...kind.bounds);
    return { uniform };
  }

  private readAny(input: ColorInput | null | undefined, kind: Kind): Read | undefined {
    return input === undefined || input === null ? undefined : this.read(input, kind);
  }

  private readCoat(coat: CeladonCoat): CoatLayout {
    return {
      ior: this.read(coat.ior ?? 1.5, IOR),
      alpha: this.read(coat.alpha ?? 0.1, SHARE),
      transmittance: this.read(coat.transmittance ?? 1, COLOR),
      thickness: this.readAny(coat.thickness, THICKNESS),
      weight: coat.weight === 1 ? undefined : this.readAny(coat.weight, SHARE),
      normal: this.readAny(coat.normal, NORMAL),
      flags: [Number(coat.relative ?? false), Number(coat.perceptual ?? false), 0],
    };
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
    if (coats.length < 1 || coats.length > MOST_COATS) {
      throw new RangeError(`CeladonMaterial: there are ${coats.length} coats; use one to four`);
    }
    this.count = this.textures.length = 0;
    const apparent = material.apparent && !coloring;
    const inputs: InputLayout = {
      albedo: this.read(material.albedo, COLOR),
      albedoFactor,
      coloring: coloring ? [this.read(coloring.roundTrip, COLOR), this.read(coloring.returned, COLOR)] : undefined,
      metallic: material.metallic === 0 ? undefined : this.read(material.metallic, SHARE),
      normal: this.readAny(material.baseNormal, NORMAL),
      coats: coats.map((coat) => this.readCoat(coat)),
      flags: [Number(material.scattering !== "single"), Number(apparent), Number(apparent && material.gltfColor)],
      uvSets: this.textures.map((texture) => texture.channel),
    };
    const [route, recipe] = chooseRoute(inputs, this.uniforms);
    this.solved.update(route.name, recipe);
    const vectors = [[this.solved.gathering, 0, 0], ...this.solved.vectors];
    const [gathering, ...solution] = vectors.map((vector) => (this.next().fromArray(vector), this.count - 1));
    const layers = this.chooseLayers();
    this.uniforms.length = this.count;
    for (const texture of this.textures) if (texture.matrixAutoUpdate) texture.updateMatrix();
    return { ...inputs, route, solution, gathering, bound: this.textures.length - layers.length, layers };
  }
}
