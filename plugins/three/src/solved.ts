// One material's coats, solved when they change, as the shader takes them.

import { DataTexture, DataUtils } from "three";

import type { Route } from "./route.js";
import { type Baked, collapse } from "./solver/collapsed.js";
import { gatheringLevel } from "./solver/gathering.js";
import { memo } from "./solver/memo.js";
import { coverings } from "./solver/mixture.js";
import { type Recipe, tabulate } from "./solver/table.js";
import { filtered } from "./tables.js";

const LARGEST_HALF = 65504;

function bake(route: Route["name"], recipe: Recipe): Baked {
  if (route === "collapsed") return collapse(coverings(recipe.coats)[0].stack, recipe.multiple);
  return route === "tabulated" ? tabulate(recipe) : { lines: [[]], vectors: [] };
}

/** So many are kept that like materials and clones solve once. */
const solve = memo(16, (route: Route["name"], recipe: Recipe) => {
  const { lines, vectors } = bake(route, recipe);
  const data = Uint16Array.from(lines.flat(2), (value) => DataUtils.toHalfFloat(Math.min(value, LARGEST_HALF)));
  const gathering = gatheringLevel(recipe.coats, recipe.multiple);
  return { image: { data, width: lines[0].length, height: lines.length }, vectors, gathering };
});

export class Solved {
  response = new DataTexture();
  vectors: number[][] = [];
  gathering = 1;
  private key = "";

  update(route: Route["name"], recipe: Recipe): void {
    const key = JSON.stringify([route, recipe]);
    if (key === this.key) return;
    const { image, vectors, gathering } = solve(route, recipe);
    // A texture cannot change its size.
    if (image.width !== this.response.image.width || image.height !== this.response.image.height) {
      this.response.dispose();
      this.response = new DataTexture();
    }
    filtered(this.response).image = image;
    [this.key, this.vectors, this.gathering] = [key, vectors, gathering];
  }
}
