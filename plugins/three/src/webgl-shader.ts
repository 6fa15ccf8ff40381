// Puts Celadon's lobes in the place of the physical ones in three.js's standard GLSL.

import { ShaderChunk, type WebGLProgramParametersWithUniforms } from "three";

import type { Layout } from "./layout.js";
import { type Expressions, layerUv, prepareShading, shadingType, tableNames } from "./surface.js";

function tablesOf(layout: Layout): string {
  return tableNames(layout)
    .map((name) => `celadon_${name}Texture`)
    .join(", ");
}

/** The names of the attributes that a layout reads, but for `color`, which three.js passes on itself. */
function attributesOf(layout: Layout): string[] {
  const reads = [layout.albedo, layout.metallic, ...layout.coats.flatMap((coat) => Object.values(coat))];
  const factor = typeof layout.albedoFactor === "object" ? layout.albedoFactor?.attribute : undefined;
  const sources: unknown[] = [factor, ...reads.map((read) => read?.map?.source)];
  const names = [...new Set(sources)].filter((name) => typeof name === "string" && name !== "color") as string[];
  const odd = names.find((name) => !/^[A-Za-z_]\w*$/.test(name));
  if (odd) throw new RangeError(`CeladonMaterial: GLSL has no attribute "${odd}"; use letters, digits and underscores`);
  return names;
}

/** The statements that set `celadonShading`. */
function preparation(layout: Layout, attributes: string[]): string {
  const lines: string[] = [];
  const keep = (type: string, value: string): string => {
    lines.push(`${type} celadon${lines.length} = ${value};`);
    return `celadon${lines.length - 1}`;
  };
  const float = (value: number): string => value.toExponential();
  const expressions: Expressions<string> = {
    call: (type, name, ...parameters) => keep(type, `celadon_${name}(${parameters.join(", ")})`),
    literal: (...numbers) => (numbers.length > 1 ? `vec${numbers.length}(${numbers.map(float)})` : float(numbers[0])),
    swizzle: (value, components) => `${value}.${components}`,
    slopes: (value) => [`dFdx(${value})`, `dFdy(${value})`],
    uniform: (index) => `celadonValues[${index}]`,
    uv: (texture) => `vCeladonUv${texture}`,
    sample: (source) => {
      if (typeof source === "number") return texels[source];
      if (source === "color") return "CELADON_COLOR";
      return attributes.includes(source) ? `vCeladonAttribute${attributes.indexOf(source)}` : "vec4(1.0)";
    },
    color: "diffuseColor",
    normal: "normal",
    meshNormal: "nonPerturbedNormal",
    tangent: "CELADON_TANGENT",
    side: "CELADON_SIDE",
    position: "(-vViewPosition)",
    view: "(isOrthographic ? vec3(0.0, 0.0, 1.0) : normalize(vViewPosition))",
    up: "vCeladonUp",
    outward: "vCeladonOutward",
    meshUv: "vCeladonMeshUv",
    tables: [tablesOf(layout)],
  };
  const texels = layout.uvSets.map((_, index) => {
    const layer = index - layout.bound;
    if (layer < 0) return keep("vec4", `texture(celadonMap${index}, vCeladonUv${index})`);
    return keep("vec4", `texture(celadonMapArray, vec3(${layerUv(layout, layer, expressions)}, ${layer}.0))`);
  });
  const shading = prepareShading(layout, expressions);
  return [...lines, `celadonShading = ${shading};`].join("\n");
}

function each<T>(items: T[], text: (item: T, index: number) => string): string {
  return items.map(text).join("\n");
}

function isAnisotropic(layout: Layout): boolean {
  return layout.coats.some((coat) => coat.anisotropy);
}

function varyings(layout: Layout, attributes: string[]): string {
  return `
    ${isAnisotropic(layout) ? "varying vec3 vCeladonUp, vCeladonOutward; varying vec2 vCeladonMeshUv;" : ""}
    ${each(layout.uvSets, (_, index) => `varying vec2 vCeladonUv${index};`)}
    ${each(attributes, (_, index) => `varying vec4 vCeladonAttribute${index};`)}`;
}

