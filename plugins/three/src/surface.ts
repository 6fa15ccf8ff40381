// Turns a layout into the shader calls that build its surface. The same code serves GLSL text and TSL nodes.

import { COAT } from "./generated/parameters.js";
import { COAT_KEYS, type CoatLayout, type Layout, type Read } from "./layout.js";
import type { Route } from "./solved.js";
import type { Tables } from "./tables.js";

/** Expressions of type `T`: GLSL text, or nodes. Directions are in view space. */
export interface Expressions<T> {
  /** Calls one of the generated functions, and keeps its result in a variable of this type. */
  call(type: string, name: string, ...parameters: T[]): T;
  /** A float, or a vector of several. */
  literal(...numbers: number[]): T;
  swizzle(value: T, components: string): T;
  /** A value's screen-space derivatives in x and y. */
  slopes(value: T): [T, T];
  uniform(index: number): T;
  /** A texture's UVs, after its transform. */
  uv(texture: number): T;
  /** RGBA from a texture or an attribute. */
  sample(source: number | string): T;
  /** three.js's own colour, and its normal after its own maps. */
  color: T;
  normal: T;
  /** The mesh's normal, tangent and side. The tangent has 0 in w if there is none, and `side` is −1 on a back face. */
  meshNormal: T;
  tangent: T;
  side: T;
  position: T;
  view: T;
  /** The object's up axis, and the vector from its origin to the point. */
  up: T;
  outward: T;
  /** The mesh's first UVs, or zero if it has none. */
  meshUv: T;
  /** The last arguments of a function that reads the tables. */
  tables: T[];
}

/** The type of what a route prepares. */
export function shadingType({ route }: Layout): string {
  if (route.traits) return "celadon_CeladonTabulatedPixel";
  return route.name === "stack" ? "celadon_StackPixel" : "celadon_Shading";
}

/** The tables that a route's functions take, in their order. */
export function tableNames({ route, solution }: Layout): ("response" | keyof Tables)[] {
  const baked = route.name === "collapsed" ? [] : (["directional", "diffuse", "schlick"] as const);
  return solution.length > 0 ? ["response", ...baked] : [...baked];
}

/** The UV at which to read this layer of the array, whose sampler only repeats. */
export function layerUv<T>({ bound, layers }: Layout, layer: number, e: Pick<Expressions<T>, "call" | "uniform" | "uv">): T {
  return e.call("vec2", "wrapped_uv", e.uv(bound + layer), ...layers[layer].map(e.uniform));
}

function readTriple<T>({ uniform, map }: Read, e: Expressions<T>): T {
  if (!map) return e.uniform(uniform);
  const [texel, bounds] = [e.swizzle(e.sample(map.source), map.swizzle), map.bounds.map((end) => e.literal(end))];
  return e.call("vec3", "in_range", e.uniform(uniform), e.uniform(uniform + 1), texel, ...bounds);
}

/** Reads a normal map. It must be a texture, because its UVs give the tangents. */
export function readNormal<T>(read: Read | undefined, otherwise: T, e: Expressions<T>): T {
  if (typeof read?.map?.source !== "number") return e.call("vec3", "shading_normal", otherwise, e.view);
  const slopes = [...e.slopes(e.position), ...e.slopes(e.uv(read.map.source)), e.literal(read.map.vRunsDown ? -1 : 1)];
  const mapped = e.call("vec3", "mapped_normal", readTriple(read, e), e.meshNormal, e.tangent, e.side, ...slopes);
  return e.call("vec3", "shading_normal", mapped, e.view);
}

/** The direction that a coat's anisotropy stretches its highlight along. */
function readTangent<T>(coat: CoatLayout, e: Expressions<T>): T {
  const { anisotropy, anisotropyRotation, anisotropyDirection } = coat;
  if (!anisotropy) return e.literal(0, 0, 0);
  const [local, angle] = [anisotropyDirection, anisotropyRotation].map((read) => read && readTriple(read, e));
  const map = anisotropyDirection?.map;
  const uv = typeof map?.source === "number" ? e.uv(map.source) : e.meshUv;
  const slopes = [...e.slopes(e.position), ...e.slopes(uv), e.literal(map?.vRunsDown || coat.vRunsDown ? -1 : 1)];
  const frame = [e.meshNormal, e.tangent, e.side, ...slopes, e.up, e.outward];
  return e.call("vec3", "anisotropy_tangent", local ?? e.literal(1, 0, 0), angle ?? e.literal(0, 0, 0), ...frame);
}

function readSolution<T>({ flags, axes = [] }: Route, vectors: T[], top: T, e: Expressions<T>): T {
  if (flags) return e.call("celadon_CeladonCoats", "make_coats", ...vectors, top, e.literal(...flags));
  return axes.reduce(
    (table, place) => e.call("celadon_CeladonTable", "with_axis", table, e.literal(place), ...vectors.splice(0, 2)),
    e.call("celadon_CeladonTable", "make_table", ...vectors.splice(0, 10)),
  );
}

/** Builds everything that depends only on the point being drawn and on the view. */
export function prepareShading<T>(layout: Layout, e: Expressions<T>): T {
  const triple = (read: Read): T => readTriple(read, e);
  const number = (read: Read): T => e.swizzle(triple(read), "x");
  const metallic = layout.metallic ? number(layout.metallic) : e.literal(0);
  let albedo = triple(layout.albedo);
  if (layout.albedoFactor) {
    const factor = layout.albedoFactor === "color" ? e.color : e.sample(layout.albedoFactor.attribute);
    albedo = e.call(
      "vec3",
      "in_range",
      e.literal(0, 0, 0),
      albedo,
      e.swizzle(factor, "rgb"),
      e.literal(0),
      e.literal(1),
    );
  }
  if (layout.coloring) albedo = e.call("vec3", "held_albedo", albedo, ...layout.coloring.map(triple), metallic);

  const baseNormal = readNormal(layout.normal, e.normal, e);
  const coat = (own: CoatLayout, index: number): T => {
    const isLast = index + 1 === layout.coats.length;
    const bent = isLast && !own.normal ? baseNormal : readNormal(own.normal, e.meshNormal, e);
    const values = COAT_KEYS.flatMap((key) => {
      const [read, { kind, default: otherwise }] = [own[key], COAT[key]];
      if (kind === "normal") return [bent, ...e.slopes(bent)];
      if (key === "anisotropyRotation") return [];
      if (kind === "direction") return [readTangent(own, e)];
      return [read ? triple(read) : e.literal(otherwise, otherwise, otherwise)];
    });
    return e.call("celadon_CoatValues", "make_coat", ...values, e.literal(...own.flags));
  };
  const coats = layout.coats.map(coat);
  const four = [0, 1, 2, 3].map((index) => coats[index] ?? coats[0]);
  const base = [albedo, metallic, baseNormal, e.literal(...layout.flags), e.literal(coats.length)];
  const surface = e.call("celadon_SurfaceValues", "make_surface", ...base, ...four);
  const solved =
    layout.solution.length > 0 ? [readSolution(layout.route, layout.solution.map(e.uniform), coats[0], e)] : [];
  return e.call(shadingType(layout), "prepare_shading", surface, e.view, ...solved, ...e.tables);
}
