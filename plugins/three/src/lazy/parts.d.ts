// What `split.ts` writes beside the built package.

import type { Route } from "../solved.js";
import type { Baked, Tables } from "../tables.js";

type Part<T> = () => Promise<{ default: T }>;

/** The solver's WebAssembly, with zeros in the place of its tables. */
export const SOLVER: Part<string>;
/** Each table's size, and where in that file it starts. */
export const TABLES: Record<keyof Tables, { size: Baked["size"]; offset: number }>;
export const ROWS: Part<string>[];
export const SCHLICK: Part<string>;
export const GLSL: Record<Route["name"], Part<(traits: number[]) => string>>;