function lighting(layout: Layout, library: string, uniforms: number): string {
  const glossy = (index: number): string => `celadon_shade_glossy(celadonShading, ${index}.0, ${tablesOf(layout)})`;
  const lobes = Array.from({ length: layout.route.lobes }, (_, index) => glossy(index));
  const geometry = "geometryPosition, geometryNormal, geometryViewDir, geometryClearcoatNormal";
  const declared = `${geometry.replaceAll("geometry", "const in vec3 geometry")}, const in PhysicalMaterial material`;
  // Before r188, ambient and hemisphere lights had no reflection.
  const ambient = ShaderChunk.lights_pars_begin.includes("getIndirectLightRadiance");
  return `
    uniform vec3 celadonValues[${uniforms}];
    uniform sampler3D celadon_directionalTexture;
    uniform sampler2DArray celadon_diffuseTexture;
    uniform sampler2D celadon_schlickTexture;
    uniform sampler2D celadon_responseTexture;
    uniform sampler2DArray celadonMapArray;
    ${each(layout.uvSets.slice(0, layout.bound), (_, index) => `uniform sampler2D celadonMap${index};`)}
    #if defined(USE_COLOR) || defined(USE_COLOR_ALPHA)
      #define CELADON_COLOR vColor
    #else
      #define CELADON_COLOR vec4(1.0)
    #endif
    #if defined(DOUBLE_SIDED)
      #define CELADON_SIDE faceDirection
    #elif defined(FLIP_SIDED)
      #define CELADON_SIDE -1.0
    #else
      #define CELADON_SIDE 1.0
    #endif
    // For BackSide, three.js has turned the normal already but not the bitangent, which would flip the handedness.
    #if defined(USE_TANGENT) && defined(FLIP_SIDED)
      #define CELADON_TANGENT vec4(vTangent, -sign(dot(cross(vNormal, vTangent), vBitangent)))
    #elif defined(USE_TANGENT)
      #define CELADON_TANGENT vec4(vTangent, sign(dot(cross(vNormal, vTangent), vBitangent)))
    #else
      #define CELADON_TANGENT vec4(0.0)
    #endif
    ${library}
    ${shadingType(layout)} celadonShading;

    void celadonDirect(const in IncidentLight light, ${declared}, inout ReflectedLight reflected) {
      celadon_Lobes lobes = celadon_shade_light(celadonShading, light.direction, ${tablesOf(layout)});
      reflected.directSpecular += light.color * lobes.direct;
      reflected.directDiffuse += light.color * lobes.indirect;
    }

    #if NUM_RECT_AREA_LIGHTS > 0
      void celadonRectArea(const in RectAreaLight light, ${declared}, inout ReflectedLight reflected) {
        // three.js's light shines from the other side than Celadon's.
        celadon_Lobes lobes = celadon_shade_rectangle(
          celadonShading, light.position - geometryPosition, -light.halfWidth, light.halfHeight, ${tablesOf(layout)});
        reflected.directSpecular += light.color * lobes.direct;
        reflected.directDiffuse += light.color * lobes.indirect;
      }
    #endif

    vec3 celadonReflection(const in celadon_Glossy glossy) {
      vec3 radiance = ${ambient ? "getIndirectLightRadiance(glossy.direction, glossy.direction, glossy.level)" : "vec3(0.0)"};
      #ifdef USE_ENVMAP
        radiance += getIBLRadiance(glossy.direction, glossy.direction, glossy.level);
      #endif
      return glossy.albedo * radiance;
    }

    void celadonIndirect(const in vec3 irradiance, inout ReflectedLight reflected) {
      reflected.indirectDiffuse += celadon_shade_indirect(celadonShading).albedo * irradiance * RECIPROCAL_PI;
      ${each(lobes, (call) => `reflected.indirectSpecular += celadonReflection(${call});`)}
    }

    #define getIBLIrradiance(normal) (PI * getIBLRadiance(normal, normal, celadonValues[${layout.gathering}].x))
    #undef RE_Direct
    #undef RE_Direct_RectArea
    #undef RE_IndirectSpecular
    #define RE_Direct celadonDirect
    #define RE_Direct_RectArea celadonRectArea`;
}

