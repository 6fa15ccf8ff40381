/** Keeps so many of a function's latest results, by its arguments as JSON. Nobody may change them. */
export function memo<A extends unknown[], T>(kept: number, make: (...key: A) => T): (...key: A) => T {
  const known = new Map<string, T>();
  return (...key) => {
    const text = JSON.stringify(key);
    const value = known.get(text) ?? make(...key);
    known.delete(text);
    known.set(text, value);
    if (known.size > kept) known.delete(known.keys().next().value!);
    return value;
  };
}
