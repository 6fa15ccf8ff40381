// What both renderers' materials share: the properties, and setting, copying and serialising them.

import type { JSONMeta, Material, MaterialJSON, Texture } from "three";

import {
  type CeladonCoat,
  type CeladonParameters,
  type CeladonProperties,
  type ColorInput,
  type MapInput,
  type NumberInput,
  setProperties,
} from "./parameters.js";

declare module "three" {
  interface MaterialEventMap {
    /** A `CeladonMaterial`'s worker has solved its coats, so the next frame will differ. */
    solved: object;
  }
}

// TypeScript takes only this signature for the base of a mixin.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Constructor<T> = new (...parameters: any[]) => T;

type Json = MaterialJSON & { celadon?: unknown; ior?: unknown };

const STORED = [
  ...["albedo", "apparent", "gltfColor", "coloring", "albedoFactor", "metallic", "baseNormal", "coats", "scattering"],
  "solveInWorker",
] as (keyof CeladonProperties)[];
/** The others are shorthands for the top coat's. */
const KEYS: string[] = [...STORED, "ior", "alpha", "transmittance"];

function parametersOf(source: Partial<CeladonProperties>): CeladonParameters {
  return Object.fromEntries(STORED.map((key) => [key, source[key]]));
}

/** A deep copy, in which `replace` may give another value for any object. */
function mapDeeply(value: unknown, replace: (value: object) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const replaced = replace(value);
  if (replaced !== value) return replaced;
  if (Array.isArray(value)) return value.map((own) => mapDeeply(own, replace));
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, mapDeeply(own, replace)]));
}

/**
 * Adds the properties to a material's class. Its constructor must then call `setProperties`. `type` names the class in
 * JSON; the material's own `type` stays three.js's, because that chooses its shader.
 */
export function withCoats<T extends Constructor<Material>>(Base: T, type: string): T & Constructor<CeladonProperties> {
  return class extends Base implements CeladonProperties {
    declare albedo: ColorInput;
    declare apparent: boolean;
    declare gltfColor: boolean;
    declare coloring: CeladonProperties["coloring"];
    declare albedoFactor: CeladonProperties["albedoFactor"];
    declare metallic: NumberInput;
    declare baseNormal: MapInput | null;
    declare coats: CeladonCoat[];
    declare scattering: CeladonProperties["scattering"];
    declare solveInWorker: boolean;

    get ior(): NumberInput {
      return this.coats[0].ior;
    }
    set ior(input: NumberInput) {
      this.coats[0].ior = input;
    }
    get alpha(): NumberInput {
      return this.coats[0].alpha;
    }
    set alpha(input: NumberInput) {
      this.coats[0].alpha = input;
    }
    get transmittance(): ColorInput {
      return this.coats[0].transmittance;
    }
    set transmittance(input: ColorInput) {
      this.coats[0].transmittance = input;
    }

    /** Ours are read as the constructor reads them. three.js's own method would ignore a texture in place of a colour. */
    override setValues(values: object = {}): void {
      const given = Object.entries(values);
      const ours = given.filter(([key, value]) => KEYS.includes(key) && value !== undefined);
      if (ours.length > 0) setProperties(this, { ...parametersOf(this), ...Object.fromEntries(ours) });
      super.setValues(Object.fromEntries(given.filter(([key]) => !KEYS.includes(key))));
    }

    override copy(source: Material & Partial<CeladonProperties>): this {
      const parameters = parametersOf(source);
      // A node material copies into whatever its properties hold, which must not be anyone's textures.
      setProperties(this, {});
      super.copy(source);
      setProperties(this, parameters);
      return this;
    }

    override toJSON(meta?: JSONMeta): Json {
      const json: Json = super.toJSON(meta);
      const isRoot = typeof meta !== "object";
      const found = isRoot ? ({ textures: {}, images: {} } as JSONMeta) : meta;
      json.celadon = mapDeeply(parametersOf(this), (value) => {
        if ("isTexture" in value) return { uuid: (value as Texture).toJSON(found).uuid };
        return "isColor" in value ? [...(value as unknown as Iterable<number>)] : value;
      });
      // three.js takes `ior` for its physical material's.
      delete json.ior;
      for (const list of isRoot ? (["textures", "images"] as const) : []) {
        const all = new Map([...(json[list] ?? []), ...Object.values(found[list])].map((own) => [own.uuid, own]));
        if (all.size > 0) Object.assign(json, { [list]: [...all.values()] });
      }
      return { ...json, type };
    }

    override fromJSON(json: Json, textures: Record<string, Texture>): this {
      super.fromJSON(json, textures);
      const parameters = mapDeeply(json.celadon ?? {}, (value) => {
        if (!("uuid" in value)) return value;
        const texture = textures[String(value.uuid)];
        if (!texture) throw new Error(`CeladonMaterial: the texture ${value.uuid} is missing; pass it to setTextures`);
        return texture;
      });
      setProperties(this, parameters as CeladonParameters);
      return this;
    }
  };
}
