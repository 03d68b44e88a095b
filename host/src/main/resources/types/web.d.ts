// The part of the web's globals that scripts have.

declare namespace Basil {
  type Bytes = ArrayBufferLike | ArrayBufferView;
  type Pairs = Iterable<readonly unknown[]> | Record<string, unknown>;
  type Content = string | Bytes | URLSearchParams | Blob | FormData | AsyncIterable<string | Bytes> | null;
  type Listener = ((event: any) => unknown) | { handleEvent(event: any): unknown };
  type EventOptions = { bubbles?: boolean; cancelable?: boolean; composed?: boolean };
  type UrlComponent = "protocol" | "username" | "password" | "hostname" | "port" | "pathname" | "search" | "hash";
  type UrlInput = string | URL | Partial<Record<UrlComponent | "baseURL", string>>;
  type UrlMatch = { input: string; groups: Record<string, string | undefined> };

  class PairList<Value = string> {
    append(name: string, value: unknown): void;
    set(name: string, value: unknown): void;
    delete(name: string, value?: unknown): void;
    get(name: string): Value | null;
    getAll(name: string): Value[];
    has(name: string, value?: unknown): boolean;
    entries(): IterableIterator<[string, Value]>;
    keys(): IterableIterator<string>;
    values(): IterableIterator<Value>;
    forEach(visit: (value: Value, name: string, list: this) => void): void;
    [Symbol.iterator](): IterableIterator<[string, Value]>;
  }

