import { toUtf8 } from "./encoding.js";
import { streams } from "./loader.js";
import { TextDecoder } from "./text-decoder.js";

/** @typedef {{ enqueue(chunk: unknown): void }} Controller */

/**
 * Returns a TransformStream that passes on whatever `convert` and, at the end, `finish` return, unless that is empty.
 * @type {(convert: (chunk: any) => { length: number }, finish: () => { length: number }) => { readable: unknown, writable: unknown }}
 */
function converting(convert, finish) {
  /** @type {(controller: Controller, output: { length: number }) => void} */
  const pass = (controller, output) => {
    if (output.length > 0) controller.enqueue(output);
  };
  return new (streams().TransformStream)({
    transform: (/** @type {unknown} */ chunk, /** @type {Controller} */ controller) => pass(controller, convert(chunk)),
    flush: (/** @type {Controller} */ controller) => pass(controller, finish()),
  });
}

export class TextEncoderStream {
  encoding = "utf-8";

  constructor() {
    // A chunk may end in the first half of a surrogate pair, which then waits for the second.
    let half = "";
    const { readable, writable } = converting(
      (chunk) => {
        const text = half + String(chunk);
        half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
        return toUtf8(half ? text.slice(0, -1) : text);
      },
      () => toUtf8(half),
    );
    this.readable = readable;
    this.writable = writable;
  }
}

export class TextDecoderStream {
  /** @param {ConstructorParameters<typeof TextDecoder>} settings */
  constructor(...settings) {
    const decoder = new TextDecoder(...settings);
    const { readable, writable } = converting(
      (chunk) => decoder.decode(chunk ?? null, { stream: true }),
      () => decoder.decode(),
    );
    this.encoding = decoder.encoding;
    this.fatal = decoder.fatal;
    this.ignoreBOM = decoder.ignoreBOM;
    this.readable = readable;
    this.writable = writable;
  }
}
