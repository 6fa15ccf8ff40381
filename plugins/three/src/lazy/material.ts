import { type Material, MaterialLoader } from "three";

import { Solved } from "../solved.js";
import type { Description, Solution } from "../solver.js";
import { type CeladonMaterialParameters, CoatsMaterial, JSON_TYPE } from "../webgl-base.js";
import { glsl, solve, tables } from "./fetching.js";

class FetchedSolved extends Solved {
  override isReady = false;
  /** The newest answer, with its description's key and how many coats that has. */
  latest?: { key: string; coats: number; solution: Solution };
  pending?: Promise<void>;
  /** The description that could not be solved, which is not tried again at every frame. */
  failed?: { key: string; error: unknown };

  override update(description: Description): void {
    const [key, coats] = [JSON.stringify(description), description.coats.length];
    if (this.latest && this.latest.key !== this.key) this.use(this.latest.key, this.latest.solution);
    // While a slider moves, the last solution stands in for the next.
    this.isReady = this.latest?.coats === coats;
    if (key === this.key || key === this.failed?.key || this.pending) return;
    const fail = (error: unknown): void => {
      this.failed = { key, error };
      console.warn(`CeladonMaterial: it could not be fetched or solved, so it is not shown: ${error}`);
    };
    this.pending = solve(description)
      .then((solution) => void (this.latest = { key, coats, solution }), fail)
      .then(() => ((this.pending = undefined), this.onSolved()));
  }
}

/**
 * Rough, absorbing coats over a diffuse base, for `WebGLRenderer`. It fetches what it needs and solves in a worker.
 * Until it first has, it is drawn as a `MeshStandardMaterial`.
 */
export class CeladonMaterial extends CoatsMaterial {
  static {
    MaterialLoader.registerMaterial(JSON_TYPE, this);
  }

  constructor(parameters: CeladonMaterialParameters = {}) {
    super({ Solved: FetchedSolved, tables, glsl }, parameters);
  }

  private get solved(): FetchedSolved {
    return this.values.solved as FetchedSolved;
  }

  /** Resolves once it can be drawn with the values that it has. */
  async prepare(): Promise<this> {
    this.solved.failed = undefined;
    for (this.values.update(this); this.solved.pending; this.values.update(this)) await this.solved.pending;
    const { failed } = this.solved as FetchedSolved;
    if (failed) throw failed.error;
    return this;
  }

  /** A copy is ready as soon as its source is. `GLTFLoader` copies most materials. */
  override copy(source: Material): this {
    if (source instanceof CeladonMaterial) this.solved.latest = source.solved.latest;
    return super.copy(source as this);
  }
}
