// The globals of Node that scripts have. Its built-in modules can be imported, and are not typed.

interface Buffer extends Uint8Array<ArrayBuffer> {
  toString(encoding?: Basil.BufferEncoding, start?: number, end?: number): string;
  write(text: string, offset?: number, encoding?: Basil.BufferEncoding): number;
  subarray(start?: number, end?: number): Buffer;
  slice(start?: number, end?: number): Buffer;
  equals(other: Uint8Array): boolean;
  compare(other: Uint8Array): -1 | 0 | 1;
  copy(target: Uint8Array, targetStart?: number, start?: number, end?: number): number;
  [accessor: `read${string}` | `write${"U" | "Int" | "Big" | "Float" | "Double"}${string}`]: (...values: any[]) => any;
}

declare namespace Basil {
  type BufferEncoding = "utf8" | "utf-8" | "utf16le" | "latin1" | "binary" | "ascii" | "base64" | "base64url" | "hex";
}

declare var Buffer: {
  prototype: Buffer;
  from(text: string, encoding?: Basil.BufferEncoding): Buffer;
  from(bytes: ArrayLike<number> | ArrayBufferLike, offset?: number, length?: number): Buffer;
  alloc(size: number, fill?: string | number | Uint8Array): Buffer;
  concat(parts: readonly Uint8Array[], length?: number): Buffer;
  byteLength(value: string | ArrayBufferView | ArrayBufferLike, encoding?: Basil.BufferEncoding): number;
  isBuffer(value: unknown): value is Buffer;
};

declare var process: {
  /** A copy of the `env:` map of basil.yaml. */
  env: Record<string, string | undefined>;
  nextTick<Values extends unknown[]>(work: (...values: Values) => void, ...values: Values): void;
};

declare function setImmediate<Values extends unknown[]>(work: (...values: Values) => void, ...values: Values): number;
declare function clearImmediate(id: number): void;

declare module "node:*";
