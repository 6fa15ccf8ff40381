// Fetching the parts of the solver, of the tables and of the GLSL that a description needs.

import { TABLE_IORS } from "../generated/parameters.js";
import { requestFor, type Route, routeOf } from "../solved.js";
import { askWorker, type Description, type Solution, type Spread, start } from "../solver.js";
import { type Baked, type Tables, texturesOf } from "../tables.js";
import { forEachInRow, fromDifferences, inflate } from "./packing.js";
import { GLSL, ROWS, SCHLICK, SOLVER, TABLES } from "./parts.js";

const NAMES = Object.keys(TABLES) as (keyof Tables)[];

function blank(name: keyof Tables): Baked {
  const { size } = TABLES[name];
  return { size, texels: new Uint16Array(4 * size[0] * size[1] * size[2]) };
}

const baked = { directional: blank("directional"), diffuse: blank("diffuse"), schlick: blank("schlick") };
const textures = texturesOf((name) => baked[name]);
const rows = new Set<number>();
const shaders: Partial<Record<Route["name"], (traits: number[]) => string>> = {};
const fetches = new Map<string, Promise<unknown>>();
/** The solver with the rows that have arrived, until another does. */
let compiled: Promise<WebAssembly.Module> | undefined;

/** A fetch that fails is tried again when it is next needed. */
function once<T>(name: string, fetch: () => Promise<T>): Promise<T> {
  if (!fetches.has(name)) fetches.set(name, fetch().catch((error) => (fetches.delete(name), Promise.reject(error))));
  return fetches.get(name) as Promise<T>;
}

/** The least and the greatest η of each coat, over the outside. */
function iorsOf({ coats }: Description): number[][] {
  let above = [1, 1];
  return coats.map((coat) => {
    const { mean, range = [mean[0], mean[0]] } = coat.ior as Spread;
    return (above = range.map((end, at) => (coat.relative ? end * above[at] : end)));
  });
}

/** Fetches the rows that any η between these two is interpolated from. */
function fetchRows([least, most]: number[], scattering: string): Promise<unknown> {
  const isNear = (place: number): boolean => !(TABLE_IORS[place + 1] <= least || TABLE_IORS[place - 1] >= most);
  const near = TABLE_IORS.map((_, place) => place).filter(isNear);
  const numbers = near.map((place) => (scattering === "single" ? place : place + TABLE_IORS.length));
  return Promise.all(numbers.map((row) => once(`row ${row}`, () => fetchRow(row))));
}

/** A row that has not arrived repeats the nearest that has, so that a slider shows no black while it is fetched. */
async function fetchRow(row: number): Promise<void> {
  const values = fromDifferences(await inflate(ROWS[row]()));
  rows.add(row);
  const first = row - (row % TABLE_IORS.length);
  const alike = [...rows].filter((other) => other - (other % TABLE_IORS.length) === first);
  TABLE_IORS.forEach((_, place) => {
    const filled = first + place;
    if (alike.some((other) => Math.abs(other - filled) < Math.abs(row - filled))) return;
    let next = 0;
    forEachInRow(baked, filled, (texels, index) => (texels[index] = values[next++]));
  });
  textures.directional.needsUpdate = textures.diffuse.needsUpdate = true;
  compiled = undefined;
}

async function fetchSchlick(): Promise<void> {
  baked.schlick.texels.set(fromDifferences(await inflate(SCHLICK())));
  textures.schlick.needsUpdate = true;
}

function compile(solver: Uint8Array<ArrayBuffer>): Promise<WebAssembly.Module> {
  for (const name of NAMES) solver.set(new Uint8Array(baked[name].texels.buffer), TABLES[name].offset);
  return WebAssembly.compile(solver);
}

/** Once it resolves, the tables and the GLSL have all that the solution is drawn with. */
export async function solve(description: Description): Promise<Solution> {
  const { base, coats, scattering } = description;
  // The solver and most routes read only the rows of the coats that can be the top one.
  const iors = iorsOf(description);
  const exposed = iors.filter((_, own) => coats.slice(0, own).every((coat) => coat.weight));
  const [solver] = await Promise.all([
    once("solver", () => inflate(SOLVER())),
    base.metallic && once("schlick", fetchSchlick),
    ...exposed.map((own) => fetchRows(own, scattering)),
  ]);
  const [module, request] = [await (compiled ??= compile(solver)), requestFor(description)];
  const solution = await askWorker(module, request).catch(() => start(module)(request));
  const { name } = routeOf(solution);
  // The route that combines coats at each pixel reads those of every interface, from either side.
  const between = name === "stack" ? [[1, 1], ...iors].flatMap((a) => iors.map((b) => [b[0] / a[1], b[1] / a[0]])) : [];
  const [glsl] = await Promise.all([GLSL[name](), ...between.map((own) => fetchRows(own, scattering))]);
  shaders[name] = glsl.default;
  return solution;
}

export function tables(): Tables {
  return textures;
}

export function glsl({ name, traits = [] }: Route): string {
  return shaders[name]!(traits);
}
