// Which way a material is shaded, by the viewer's rules, and what that way needs solved.

import { Vector3 } from "three";

import type { CoatLayout, InputLayout, Read } from "./layout.js";
import type { PartialCoat } from "./solver/mixture.js";
import { type Axis, NUMBERS, type Recipe } from "./solver/table.js";

/** Metal of a varying colour is solved at no darker a colour than this, so that ratios to it are well defined. */
const DARKEST_METAL = 0.3;
const ORDER = Object.keys(NUMBERS) as Axis["number"][];

export interface Route {
  name: "collapsed" | "coat" | "tabulated" | "stack";
  /** How many glossy lobes it has. */
  lobes: number;
  /** For the first, `make_coats`' flags. For a table, the shader's `traits`, and where each axis goes. */
  flags?: [number, number, number];
  traits?: number;
  axes?: number[];
}

/** An input's least, middle and greatest value in each channel. */
function spread(read: Read | undefined, uniforms: Vector3[]): number[][] {
  const start = read ? uniforms[read.uniform] : new Vector3(1, 1, 1);
  if (!read?.map) return Array(3).fill([...start]);
  const { bounds } = read.map;
  const ends = [start.clone(), start.clone().add(uniforms[read.uniform + 1])].map((end) => end.clampScalar(...bounds));
  const [least, most] = [ends[0].clone().min(ends[1]), ends[0].max(ends[1])];
  return [[...least], [...least.clone().lerp(most, 0.5)], [...most]];
}

/** The coat with its least, its middle and its greatest numbers. */
function extremes(coat: CoatLayout, uniforms: Vector3[]): PartialCoat[] {
  const reads = [coat.ior, coat.alpha, coat.transmittance, coat.thickness, coat.weight];
  const [ior, alpha, transmittance, thickness, weight] = reads.map((read) => spread(read, uniforms));
  const [relative, perceptual] = coat.flags;
  return [0, 1, 2].map((end) => ({
    ior: ior[end][0],
    alpha: alpha[end][0] ** (1 + perceptual),
    transmittance: transmittance[end].map((own) => own ** thickness[2 - end][0]),
    weight: weight[end][0],
    relative: relative > 0,
  }));
}

function axesOf(coat: CoatLayout, index: number, [least, , most]: PartialCoat[]): Axis[] {
  const varies = (number: Axis["number"]): unknown =>
    coat[number]?.map ?? (number === "transmittance" && coat.thickness?.map);
  return ORDER.filter(varies).map((number) => ({
    coat: index,
    number,
    low: Math.min(...[least[number]].flat()),
    high: Math.max(...[most[number]].flat()),
  }));
}

function metalOf({ albedo, albedoFactor, coloring }: InputLayout, uniforms: Vector3[]): number[] {
  const least = albedo.map || albedoFactor || coloring ? DARKEST_METAL : 0;
  return spread(albedo, uniforms)[1].map((own) => Math.max(own, least));
}

export function chooseRoute(layout: InputLayout, uniforms: Vector3[]): [Route, Recipe] {
  const { coats, metallic } = layout;
  const ranges = coats.map((coat) => extremes(coat, uniforms));
  const axes = coats.flatMap((coat, index) => axesOf(coat, index, ranges[index]));
  const recipe: Recipe = { coats: ranges.map((own) => own[1]), axes, multiple: layout.flags[0] > 0 };
  const isSeveral = coats.length > 1;
  const splitsNormals = coats.some((coat) => coat.normal) || (isSeveral && layout.normal !== undefined);
  if (!splitsNormals && coats.every((coat) => !coat.weight)) {
    const flags: Route["flags"] = [Number(isSeveral), Number(recipe.coats[0].ior >= 1), 0];
    if (!metallic && axes.length === 0) return [{ name: "collapsed", lobes: isSeveral ? 2 : 1, flags }, recipe];
    if (!isSeveral) return [{ name: "coat", lobes: 1 }, recipe];
  }
  // Two indices act through their difference, which is no product; and below 1 an index moves a sharp edge.
  const iors = axes.filter((axis) => axis.number === "ior");
  if (iors.length > 1 || iors.some((axis) => axis.low < 1)) return [{ name: "stack", lobes: coats.length }, recipe];

  const open = [...coats, undefined].findIndex((coat) => !coat?.weight);
  const exposed = Math.min(open + 1, coats.length);
  const lobes = exposed + coats.length - 1 + (metallic ? Number(isSeveral) + Number(exposed === coats.length) : 0);
  const places = axes.map((axis) => ORDER.length * axis.coat + ORDER.indexOf(axis.number));
  const numbers = (coats.length << 16) | (open << 19) | (Number(!!metallic) << 22) | (Number(splitsNormals) << 23);
  const traits = places.reduce((bits, place) => bits | (1 << place), numbers);
  const metal = metallic && isSeveral ? metalOf(layout, uniforms) : undefined;
  return [
    { name: "tabulated", lobes, traits, axes: places },
    { ...recipe, metal },
  ];
}
