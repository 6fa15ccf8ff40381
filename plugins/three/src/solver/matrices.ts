// The little linear algebra that the solver needs. A package for it would be larger than the solver.

/** By rows. */
export type Matrix = number[][];

export function list<T>(count: number, item: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => item(index));
}

export function total(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

export function diagonal(values: number[]): Matrix {
  return values.map((value, row) => values.map((_, column) => (row === column ? value : 0)));
}

/** `first` plus `second` times a factor. */
export function add(first: Matrix, second: Matrix, factor = 1): Matrix {
  return first.map((row, y) => row.map((value, x) => value + factor * second[y][x]));
}

function addTo(sums: number[], values: number[], factor: number): void {
  if (factor !== 0) for (let index = 0; index < sums.length; index++) sums[index] += factor * values[index];
}

function multiply(left: Matrix, right: Matrix): Matrix {
  return left.map((row) => {
    const sums = right[0].map(() => 0);
    row.forEach((factor, inner) => addTo(sums, right[inner], factor));
    return sums;
  });
}

export function product(...factors: Matrix[]): Matrix {
  return factors.reduce(multiply);
}

/** The X for which `square` X is `right`, by elimination. Ours are diagonally dominant or positive definite. */
export function divide(square: Matrix, right: Matrix): Matrix {
  const rows = square.map((row, y) => [...row, ...right[y]]);
  for (let pivot = 0; pivot < rows.length; pivot++) {
    const scaled = rows[pivot].map((value) => value / rows[pivot][pivot]);
    rows.forEach((row) => addTo(row, scaled, -row[pivot]));
    rows[pivot] = scaled;
  }
  return rows.map((row) => row.slice(square.length));
}
