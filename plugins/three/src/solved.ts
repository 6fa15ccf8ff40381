// One material's solution, which is computed again when its coats change.

import { DataTexture } from "three";

import { ask, askWorker, type Description, type Plan, type Solution } from "./solver.js";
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

/** The latest solutions, by their description, so that equal materials and clones are solved once. */
const recent = new Map<string, Solution>();
const KEPT = 16;

function remember(key: string, solution: Solution): Solution {
  recent.delete(key);
  recent.set(key, solution);
  if (recent.size > KEPT) recent.delete(recent.keys().next().value!);
  return solution;
}

function routeOf({ route: name, lobes, traits, axes, iorBelowOne, finishes }: Plan): Route {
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

export class Solved {
  route: Route = { name: "stack", lobes: 0 };
  response = new DataTexture();
  vectors: number[][] = [];
  gathering = 1;
  /** The description that the solution in use is for. */
  private key = "";
  private isWaiting = false;
  /** What the worker has answered since the last update. */
  private arrived?: [string, Solution];

  /** `onSolved` is called when the worker's answer is ready for the next frame. */
  constructor(private readonly onSolved: () => void) {}

  update(description: Description, inWorker: boolean): void {
    const key = JSON.stringify(description);
    // While a slider moves, each answer is a little out of date when it arrives, but it is still the best there is.
    if (this.arrived && key !== this.key) this.use(...this.arrived);
    this.arrived = undefined;
    if (key === this.key) return;
    const request = { ...description, want: "all", half: true };
    const plan = inWorker && !recent.has(key) ? ask({ ...description, want: "plan" }) : undefined;
    // Only a table takes long enough to be worth a frame's delay.
    if (plan?.route !== "tabulated") return this.use(key, remember(key, recent.get(key) ?? ask(request)));
    if (JSON.stringify(routeOf(plan)) !== JSON.stringify(this.route)) {
      // The old table does not fit these coats, so they are combined per pixel meanwhile, which needs none.
      // That route has no haze, anisotropy or film.
      [this.key, this.route, this.vectors] = ["", { name: "stack", lobes: description.coats.length }, []];
    }
    if (this.isWaiting) return;
    this.isWaiting = true;
    void askWorker(request)
      .catch(() => ask(request))
      .then((solution) => {
        [this.isWaiting, this.arrived] = [false, [key, remember(key, solution)]];
        this.onSolved();
      });
  }

  private use(key: string, solution: Solution): void {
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
