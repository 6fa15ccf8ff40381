import { MaterialLoader } from "three";

import { EmbeddedSolved, tables } from "./embedded.js";
import * as library from "./generated/glsl.js";
import { type CeladonMaterialParameters, CoatsMaterial, JSON_TYPE, type Supply } from "./webgl-base.js";

export type { CeladonMaterialParameters };

const EMBEDDED: Supply = { Solved: EmbeddedSolved, tables, glsl: ({ name, traits = [] }) => library[name](traits) };

/** Rough, absorbing coats over a diffuse base, for `WebGLRenderer`. */
export class CeladonMaterial extends CoatsMaterial {
  static {
    MaterialLoader.registerMaterial(JSON_TYPE, this);
  }

  constructor(parameters: CeladonMaterialParameters = {}) {
    super(EMBEDDED, parameters);
  }
}
