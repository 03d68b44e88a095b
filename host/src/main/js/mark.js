/** Its constructor returns its argument, so that a subclass adds its private field to that existing object. */
class Existing {
  /** @param {object} target */
  constructor(target) {
    // biome-ignore lint/correctness/noConstructorReturn: this is how a private field gets onto another object
    return target;
  }
}

/**
 * Creates a hidden slot that can be attached to any object. Neither JSON nor a script can see or forge its value, and
 * it costs less than a WeakMap.
 * @template T
 * @returns {{ set<O extends object>(target: O, note: T): O, get(target: unknown): T | undefined }}
 */
export function mark() {
  return class Mark extends Existing {
    /** @type {T | undefined} */
    #note;

    /** @type {<O extends object>(target: O, note: T) => O} */
    static set(target, note) {
      (#note in target ? /** @type {Mark} */ (target) : new Mark(target)).#note = note;
      return target;
    }

    /** @param {unknown} target */
    static get(target) {
      const isObject = (typeof target === "object" && target !== null) || typeof target === "function";
      return isObject && #note in target ? target.#note : undefined;
    }
  };
}
