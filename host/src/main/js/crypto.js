import { fromHost, viewOf } from "./bytes.js";
import { DOMException } from "./encoding.js";
import { host } from "./host.js";
import { bundled } from "./loader.js";

const MAX_RANDOM_BYTES = 65536;

/** @type {(count: number) => Uint8Array<ArrayBuffer>} */
export const randomBytes = (count) => fromHost(host.randomBytes(count));

export class Crypto {
  get subtle() {
    return bundled("subtle.js").subtle;
  }

  randomUUID() {
    return host.id("UUID");
  }

  /** @param {ArrayBufferView} array */
  getRandomValues(array) {
    if (!ArrayBuffer.isView(array) || /Float|DataView/.test(array.constructor.name))
      throw new DOMException("getRandomValues takes an array of integers, such as a Uint8Array", "TypeMismatchError");
    if (array.byteLength > MAX_RANDOM_BYTES)
      throw new DOMException(`getRandomValues fills at most ${MAX_RANDOM_BYTES} bytes`, "QuotaExceededError");
    viewOf(array).set(randomBytes(array.byteLength));
    return array;
  }

  get [Symbol.toStringTag]() {
    return "Crypto";
  }
}

export const crypto = new Crypto();
