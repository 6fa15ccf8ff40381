// Reading CELADON_materials_coats, which `docs/gltf.md` describes.

import { type Material, type MeshStandardMaterial, NoColorSpace, SRGBColorSpace, type Texture } from "three";
import type { GLTFLoaderPlugin, GLTFParser } from "three/addons/loaders/GLTFLoader.js";

import { COAT, type CoatInputs } from "./generated/parameters.js";
import { COAT_KEYS } from "./layout.js";
import type { CeladonCoat, CeladonMap, CeladonParameters, Triple } from "./parameters.js";

const EXTENSION = "CELADON_materials_coats";
const VERSION = 2;

/** The properties that a Celadon material copies from the plain glTF material. */
const SHARED = [
  ...["name", "userData", "side", "transparent", "depthWrite", "alphaTest", "opacity"],
  ...["emissive", "emissiveIntensity", "emissiveMap", "aoMap", "aoMapIntensity"],
] as (keyof MeshStandardMaterial)[];

interface MapDefinition extends Pick<CeladonMap, "attribute" | "channel" | "range"> {
  index: number;
  texCoord?: number;
  extensions?: object;
}

type Definition<T> = T | MapDefinition;

interface Layers {
  base?: {
    albedo?: Definition<Triple>;
    color?: Definition<Triple>;
    metallic?: Definition<number>;
    transmission?: Definition<number>;
    normal?: MapDefinition;
    gltfColor?: boolean;
    coloring?: CeladonParameters["coloring"];
  };
  coats: (Partial<CoatInputs<Definition<number>, Definition<Triple>, MapDefinition>> & {
    roughness?: Definition<number>;
    relative?: boolean;
  })[];
}

interface Extension extends Layers {
  version?: number;
  scattering?: "single" | "multiple";
  vertexColors?: boolean;
  bakedColors?: boolean;
  baked?: Layers;
}

export abstract class CoatsPlugin implements GLTFLoaderPlugin {
  readonly name = EXTENSION;
  /** Equal reads share a texture, since a shader can bind only a few. */
  private readonly textures = new Map<string, Promise<Texture | undefined>>();

  /** `options` are given to every material that it makes. */
  constructor(
    private readonly parser: GLTFParser,
    private readonly options: Pick<CeladonParameters, "solveInWorker"> = {},
  ) {}

  /** If it gives none, the plain material is shown. */
  protected abstract create(parameters: CeladonParameters): Material | Promise<Material | undefined>;

  private texture({ index, texCoord, extensions }: MapDefinition, isColor: boolean): Promise<Texture | undefined> {
    const load = async (): Promise<Texture | undefined> => {
      const loaded: { map?: Texture } = {};
      await this.parser.assignTexture(loaded, "map", { index, texCoord, extensions });
      // The plain material may use the same image in the other colour space, so this is a clone.
      return loaded.map && Object.assign(loaded.map.clone(), { colorSpace: isColor ? SRGBColorSpace : NoColorSpace });
    };
    const key = JSON.stringify([index, texCoord, extensions, isColor]);
    if (!this.textures.has(key)) this.textures.set(key, load());
    return this.textures.get(key)!;
  }

  /** A texture that is lost leaves the default. */
  private async input<T>(definition: Definition<T> | undefined, isColor = false): Promise<T | CeladonMap | undefined> {
    if (typeof definition !== "object" || Array.isArray(definition)) return definition as T | undefined;
    const { attribute, channel, range } = definition as MapDefinition;
    // GLTFLoader writes the names of attributes in lower case.
    if (attribute !== undefined) return { attribute: attribute.toLowerCase(), channel, range };
    const texture = await this.texture(definition as MapDefinition, isColor);
    return texture && { texture, channel, range, vRunsDown: true };
  }

  private async coat(coat: Layers["coats"][number]): Promise<Partial<CeladonCoat>> {
    const given = { ...coat, alpha: coat.roughness ?? coat.alpha };
    const read = async (key: keyof typeof COAT): Promise<[string, unknown]> => [
      key,
      await this.input<unknown>(given[key], COAT[key].kind === "color"),
    ];
    const inputs = Object.fromEntries(await Promise.all(COAT_KEYS.map(read)));
    return { ...inputs, relative: coat.relative, vRunsDown: true, perceptual: coat.roughness !== undefined };
  }

  private async material(index: number, extension: Extension): Promise<Material> {
    const { base = {}, coats } = extension.baked ?? extension;
    const [plain, albedo, metallic, baseNormal, layers] = await Promise.all([
      this.parser.loadMaterial(index) as Promise<MeshStandardMaterial>,
      this.input(base.color ?? base.albedo, true),
      this.input(base.metallic),
      this.input<never>(base.normal),
      Promise.all(coats.map((coat) => this.coat(coat))),
    ]);
    const colors = extension.bakedColors ? "_celadon_color" : "color";
    const material = await this.create({
      ...this.options,
      albedo,
      apparent: base.color !== undefined,
      gltfColor: base.gltfColor,
      coloring: base.coloring,
      albedoFactor: extension.vertexColors ? { attribute: colors } : null,
      metallic,
      baseNormal,
      coats: layers,
      scattering: extension.scattering,
    });
    if (!material) return plain;
    // The plain base colour's alpha is the opacity, for shadows too.
    const map = plain.transparent || plain.alphaTest > 0 ? plain.map : null;
    const shared = SHARED.filter((key) => plain[key] !== undefined).map((key) => [key, plain[key]]);
    Object.assign(material, Object.fromEntries(shared), { map });
    this.parser.associations.set(material, { materials: index });
    return material;
  }

  /** Glass is left to three.js's own material, as is a version that is newer than this. */
  loadMaterial(index: number): Promise<Material> | null {
    const extension: Extension | undefined = this.parser.json.materials[index].extensions?.[EXTENSION];
    if (!extension || extension.base?.transmission) return null;
    if ((extension.version ?? VERSION) > VERSION) {
      console.warn(`${EXTENSION} is newer than this plugin reads, so plain glTF is shown; update celadon-three`);
      return null;
    }
    return this.material(index, extension);
  }
}
