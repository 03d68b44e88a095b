// The part of the web's globals that scripts have.

declare namespace Basil {
  type Bytes = ArrayBufferLike | ArrayBufferView;
  type Pairs = Iterable<readonly unknown[]> | Record<string, unknown>;
  type Content = string | Bytes | URLSearchParams | null;
  type Algorithm<Name extends string> = Name | { name: Name };
  type Hash = Algorithm<"SHA-1" | "SHA-256" | "SHA-384" | "SHA-512">;
  type AbortListener = (event: { type: "abort"; target: AbortSignal }) => void;

  class PairList {
    append(name: string, value: unknown): void;
    set(name: string, value: unknown): void;
    delete(name: string, value?: unknown): void;
    get(name: string): string | null;
    getAll(name: string): string[];
    has(name: string, value?: unknown): boolean;
    entries(): IterableIterator<[string, string]>;
    keys(): IterableIterator<string>;
    values(): IterableIterator<string>;
    forEach(visit: (value: string, name: string, list: this) => void): void;
    [Symbol.iterator](): IterableIterator<[string, string]>;
  }

  interface Key {
    readonly type: "secret";
    readonly extractable: boolean;
    readonly usages: string[];
    readonly algorithm: { name: "HMAC"; hash: { name: string } };
  }
}

declare class URLSearchParams extends Basil.PairList {
  constructor(given?: string | Basil.Pairs);
  readonly size: number;
  sort(): void;
  toString(): string;
}

declare class URL {
  constructor(url: string | URL, base?: string | URL);
  static parse(url: string | URL, base?: string | URL): URL | null;
  static canParse(url: string | URL, base?: string | URL): boolean;
  href: string;
  readonly origin: string;
  protocol: string;
  username: string;
  password: string;
  host: string;
  hostname: string;
  port: string;
  pathname: string;
  search: string;
  readonly searchParams: URLSearchParams;
  hash: string;
  toString(): string;
  toJSON(): string;
}

declare class Headers extends Basil.PairList {
  constructor(given?: Basil.Pairs);
  getSetCookie(): string[];
}

/** Its body is held whole, and can be read again. A handler may return one. */
declare class Response {
  constructor(body?: Basil.Content, init?: { status?: number; statusText?: string; headers?: Basil.Pairs });
  static json(value: unknown, init?: { status?: number; headers?: Basil.Pairs }): Response;
  readonly ok: boolean;
  readonly status: number;
  readonly statusText: string;
  readonly headers: Headers;
  readonly url: string;
  readonly redirected: boolean;
  clone(): Response;
  text(): Promise<string>;
  json(): Promise<any>;
  bytes(): Promise<Uint8Array>;
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** Rejects with a TypeError when it fails, or passes `limits.fetch` or `limits.fetch_time`. */
declare function fetch(
  url: string | URL,
  init?: {
    method?: string;
    headers?: Basil.Pairs;
    body?: Basil.Content;
    redirect?: "follow" | "manual" | "error";
    signal?: AbortSignal;
    /** In milliseconds, and at most `limits.fetch_time`. */
    timeout?: number;
  },
): Promise<Response>;

declare class AbortSignal {
  static abort(reason?: unknown): AbortSignal;
  static any(signals: Iterable<AbortSignal>): AbortSignal;
  static timeout(millis: number): AbortSignal;
  readonly aborted: boolean;
  readonly reason: any;
  onabort: Basil.AbortListener | null;
  addEventListener(type: "abort", listener: Basil.AbortListener, options?: object): void;
  removeEventListener(type: "abort", listener: Basil.AbortListener): void;
  throwIfAborted(): void;
}

declare class AbortController {
  readonly signal: AbortSignal;
  abort(reason?: unknown): void;
}

declare class DOMException extends Error {
  constructor(message?: string, name?: string);
}

/** A timer that is still set when the handler answers never fires. */
declare function setTimeout(work: (...values: any[]) => void, millis?: number, ...values: unknown[]): number;
declare function setInterval(work: (...values: any[]) => void, millis?: number, ...values: unknown[]): number;
declare function clearTimeout(id: number | undefined): void;
declare function clearInterval(id: number | undefined): void;
declare function queueMicrotask(work: () => void): void;

declare class TextEncoder {
  readonly encoding: "utf-8";
  encode(text?: string): Uint8Array;
  encodeInto(text: string, target: Uint8Array): { read: number; written: number };
}

/** Reads UTF-8 and UTF-16. */
declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  decode(bytes?: Basil.Bytes, options?: { stream?: boolean }): string;
}

declare function atob(base64: string): string;
declare function btoa(latin1: string): string;
declare function structuredClone<T>(value: T): T;

declare var crypto: {
  randomUUID(): string;
  getRandomValues<T extends ArrayBufferView>(integers: T): T;
  readonly subtle: {
    digest(hash: Basil.Hash, data: Basil.Bytes): Promise<ArrayBuffer>;
    importKey(
      format: "raw",
      secret: Basil.Bytes,
      algorithm: { name: "HMAC"; hash: Basil.Hash },
      extractable: boolean,
      usages: readonly ("sign" | "verify")[],
    ): Promise<Basil.Key>;
    sign(algorithm: Basil.Algorithm<"HMAC">, key: Basil.Key, data: Basil.Bytes): Promise<ArrayBuffer>;
    /** Takes as long wherever the signature differs. */
    verify(algorithm: Basil.Algorithm<"HMAC">, key: Basil.Key, mac: Basil.Bytes, data: Basil.Bytes): Promise<boolean>;
  };
};

declare var performance: { now(): number };
declare var self: typeof globalThis;
