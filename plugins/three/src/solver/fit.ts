// A row of the response as a quadratic in 1 / (cosine + knee), which spares each light a texture read.

import { COSINES } from "./disc.js";
import { divide, list, type Matrix, product, total } from "./matrices.js";

/** Any knee serves T01 that fits it to this relative root mean square. */
const TOLERANCE = 0.002;

export interface Fit {
  /** The intercept, the slope and the curve, each RGBA. */
  terms: Matrix;
  knee: number;
}

/** Least squares over the projected disc, at the knee that suits T01 and then the later bounces best. */
export function fit(row: Matrix): Fit {
  // The trapezoid rule halves the last point.
  const weights = COSINES.map((cosine) => (cosine === 1 ? 0.5 : cosine));
  const squares = list(4, (c) => total(row.map((own, index) => weights[index] * own[c] ** 2)));
  const fits = list(16, (step) => {
    const knee = 2 ** (0.5 * step - 5.5);
    const basis = COSINES.map((cosine) => [1, 1 / (cosine + knee), (cosine + knee) ** -2]);
    const weighted = list(3, (power) => basis.map((own, index) => weights[index] * own[power]));
    const moments = product(weighted, row);
    const terms = divide(product(weighted, basis), moments);
    const errors = squares.map((own, c) => own - total(terms.map((term, power) => term[c] * moments[power][c])));
    const ofT01 = total(errors.slice(0, 3)) / Math.max(total(squares.slice(0, 3)), 1e-30);
    return { terms, knee, errors: [Math.max(ofT01, TOLERANCE ** 2), errors[3]] };
  });
  return fits.sort((a, b) => a.errors[0] - b.errors[0] || a.errors[1] - b.errors[1])[0];
}
