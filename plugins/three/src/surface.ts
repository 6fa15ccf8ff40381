// From a layout to the calls that build its surface, written once for both of three.js's ways to make a shader.

import type { CoatLayout, Layout, Read } from "./layout.js";
import type { Route } from "./route.js";
import type { Tables } from "./tables.js";

/** Expressions of type `T`: GLSL text, or nodes. Directions are in view space. */
export interface Expressions<T> {
  /** Calls one of the generated functions, and keeps its result in a variable of this type. */
  call(type: string, name: string, ...parameters: T[]): T;
  /** A float, or a vector of several. */
  literal(...numbers: number[]): T;
  swizzle(value: T, components: string): T;
  /** How a value changes to the next pixel, across and down. */
  slopes(value: T): [T, T];
  uniform(index: number): T;
  /** A texture's coordinates, after its transform. */
  uv(texture: number): T;
  /** RGBA from a texture or an attribute. */
  sample(source: number | string): T;
  /** three.js's own colour, and its normal after its own maps. */
  color: T;
  normal: T;
  /** The mesh's. The tangent has 0 in w if there is none, and `side` is −1 on a back face. */
  meshNormal: T;
  tangent: T;
  side: T;
  position: T;
  view: T;
  /** The last arguments of a function that reads the tables. */
  tables: T[];
}

/** The type of what a route prepares. */
export function shadingType({ route }: Layout): string {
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

/** A normal map needs a texture, whose coordinates give its tangents. */
export function readNormal<T>(read: Read | undefined, otherwise: T, e: Expressions<T>): T {
  if (typeof read?.map?.source !== "number") return e.call("vec3", "shading_normal", otherwise, e.view);
  const slopes = [...e.slopes(e.position), ...e.slopes(e.uv(read.map.source)), e.literal(read.map.vRunsDown ? -1 : 1)];
  const mapped = e.call("vec3", "mapped_normal", readTriple(read, e), e.meshNormal, e.tangent, e.side, ...slopes);
  return e.call("vec3", "shading_normal", mapped, e.view);
}

function readSolution<T>({ flags, axes = [] }: Route, vectors: T[], top: T, e: Expressions<T>): T {
  if (flags) return e.call("celadon_CeladonCoats", "make_coats", ...vectors, top, e.literal(...flags));
  const gains = [0, 1].map(() => e.call("celadon_Rational", "make_rational", ...vectors.splice(0, 3)));
  return axes.reduce(
    (table, place) => e.call("celadon_Tabulated", "with_axis", table, e.literal(place), ...vectors.splice(0, 2)),
    e.call("celadon_Tabulated", "make_table", ...gains, ...vectors.splice(0, 1)),
  );
}

/** All that depends only on the point that is being drawn, and the view. */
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
    const tint = triple(own.transmittance);
    const transmittance = own.thickness ? e.call("vec3", "thickened", tint, number(own.thickness)) : tint;
    const weight = own.weight ? number(own.weight) : e.literal(1);
    const rest = [transmittance, weight, bent, ...e.slopes(bent), e.literal(...own.flags)];
    return e.call("celadon_Coat", "make_coat", number(own.ior), number(own.alpha), ...rest);
  };
  const coats = layout.coats.map(coat);
  const four = [0, 1, 2, 3].map((index) => coats[index] ?? coats[0]);
  const base = [albedo, metallic, baseNormal, e.literal(...layout.flags), e.literal(coats.length)];
  const surface = e.call("celadon_Surface", "make_surface", ...base, ...four);
  const solved =
    layout.solution.length > 0 ? [readSolution(layout.route, layout.solution.map(e.uniform), coats[0], e)] : [];
  return e.call(shadingType(layout), "prepare_shading", surface, e.view, ...solved, ...e.tables);
}
