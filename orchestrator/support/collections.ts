/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** For plain JSON. The order of a map's keys does not count. */
export function isSameData(a: unknown, b: unknown): boolean {
  if (a === b || typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const [these, those] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  const keys = Object.keys(these);
  return keys.length === Object.keys(those).length && keys.every((key) => isSameData(these[key], those[key]));
}
