// The web's streams.

declare namespace Basil {
  type Strategy<T> = { highWaterMark?: number; size?(chunk: T): number };
  type PipeOptions = { preventAbort?: boolean; preventCancel?: boolean; preventClose?: boolean; signal?: AbortSignal };
  type ReadResult<T> = { done: false; value: T } | { done: true; value?: undefined };
  type CompressionFormat = "gzip" | "deflate" | "deflate-raw";

  class StreamPair<In, Out> {
    readonly writable: WritableStream<In>;
    readonly readable: ReadableStream<Out>;
  }
}

declare class ReadableStream<T = any> {
  constructor(
    source?: {
      type?: "bytes";
      start?(controller: ReadableStreamDefaultController<T>): unknown;
      pull?(controller: ReadableStreamDefaultController<T>): unknown;
      cancel?(reason: any): unknown;
    },
    strategy?: Basil.Strategy<T>,
  );
  static from<T>(chunks: Iterable<T> | AsyncIterable<T>): ReadableStream<T>;
  readonly locked: boolean;
  cancel(reason?: unknown): Promise<void>;
  getReader(): ReadableStreamDefaultReader<T>;
  getReader(options: { mode: "byob" }): ReadableStreamBYOBReader;
  pipeThrough<Out>(pair: Basil.StreamPair<T, Out>, options?: Basil.PipeOptions): ReadableStream<Out>;
  pipeTo(destination: WritableStream<T>, options?: Basil.PipeOptions): Promise<void>;
  tee(): [ReadableStream<T>, ReadableStream<T>];
  values(options?: { preventCancel?: boolean }): AsyncIterableIterator<T>;
  [Symbol.asyncIterator](): AsyncIterableIterator<T>;
}

declare class ReadableStreamDefaultController<T = any> {
  readonly desiredSize: number | null;
  enqueue(chunk: T): void;
  close(): void;
  error(reason?: unknown): void;
}

declare class ReadableStreamDefaultReader<T = any> {
  constructor(stream: ReadableStream<T>);
  readonly closed: Promise<void>;
  read(): Promise<Basil.ReadResult<T>>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}

declare class ReadableStreamBYOBReader {
  constructor(stream: ReadableStream<Uint8Array>);
  readonly closed: Promise<void>;
  read<View extends ArrayBufferView>(view: View, options?: { min?: number }): Promise<Basil.ReadResult<View>>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}

declare class WritableStream<T = any> {
  constructor(
    sink?: {
      start?(controller: WritableStreamDefaultController): unknown;
      write?(chunk: T, controller: WritableStreamDefaultController): unknown;
      close?(): unknown;
      abort?(reason: any): unknown;
    },
    strategy?: Basil.Strategy<T>,
  );
  readonly locked: boolean;
  abort(reason?: unknown): Promise<void>;
  close(): Promise<void>;
  getWriter(): WritableStreamDefaultWriter<T>;
}

declare class WritableStreamDefaultController {
  readonly signal: AbortSignal;
  error(reason?: unknown): void;
}

declare class WritableStreamDefaultWriter<T = any> {
  constructor(stream: WritableStream<T>);
  readonly closed: Promise<void>;
  readonly ready: Promise<void>;
  readonly desiredSize: number | null;
  write(chunk: T): Promise<void>;
  close(): Promise<void>;
  abort(reason?: unknown): Promise<void>;
  releaseLock(): void;
}

declare class TransformStream<In = any, Out = any> extends Basil.StreamPair<In, Out> {
  constructor(
    transformer?: {
      start?(controller: TransformStreamDefaultController<Out>): unknown;
      transform?(chunk: In, controller: TransformStreamDefaultController<Out>): unknown;
      flush?(controller: TransformStreamDefaultController<Out>): unknown;
      cancel?(reason: any): unknown;
    },
    writableStrategy?: Basil.Strategy<In>,
    readableStrategy?: Basil.Strategy<Out>,
  );
}

declare class TransformStreamDefaultController<T = any> {
  readonly desiredSize: number | null;
  enqueue(chunk: T): void;
  error(reason?: unknown): void;
  terminate(): void;
}

declare class CountQueuingStrategy {
  constructor(options: { highWaterMark: number });
  readonly highWaterMark: number;
  size(): number;
}

declare class ByteLengthQueuingStrategy {
  constructor(options: { highWaterMark: number });
  readonly highWaterMark: number;
  size(chunk: ArrayBufferView): number;
}

declare class TextEncoderStream extends Basil.StreamPair<string, Uint8Array> {
  readonly encoding: "utf-8";
}

declare class TextDecoderStream extends Basil.StreamPair<Basil.Bytes, string> {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
}

declare class CompressionStream extends Basil.StreamPair<Basil.Bytes, Uint8Array> {
  constructor(format: Basil.CompressionFormat);
}

declare class DecompressionStream extends Basil.StreamPair<Basil.Bytes, Uint8Array> {
  constructor(format: Basil.CompressionFormat);
}
