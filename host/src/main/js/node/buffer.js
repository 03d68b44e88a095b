// node:buffer is the package `buffer`, with its encodings and its loops over bytes replaced by fast ones.
import { fromBytes, isBytes, toBytes, viewOf } from "../bytes.js";
import { encodingOf, isEncoding } from "./encodings.js";
import { library } from "./require.js";

const web = /** @type {any} */ (globalThis);
const buffer = library("buffer/index.js");

export const { Buffer } = buffer;
const { from, byteLength } = Buffer;

/** @type {(value: any, encoding?: any, length?: number) => any} */
Buffer.from = (value, encoding, length) =>
  typeof value === "string"
    ? Object.setPrototypeOf(encodingOf(typeof encoding === "string" && encoding).encode(value), Buffer.prototype)
    : from(value, encoding, length);

/** @type {(value: any, encoding?: string) => number} */
Buffer.byteLength = (value, encoding) =>
  typeof value === "string" ? encodingOf(isEncoding(encoding) && encoding).encode(value).length : byteLength(value);

Buffer.isEncoding = isEncoding;

/** @type {(this: Uint8Array, encoding?: string, start?: number, end?: number) => string} */
Buffer.prototype.toString = function (encoding, start = 0, end = Number.POSITIVE_INFINITY) {
  const whole = new Uint8Array(this.buffer, this.byteOffset, this.length);
  return encodingOf(encoding).decode(whole.subarray(Math.max(0, start), Math.max(0, end)));
};

/** @type {(this: Uint8Array, text: string, ...rest: any[]) => number} */
Buffer.prototype.write = function (text, ...rest) {
  const encoding = encodingOf(rest.find((value) => typeof value === "string"));
  const [offset = 0, length = this.length] = rest.filter((value) => typeof value !== "string");
  if (offset < 0 || offset > this.length) throw new RangeError("Attempt to write outside buffer bounds");
  const bytes = encoding.encode(text);
  let count = Math.min(bytes.length, length, this.length - offset);
  // A character that does not fit whole is left out.
  while (encoding === encodingOf("utf8") && count < bytes.length && (bytes[count] & 0xc0) === 0x80) count--;
  this.set(bytes.subarray(0, count), offset);
  return count;
};

/** @type {(this: Uint8Array, value: unknown, ...rest: any[]) => Uint8Array} */
Buffer.prototype.fill = function (value, ...rest) {
  const [start = 0, end = this.length] = rest.filter((given) => typeof given !== "string");
  if (start < 0 || end > this.length) throw new RangeError("Out of range index");
  const encoding = rest.find((given) => typeof given === "string");
  const pattern =
    typeof value === "string" || isBytes(value) ? toBinary(value, encoding) : String.fromCharCode(Number(value) & 255);
  const length = Math.max(0, end - start);
  this.set(toBytes("".padEnd(length, pattern || "\0")), Math.min(start, this.length));
  return this;
};

/** @type {(a: Uint8Array, b: Uint8Array) => number} */
Buffer.compare = (a, b) => {
  if (!(a instanceof Uint8Array && b instanceof Uint8Array)) throw new TypeError("Only Buffers can be compared");
  const [left, right] = [fromBytes(a), fromBytes(b)];
  return left === right ? 0 : left < right ? -1 : 1;
};

for (const name of Object.keys(Buffer.prototype).filter((method) => method.includes("BigUInt"))) {
  Buffer.prototype[name.replace("UInt", "Uint")] = Buffer.prototype[name];
}

/**
 * Returns the bytes of text, or a view of any other kind of bytes.
 * @type {(data: any, encoding?: string) => Uint8Array}
 */
export function bytesOf(data, encoding) {
  if (typeof data === "string") return encodingOf(encoding === "buffer" ? "" : encoding).encode(data);
  if (isBytes(data)) return viewOf(data);
  const error = new TypeError(`Expected a string, Buffer, typed array or DataView, not ${typeof data}`);
  throw Object.assign(error, { code: "ERR_INVALID_ARG_TYPE" });
}

/**
 * Returns text or bytes as a string with one byte in each character.
 * @type {(data: unknown, encoding?: string) => string}
 */
export const toBinary = (data, encoding) => fromBytes(bytesOf(data, encoding));

/**
 * Returns bytes from Java as a Buffer or, given an encoding, as text.
 * @type {(binary: string, encoding?: string) => any}
 */
export function fromBinary(binary, encoding) {
  const bytes = Object.setPrototypeOf(toBytes(binary), Buffer.prototype);
  return encoding && encoding !== "buffer" ? bytes.toString(encoding) : bytes;
}

export default Object.defineProperties(
  Object.assign(buffer, { constants: { MAX_LENGTH: buffer.kMaxLength, MAX_STRING_LENGTH: 2 ** 29 - 24 } }),
  Object.fromEntries(["atob", "btoa", "Blob", "File"].map((name) => [name, { get: () => web[name] }])),
);
