// Coats that may each cover only a part. Each way that they can lie is a plain stack, and counts by its chance.

import { MathUtils } from "three";

import type { PlainCoat } from "./adding.js";
import { balanced, COSINES, flatWeight, lobeShare, mean } from "./disc.js";
import { add, type Matrix } from "./matrices.js";
import { response } from "./response.js";

export interface PartialCoat extends PlainCoat {
  /** The share that it covers. */
  weight: number;
  /** Whether its index is over that of whatever lies above it. */
  relative: boolean;
}

/** Each way that the coats can lie: its chance, which of them are there, and the stack that those make. */
export function coverings(coats: PartialCoat[]): { chance: number; present: number[]; stack: PlainCoat[] }[] {
  let ways = [{ chance: 1, present: [] as number[], stack: [] as PlainCoat[] }];
  coats.forEach(({ ior, alpha, transmittance, weight, relative }, index) => {
    ways = ways.flatMap(({ chance, present, stack }) => {
      const above = stack.at(-1)?.ior ?? 1;
      // It is rounded so that two equal indices stay equal.
      const own = Math.fround(MathUtils.clamp(relative ? ior * above : ior, 0.25 * above, 4 * above));
      return [
        {
          chance: chance * weight,
          present: [...present, index],
          stack: [...stack, { ior: own, alpha, transmittance }],
        },
        { chance: chance * (1 - weight), present, stack },
      ];
    });
  });
  return ways.filter((way) => way.chance > 0);
}

function widenSquared(first: number, second: number): number {
  return first * first + second * second + 0.69 * first * second;
}

/** A lobe's energy, and the w for which w(in) · w(out) · its shape is reciprocal and has that. */
export type Lobe = [energy: Matrix, weight: Matrix];

/** The shaders' `buried_lobe` for the last of these coats' interfaces. */
function buriedLobe(coats: PartialCoat[], energy: Matrix): Lobe {
  let [cover, excess, blur] = [0, 0, 0];
  for (const { ior, alpha, weight, relative } of coats.slice(0, -1)) {
    const step = weight * (ior * (relative ? 1 + excess : 1) - 1 - excess);
    [cover, excess] = [cover + weight * (1 - cover), excess + step];
    blur = Math.sqrt(widenSquared(blur, alpha * Math.abs(step)));
  }
  const [ior, alpha] = [1 + excess / Math.max(cover, 1e-12), Math.max(coats.at(-1)!.alpha, 0.002)];
  blur *= (0.82 * (ior + 1)) / Math.max(cover, 1e-12);
  const steepness = (cosine: number): number => Math.sqrt(Math.max(ior * ior - 1 + cosine * cosine, 0.01));
  const weight = balanced(energy, (from, to) => {
    const along = 0.5 * (steepness(from.cosine) + steepness(to.cosine));
    const widened = widenSquared(alpha * along, blur / (along + 0.5 * (from.cosine + to.cosine)));
    const widthSquared = Math.min(widened, along * along);
    // With a = w² / along², GGX is the disc's lobe times (1 − a + a (1 + across² / w²))². The first term of that square
    // may be narrow, and is integrated exactly. The others are smooth, and so are averaged over azimuth.
    const share = widthSquared / (along * along);
    const [one, other] = [Math.sqrt(1 - from.cosine ** 2), Math.sqrt(1 - to.cosine ** 2)];
    const spread = Math.sqrt((widthSquared + 0.25 * (one - other) ** 2) * (widthSquared + 0.25 * (one + other) ** 2));
    const tails = 0.25 * (to.outer - to.inner) * share * ((2 * (1 - share)) / spread + 1 / (along * along));
    return (1 - share) ** 2 * lobeShare(from, to, 4 * widthSquared) + tails;
  });
  return [energy, weight];
}

function zeros(): Matrix {
  return COSINES.map(() => [0, 0, 0]);
}

/** Under even light, ρ appears as ρ · `white` · `leaves` / (1 − ρ + ρ · `leaves`). */
export interface OverBase {
  /** The indirect lobe's dependence on either angle, with a mean of 1. */
  profile: Matrix;
  white: number[];
  /** 1 − R̄10. */
  leaves: number[];
  /** For each interface but the first, times the chance that it is under a coat. */
  buried: Lobe[];
}

/** The plain stacks' indirect lobes become one, which is exact for a white base and in energy for a grey one. */
export function overBase(coats: PartialCoat[], multiple: boolean): OverBase {
  let [profile, grey] = [zeros(), [0, 0, 0]];
  const energies = coats.map(zeros);
  for (const { chance, present, stack } of coverings(coats)) {
    const { transmitted, lowers, entered, escaped, returned } = response(stack, multiple);
    const gains = escaped.map((own, c) => own / Math.max(1 - returned[c], 1e-12));
    profile = profile.map((own, index) => own.map((sum, c) => sum + chance * gains[c] * transmitted[index][c]));
    grey = grey.map((sum, c) => sum + (chance * entered[c] * escaped[c]) / (2 - returned[c]));
    lowers.forEach((energy, k) => (energies[present[k + 1]] = add(energies[present[k + 1]], energy, chance)));
  }
  const white = mean(profile);
  return {
    profile: profile.map((own) => own.map((value, c) => value / Math.max(white[c], 1e-20))),
    white,
    leaves: grey.map((own, c) => Math.min(Math.max(own, 1e-20) / Math.max(white[c] - own, 1e-20), 1)),
    buried: energies.slice(1).map((energy, k) => buriedLobe(coats.slice(0, k + 2), energy)),
  };
}

/** Of a conductor in the last interface's place, where it is under a coat: its lobe, and a flat one for the light that
 * the coats trapped. */
export function overMetal(coats: PartialCoat[], multiple: boolean, color: number[]): Lobe[] {
  let energies = [zeros(), zeros()];
  for (const { chance, stack } of coverings(coats.slice(0, -1)).filter((way) => way.stack.length > 0)) {
    const own = response(stack, multiple).offMetal({ color, alpha: coats.at(-1)!.alpha });
    energies = energies.map((sum, part) => add(sum, own[part], chance));
  }
  return [buriedLobe(coats, energies[0]), [energies[1], flatWeight(energies[1])]];
}