  class Body {
    readonly headers: Headers;
    readonly body: ReadableStream<Uint8Array> | null;
    readonly bodyUsed: boolean;
    text(): Promise<string>;
    json(): Promise<any>;
    bytes(): Promise<Uint8Array>;
    arrayBuffer(): Promise<ArrayBuffer>;
    blob(): Promise<Blob>;
    formData(): Promise<FormData>;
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

declare class Blob {
  constructor(parts?: Iterable<string | Basil.Bytes | Blob>, options?: { type?: string });
  readonly size: number;
  readonly type: string;
  slice(start?: number, end?: number, type?: string): Blob;
  text(): Promise<string>;
  bytes(): Promise<Uint8Array>;
  arrayBuffer(): Promise<ArrayBuffer>;
  stream(): ReadableStream<Uint8Array>;
}

declare class File extends Blob {
  constructor(
    parts: Iterable<string | Basil.Bytes | Blob>,
    name: string,
    options?: { type?: string; lastModified?: number },
  );
  readonly name: string;
  readonly lastModified: number;
}

declare class FormData extends Basil.PairList<string | File> {
  append(name: string, value: unknown, filename?: string): void;
  set(name: string, value: unknown, filename?: string): void;
}

interface RequestInit {
  method?: string;
  headers?: Basil.Pairs;
  body?: Basil.Content;
  redirect?: "follow" | "manual" | "error";
  signal?: AbortSignal | null;
  duplex?: "half";
}

declare class Request extends Basil.Body {
  constructor(input: string | URL | Request, init?: RequestInit);
  readonly url: string;
  readonly method: string;
  readonly redirect: "follow" | "manual" | "error";
  readonly signal: AbortSignal;
  clone(): Request;
}

interface ResponseInit {
  status?: number;
  statusText?: string;
  headers?: Basil.Pairs;
}

/** A handler may return one. A body that is held whole can be read again. */
declare class Response extends Basil.Body {
  constructor(body?: Basil.Content, init?: ResponseInit);
  static json(value: unknown, init?: ResponseInit): Response;
  static redirect(url: string | URL, status?: number): Response;
  static error(): Response;
  readonly ok: boolean;
  readonly status: number;
  readonly statusText: string;
  readonly type: "default" | "basic" | "error";
  readonly url: string;
  readonly redirected: boolean;
  clone(): Response;
}

/** Resolves at the headers. It rejects with a TypeError when it fails, or passes `limits.fetch_time`. */
declare function fetch(
  input: string | URL | Request,
  init?: RequestInit & {
    /** In milliseconds, and at most `limits.fetch_time`. */
    timeout?: number;
  },
): Promise<Response>;

declare class Event {
  constructor(type: string, options?: Basil.EventOptions);
  readonly type: string;
  readonly target: EventTarget | null;
  readonly currentTarget: EventTarget | null;
  readonly cancelable: boolean;
  readonly defaultPrevented: boolean;
  readonly returnValue: boolean;
  readonly timeStamp: number;
  preventDefault(): void;
  stopPropagation(): void;
  stopImmediatePropagation(): void;
}

declare class CustomEvent<T = any> extends Event {
  constructor(type: string, options?: Basil.EventOptions & { detail?: T });
  readonly detail: T;
}

declare class MessageEvent<T = any> extends Event {
  constructor(type: string, options?: Basil.EventOptions & { data?: T; origin?: string; lastEventId?: string });
  readonly data: T;
  readonly origin: string;
  readonly lastEventId: string;
}

declare class ErrorEvent extends Event {
  constructor(type: string, options?: Basil.EventOptions & { message?: string; error?: unknown });
  readonly message: string;
  readonly error: any;
}

declare class PromiseRejectionEvent extends Event {
  constructor(type: string, options: Basil.EventOptions & { promise: Promise<unknown>; reason?: unknown });
  readonly promise: Promise<unknown>;
  readonly reason: any;
}

declare class EventTarget {
  addEventListener(
    type: string,
    listener: Basil.Listener | null,
    options?: boolean | { capture?: boolean; once?: boolean; signal?: AbortSignal },
  ): void;
  removeEventListener(type: string, listener: Basil.Listener | null, options?: boolean | { capture?: boolean }): void;
  dispatchEvent(event: Event): boolean;
}

/** Writes the error to the log. */
declare function reportError(error: unknown): void;

declare class MessagePort extends EventTarget {
  onmessage: ((event: MessageEvent) => void) | null;
  postMessage(message: unknown, options?: ArrayBuffer[] | { transfer?: ArrayBuffer[] }): void;
  start(): void;
  close(): void;
}

declare class MessageChannel {
  readonly port1: MessagePort;
  readonly port2: MessagePort;
}

interface URLPattern extends Readonly<Record<Basil.UrlComponent, string>> {}
declare class URLPattern {
  constructor(pattern?: Basil.UrlInput, options?: { ignoreCase?: boolean });
  constructor(pattern: string, baseURL: string | URL, options?: { ignoreCase?: boolean });
  readonly hasRegExpGroups: boolean;
  test(url?: Basil.UrlInput, baseURL?: string): boolean;
  exec(
    url?: Basil.UrlInput,
    baseURL?: string,
  ): (Record<Basil.UrlComponent, Basil.UrlMatch> & { inputs: Basil.UrlInput[] }) | null;
}

declare class AbortSignal extends EventTarget {
  static abort(reason?: unknown): AbortSignal;
  static any(signals: Iterable<AbortSignal>): AbortSignal;
  static timeout(millis: number): AbortSignal;
  readonly aborted: boolean;
  readonly reason: any;
  onabort: ((event: Event) => void) | null;
  throwIfAborted(): void;
}

declare class AbortController {
  readonly signal: AbortSignal;
  abort(reason?: unknown): void;
}

declare class DOMException extends Error {
  constructor(message?: string, name?: string);
  readonly code: number;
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

declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  decode(bytes?: Basil.Bytes, options?: { stream?: boolean }): string;
}

declare function atob(base64: string): string;
declare function btoa(latin1: string): string;
declare function structuredClone<T>(value: T, options?: { transfer?: ArrayBuffer[] }): T;

declare class Performance extends EventTarget {
  readonly timeOrigin: number;
  now(): number;
  toJSON(): { timeOrigin: number };
}

declare var performance: Performance;
declare var navigator: { readonly userAgent: string };
declare var self: typeof globalThis;
