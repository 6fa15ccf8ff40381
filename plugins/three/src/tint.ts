import { Color, type ColorRepresentation } from "three";

/**
 * A `Color` that reads a number up to 1 as a linear grey, as this material's parameters do. Libraries such as React Three
 * Fiber call `set` on a property that holds a colour, and three.js's own would read 0.8 as the hexadecimal colour 0.
 */
export class Tint extends Color {
  override set(...values: [color: ColorRepresentation] | [r: number, g: number, b: number]): this {
    const [first, second] = values;
    const isGrey = typeof first === "number" && first <= 1 && second === undefined;
    return isGrey ? this.setScalar(first) : super.set(...values);
  }
}
