// One material's solution, which is computed again when its coats change.

import { DataTexture } from "three";

import type { Description, Plan, Solution } from "./solver.js";
import { filtered } from "./tables.js";

/** What of a solution the shader's text depends on. */
export interface Route {
  /** `finished` is the tabulated route with haze, anisotropy and films. */
  name: Plan["route"] | "finished";
  /** How many glossy lobes it has. */
  lobes: number;
  /** For the collapsed route: the flags of `make_coats`. */
  flags?: [number, number, number];
  /** For the tabulated route: the shader's traits, and the place of each axis. */
  traits?: number[];
  axes?: number[];
}

export function routeOf({ route: name, lobes, traits, axes, iorBelowOne, finishes }: Plan): Route {
  if (name === "collapsed") return { name, lobes, flags: [Number(lobes > 1), Number(!iorBelowOne), 0] };
  if (name !== "tabulated") return { name, lobes };
  return { name: finishes.some(Boolean) ? "finished" : name, lobes, traits, axes: axes.map((axis) => axis.place) };
}

/** The arguments of `make_coats`, or of `make_table` and then of `with_axis` for each axis. Each has three numbers. */
function vectorsOf({ constants }: Solution): number[][] {
  if (!constants) return [];
  if ("gains" in constants) {
    const axes = constants.axes.flatMap(([scale, offset, least, most]) => [
      [scale, offset, 0],
      [least, most, 0],
    ]);
    return [...constants.gains, constants.places, ...axes];
  }
  const [terms, knee] = [constants.fit.slice(0, 3), constants.fit[3]];
  return [...constants.stack.slice(0, 3), ...terms, terms.map((term) => term[3]), knee];
}

/** The request for all of a description's solution. */
export function requestFor(description: Description): object {
  return { ...description, want: "all", half: true };
}

export abstract class Solved {
  route: Route = { name: "stack", lobes: 0 };
  response = new DataTexture();
  vectors: number[][] = [];
  gathering = 1;
  /** Whether the material can be drawn with this. */
  isReady = true;
  /** The description that the solution in use is for. */
  protected key = "";

  /** `onSolved` is called when the worker's answer is ready for the next frame. */
  constructor(protected readonly onSolved: () => void) {}

  abstract update(description: Description, inWorker: boolean): void;

  protected use(key: string, solution: Solution): void {
    const [width, height] = solution.size ?? [0, 1];
    // A texture cannot change its size.
    if (width !== this.response.image.width || height !== this.response.image.height) {
      this.response.dispose();
      this.response = new DataTexture();
    }
    filtered(this.response).image = { data: solution.texels, width, height };
    [this.key, this.route, this.vectors] = [key, routeOf(solution), vectorsOf(solution)];
    this.gathering = solution.gathering;
  }
}
