/** Remembers a function's result for each argument; for an object, as long as the object lives. */
export function memoize<K extends object | string | number, V>(compute: (key: K) => V): (key: K) => V {
  const byValue = new Map<K, V>();
  const byIdentity = new WeakMap<K & object, V>();
  return (key) => {
    const known = (typeof key === "object" ? byIdentity : byValue) as Map<K, V>;
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}
