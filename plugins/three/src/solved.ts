// One material's coats, solved when they change, as the shader takes them.

import { DataTexture, DataUtils } from "three";

import { collapse } from "./solver/collapsed.js";
import { memo } from "./solver/memo.js";
import { coverings } from "./solver/mixture.js";
import { type Recipe, tabulate } from "./solver/table.js";
import { filtered } from "./tables.js";

const LARGEST_HALF = 65504;

/** So many are kept that like materials and clones solve once. */
const baked = memo(16, (isCollapsed: boolean, recipe: Recipe) => {
  const { lines, vectors } = isCollapsed
    ? collapse(coverings(recipe.coats)[0].stack, recipe.multiple)
    : tabulate(recipe);
  const data = Uint16Array.from(lines.flat(2), (value) => DataUtils.toHalfFloat(Math.min(value, LARGEST_HALF)));
  return { image: { data, width: lines[0].length, height: lines.length }, vectors };
});

export class Solved {
  response = new DataTexture();
  vectors: number[][] = [];
  private key = "";

  update(isCollapsed: boolean, recipe: Recipe): void {
    const key = JSON.stringify([isCollapsed, recipe]);
    if (key === this.key) return;
    const { image, vectors } = baked(isCollapsed, recipe);
    // A texture cannot change its size.
    if (image.width !== this.response.image.width || image.height !== this.response.image.height) {
      this.response.dispose();
      this.response = new DataTexture();
    }
    filtered(this.response).image = image;
    [this.key, this.vectors] = [key, vectors];
  }
}
