// What a material is made of, and the properties that both renderers' materials share.

import { type Color, type ColorRepresentation, type Texture } from "three";

import { BASE, COAT, type CoatInputs } from "./generated/parameters.js";
import { Tint } from "./tint.js";

/** Linear red, green and blue. */
export type Triple = readonly [number, number, number];

/** A parameter that varies over the mesh. It has a `texture` or an `attribute`. */
export interface CeladonMap {
  /** Its `channel`, transform and `colorSpace` apply as in any material. */
  texture?: Texture;
  /** The name of one of the geometry's attributes. Where that is missing, it counts as 1. */
  attribute?: string;
  /** By default all three for a colour or a normal, and red for a number. */
  channel?: "r" | "g" | "b" | "a";
  /** The parameter where the map is 0 and where it is 1. By default 0 to 1; 1 to 2 for `ior`; 100 to 400 for
   * `filmThickness`; 0 to π for `anisotropyRotation`; and −1 to 1 for a normal or a direction. */
  range?: readonly [number | Triple | Color, number | Triple | Color];
  /** For a normal map: whether v runs down the image, as it does in glTF. */
  vRunsDown?: boolean;
}

export type MapInput = Texture | CeladonMap;
export type NumberInput = number | MapInput;
/** A number up to 1 is a linear grey, and a greater one is a hexadecimal colour. */
export type ColorInput = ColorRepresentation | Triple | MapInput;

type Inputs = CoatInputs<NumberInput, ColorInput, MapInput>;
type Always = "ior" | "alpha" | "transmittance";

/** One dielectric layer. Its `alpha` is GGX α, the square of three.js's roughness. */
export interface CeladonCoat extends Pick<Inputs, Always>, Partial<Omit<Inputs, Always>> {
  /** Whether `ior` is over that of the coat above. */
  relative?: boolean;
  /** Whether `alpha` is √α. */
  perceptual?: boolean;
  /** For anisotropy on a mesh with no tangents: whether v runs down, as in glTF. It decides which way a rotation goes. */
  vRunsDown?: boolean;
}

/** The coats and the base. `ior`, `alpha` and `transmittance` are the top coat's. */
export interface CeladonProperties extends Pick<CeladonCoat, Always> {
  /** ρ of the base. */
  albedo: ColorInput;
  /** Whether `albedo` is the colour to appear under even light, as three.js's `color` is. */
  apparent: boolean;
  /** Whether that colour is glTF's base colour, of which only the share appears that the highlights leave. */
  gltfColor: boolean;
  /** T̄01 T̄10, R̄10 and the haze's colour of the coats that it appears under, if those are not its own. */
  coloring: { roundTrip: Triple; returned: Triple; haze?: Triple } | null;
  /** What multiplies `albedo`: three.js's own `color`, `map` and vertex colours, or one attribute, or nothing. */
  albedoFactor: "color" | { attribute: string } | null;
  /** 1 replaces the base and the last coat by a conductor. */
  metallic: NumberInput;
  /** The base's normal map, in place of three.js's `normalMap`. */
  baseNormal: MapInput | null;
  /** One to four, from the top down. */
  coats: CeladonCoat[];
  /** `"single"` loses the light that one microfacet sends into another. */
  scattering: "single" | "multiple";
  /** Whether slow solutions are computed in a worker. The material dispatches `solved` when each arrives. */
  solveInWorker: boolean;
}

export type CeladonParameters = Partial<Omit<CeladonProperties, "coats">> & { coats?: Partial<CeladonCoat>[] };

export function isMap(input: unknown): input is MapInput {
  return (
    typeof input === "object" && input !== null && ("isTexture" in input || "texture" in input || "attribute" in input)
  );
}

export function asMap(input: MapInput): CeladonMap {
  return "isTexture" in input ? { texture: input } : input;
}

/** Writes a plain colour into `target`. */
export function readColor(input: ColorRepresentation | Triple, target: Color): Color {
  if (typeof input === "number") return input <= 1 ? target.setScalar(input) : target.setHex(input);
  return typeof input === "string" || "isColor" in input ? target.set(input) : target.fromArray(input);
}

/** Copies an input. The copy shares only its texture with the original. */
function copyMap<T>(input: T): T {
  if (typeof input === "object" && input !== null && "isColor" in input) return (input as unknown as Color).clone() as T;
  return isMap(input) && !("isTexture" in input) ? { ...input } : input;
}

/** Copies a colour input, and turns a constant into a `Color`. */
function copyColor(input: ColorInput): ColorInput {
  return isMap(input) ? copyMap(input) : readColor(input, new Tint());
}

function copyCoat(coat: Partial<CeladonCoat>): CeladonCoat {
  const { ior = COAT.ior.default, alpha = COAT.alpha.default, transmittance = COAT.transmittance.default, ...rest } = coat;
  const more = Object.fromEntries(Object.entries(rest).map(([key, input]) => [key, copyMap(input)]));
  return { ...more, ior: copyMap(ior), alpha: copyMap(alpha), transmittance: copyColor(transmittance) };
}

/** Gives a material all of these properties, and returns the parameters that are three.js's own. */
export function setProperties<T extends CeladonParameters>(material: CeladonProperties, parameters: T): object {
  const { albedo, apparent, gltfColor, coloring, albedoFactor, metallic, baseNormal, scattering, ...more } = parameters;
  const { coats = [{}], ior, alpha, transmittance, solveInWorker, ...rest } = more;
  const [top, ...lower] = coats;
  if (top === undefined) throw new RangeError("CeladonMaterial: there are no coats; use one to four");
  const shorthand = {
    ior: ior ?? top.ior,
    alpha: alpha ?? top.alpha,
    transmittance: transmittance ?? top.transmittance,
  };
  material.coats = [{ ...top, ...shorthand }, ...lower].map(copyCoat);
  material.albedo = copyColor(albedo ?? BASE.albedo.default);
  material.apparent = apparent ?? false;
  material.gltfColor = gltfColor ?? false;
  material.coloring = coloring ? { ...coloring } : null;
  material.albedoFactor = albedoFactor === undefined ? "color" : albedoFactor;
  material.metallic = copyMap(metallic ?? BASE.metallic.default);
  material.baseNormal = copyMap(baseNormal ?? null);
  material.scattering = scattering ?? "multiple";
  material.solveInWorker = solveInWorker ?? false;
  return rest;
}
