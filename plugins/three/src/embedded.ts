// The solver and the tables that are inside the released entries, so that those never wait.

import { SOLVER } from "./generated/solver.js";
import { requestFor, routeOf, Solved } from "./solved.js";
import { askWorker, type Description, fromBase64, type Solution, start } from "./solver.js";
import { type Baked, type Tables, texturesOf } from "./tables.js";

let compiled: { module: WebAssembly.Module; ask: (request: object) => Solution } | undefined;

function solver(): NonNullable<typeof compiled> {
  if (compiled) return compiled;
  const module = new WebAssembly.Module(fromBase64(SOLVER));
  return (compiled = { module, ask: start(module) });
}

export function baked(table: keyof Tables): Baked {
  const { texels, size } = solver().ask({ table });
  return { texels, size: size! };
}

let made: Tables | undefined;

export function tables(): Tables {
  return (made ??= texturesOf(baked));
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

export class EmbeddedSolved extends Solved {
  private isWaiting = false;
  /** What the worker has answered since the last update. */
  private arrived?: [string, Solution];

  override update(description: Description, inWorker: boolean): void {
    const key = JSON.stringify(description);
    // While a slider moves, each answer is a little out of date when it arrives, but it is still the best there is.
    if (this.arrived && key !== this.key) this.use(...this.arrived);
    this.arrived = undefined;
    if (key === this.key) return;
    const [{ module, ask }, request] = [solver(), requestFor(description)];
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
    void askWorker(module, request)
      .catch(() => ask(request))
      .then((solution) => {
        [this.isWaiting, this.arrived] = [false, [key, remember(key, solution)]];
        this.onSolved();
      });
  }
}
