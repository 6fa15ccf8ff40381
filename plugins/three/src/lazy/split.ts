// Run by `npm run build`: cuts the solver, its tables and the GLSL into the parts that `celadon-three/lazy` fetches.

/// <reference types="node" />

import { mkdirSync, writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

import zopfli from "@gfx/zopfli";

import { baked } from "../embedded.js";
import * as library from "../generated/glsl.js";
import { TABLE_IORS } from "../generated/parameters.js";
import { SOLVER } from "../generated/solver.js";
import { forEachInRow, toDifferences } from "./packing.js";

const folder = new URL("parts/", import.meta.url);
mkdirSync(folder, { recursive: true });

/** Writes a module of one value, and gives the text of a function that imports it. */
function part(name: string, value: string): string {
  writeFileSync(new URL(`celadon-${name}.js`, folder), `export default ${value};\n`);
  return `() => import("./parts/celadon-${name}.js")`;
}

function binary(name: string, deflated: Uint8Array): string {
  return part(name, `"${Buffer.from(deflated).toString("base64")}"`);
}

function table(name: string, values: ArrayLike<number>): string {
  return binary(name, deflateSync(toDifferences(values), { level: 9 }));
}

const solver = Buffer.from(SOLVER, "base64");
const tables = { directional: baked("directional"), diffuse: baked("diffuse"), schlick: baked("schlick") };
const places = Object.entries(tables).map(([name, { texels, size }]) => {
  const offset = solver.indexOf(new Uint8Array(texels.buffer));
  if (offset < 0) throw new Error(`the solver does not hold the table ${name} in one piece`);
  solver.fill(0, offset, offset + texels.byteLength);
  return [name, { size, offset }];
});
const rows = [...TABLE_IORS, ...TABLE_IORS].map((_, row) => {
  const values: number[] = [];
  forEachInRow(tables, row, (texels, index) => values.push(texels[index]));
  return table(`row-${row}`, values);
});
const shaders = Object.entries(library).map(([name, text]) => `${name}: ${part(name, String(text).replace(/\n\s+/g, "\n"))}`);
const exported = {
  // Zopfli makes it 6% smaller than zlib does.
  SOLVER: binary("solver", await zopfli.zlibAsync(solver, { numiterations: 2 })),
  TABLES: JSON.stringify(Object.fromEntries(places)),
  ROWS: `[${rows}]`,
  SCHLICK: table("schlick", tables.schlick.texels),
  GLSL: `{${shaders}}`,
};
const lines = Object.entries(exported).map(([name, value]) => `export const ${name} = ${value};\n`);
writeFileSync(new URL("parts.js", import.meta.url), lines.join(""));