const INDIRECT = `
  celadonIndirect(irradiance${ShaderChunk.lights_fragment_maps.includes("iblIrradiance") ? " + iblIrradiance" : ""}, reflectedLight);`;

const OCCLUSION = `
  #ifdef USE_AOMAP
    float celadonOpen = mix(1.0, texture(aoMap, vAoMapUv).r, aoMapIntensity);
    reflectedLight.indirectDiffuse *= celadonOpen;
    reflectedLight.indirectSpecular *= celadonOpen;
  #endif`;

/** What anisotropy needs of a vertex. */
function frame(hasUvs: boolean): string {
  return `
    vCeladonUp = normalize(mat3(modelViewMatrix)[1]);
    vCeladonOutward = mat3(modelViewMatrix) * transformed;
    vCeladonMeshUv = ${hasUvs ? "uv" : "vec2(0.0)"};`;
}

/** `$&` in the new text stands for the chunk. */
function replaceChunks(shader: string, chunks: Record<string, string>): string {
  return Object.entries(chunks).reduce((text, [name, replacement]) => {
    const include = `#include <${name}>`;
    if (!text.includes(include)) throw new Error(`CeladonMaterial: this three.js has no ${name}; use r187 or r188`);
    return text.replace(include, replacement);
  }, shader);
}

/** The attributes that a layout could read from a geometry: those of its maps, and what gives it tangents. */
export function wantedAttributes(layout: Layout): string[] {
  const hasNormalMap = [layout, ...layout.coats].some((layer) => layer.normal);
  return [...attributesOf(layout), ...(isAnisotropic(layout) ? ["tangent", "uv"] : hasNormalMap ? ["tangent"] : [])];
}

/**
 * `library` is the GLSL of the layout's route, `uniforms` is how many the layout has, and `missing` are the wanted
 * attributes that the geometry lacks. The shader must not declare those: WebGL keeps an absent attribute's value in the
 * context, where any other material may overwrite it.
 */
export function rewrite(
  shader: WebGLProgramParametersWithUniforms,
  layout: Layout,
  library: string,
  uniforms: number,
  missing: string[],
): void {
  const present = wantedAttributes(layout).filter((name) => !missing.includes(name));
  const attributes = attributesOf(layout).filter((name) => present.includes(name));
  shader.vertexUv1s ||= layout.uvSets.includes(1);
  shader.vertexUv2s ||= layout.uvSets.includes(2);
  shader.vertexUv3s ||= layout.uvSets.includes(3);
  shader.vertexTangents ||= present.includes("tangent");
  shader.vertexShader = replaceChunks(shader.vertexShader, {
    uv_pars_vertex: `$&
      ${each(attributes, (name) => `attribute vec4 ${name};`)}
      ${each(layout.uvSets, (_, index) => `uniform mat3 celadonTransform${index};`)}
      ${varyings(layout, attributes)}`,
    uv_vertex: `$&
      ${each(attributes, (name, index) => `vCeladonAttribute${index} = ${name};`)}
      ${each(layout.uvSets, (set, index) => `vCeladonUv${index} = (celadonTransform${index} * vec3(uv${set || ""}, 1.0)).xy;`)}`,
    project_vertex: `$&\n${isAnisotropic(layout) ? frame(present.includes("uv")) : ""}`,
  });
  shader.fragmentShader = replaceChunks(shader.fragmentShader, {
    lights_physical_pars_fragment: `$&\n${varyings(layout, attributes)}\n${lighting(layout, library, uniforms)}`,
    lights_physical_fragment: `$&\n${preparation(layout, attributes)}\nnormal = celadon_shade_indirect(celadonShading).normal;`,
    lights_fragment_end: INDIRECT,
    aomap_fragment: OCCLUSION,
  });
}
