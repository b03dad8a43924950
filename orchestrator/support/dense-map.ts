// Maps that share their keys, as the routers of a network share their prefixes. Each key gets a number once, and each map
// is then only an array. That takes a fifth of the memory of a Map, and a lookup has one cache miss in place of three.

const PAGE_BITS = 7;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Numbers keys from 0, in the order in which they first come. */
export class Numbering {
  readonly keys: string[] = [];
  private readonly numbers = new Map<string, number>();
  // One key is often looked up in many maps, one after another.
  private lastKey: string | undefined;
  private lastNumber = 0;

  find(key: string): number | undefined {
    if (key === this.lastKey) return this.lastNumber;
    const number = this.numbers.get(key);
    if (number === undefined) return undefined;
    this.lastKey = key;
    return (this.lastNumber = number);
  }

  add(key: string): number {
    const known = this.find(key);
    if (known !== undefined) return known;
    this.numbers.set(key, this.keys.length);
    return this.keys.push(key) - 1;
  }
}

/** It lists its entries in the order of their numbers. */
export class DenseMap<Value> implements ReadonlyMap<string, Value> {
  size = 0;
  /** In pages, so that a map with few of the keys stays small. */
  private readonly pages: ((Value | undefined)[] | undefined)[] = [];

  constructor(private readonly numbering: Numbering) {}

  get(key: string): Value | undefined {
    const number = this.numbering.find(key);
    return number === undefined ? undefined : this.pages[number >> PAGE_BITS]?.[number % PAGE_SIZE];
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  /** Setting undefined deletes the entry. */
  set(key: string, value: Value | undefined): void {
    const number = this.numbering.add(key);
    const page = (this.pages[number >> PAGE_BITS] ??= new Array<Value | undefined>(PAGE_SIZE).fill(undefined));
    this.size += Number(value !== undefined) - Number(page[number % PAGE_SIZE] !== undefined);
    page[number % PAGE_SIZE] = value;
  }

  /** The quick way to visit every entry. */
  forEach(visit: (value: Value, key: string, map: this) => void): void {
    const { keys } = this.numbering;
    this.pages.forEach((page, pageNumber) => {
      for (let at = 0; page && at < PAGE_SIZE; at++) {
        const value = page[at];
        if (value !== undefined) visit(value, keys[pageNumber * PAGE_SIZE + at] ?? '', this);
      }
    });
  }

  entries(): MapIterator<[string, Value]> {
    return this.list((value, key): [string, Value] => [key, value]).values();
  }

  keys(): MapIterator<string> {
    return this.list((_, key) => key).values();
  }

  values(): MapIterator<Value> {
    return this.list((value) => value).values();
  }

  [Symbol.iterator](): MapIterator<[string, Value]> {
    return this.entries();
  }

  private list<Item>(itemOf: (value: Value, key: string) => Item): Item[] {
    const items: Item[] = [];
    this.forEach((value, key) => items.push(itemOf(value, key)));
    return items;
  }
}
