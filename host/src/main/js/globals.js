import { console } from "./console.js";
import { atob, btoa, DOMException } from "./encoding.js";
import { timers } from "./events.js";
import { bundled, defineLazily, streams } from "./loader.js";
import { Headers, URLSearchParams } from "./pairs.js";
import { Response } from "./web-response.js";

/** The globals that each module gives. A module is evaluated when one of them is first read. */
const MODULES = {
  "abort.js": ["AbortController", "AbortSignal"],
  "blob.js": ["Blob", "File"],
  "clone.js": ["structuredClone"],
  "compression.js": ["CompressionStream", "DecompressionStream"],
  "crypto.js": ["Crypto", "crypto"],
  "crypto-keys.js": ["CryptoKey"],
  "event-target.js": [
    "CustomEvent",
    "ErrorEvent",
    "Event",
    "EventTarget",
    "MessageEvent",
    "PromiseRejectionEvent",
    "reportError",
  ],
  "fetch.js": ["fetch"],
  "form-data.js": ["FormData"],
  "message-channel.js": ["MessageChannel", "MessagePort"],
  "performance.js": ["Performance"],
  "subtle.js": ["SubtleCrypto"],
  "text-decoder.js": ["TextDecoder"],
  "text-streams.js": ["TextDecoderStream", "TextEncoderStream"],
  "url.js": ["URL"],
  "url-pattern.js": ["URLPattern"],
  "web-request.js": ["Request"],
  "web-socket.js": ["WebSocket"],
};

const STREAMS = [
  "ByteLengthQueuingStrategy",
  "CountQueuingStrategy",
  "ReadableByteStreamController",
  "ReadableStream",
  "ReadableStreamBYOBReader",
  "ReadableStreamBYOBRequest",
  "ReadableStreamDefaultController",
  "ReadableStreamDefaultReader",
  "TransformStream",
  "TransformStreamDefaultController",
  "WritableStream",
  "WritableStreamDefaultController",
  "WritableStreamDefaultWriter",
];

/** Adds Basil's globals to those of the engine, which has TextEncoder and performance. */
export function defineGlobals() {
  Object.assign(globalThis, timers, {
    DOMException,
    Headers,
    Response,
    URLSearchParams,
    atob,
    btoa,
    console,
    navigator: { userAgent: "Basil" },
    self: globalThis,
  });
  const clock = performance;
  defineLazily(globalThis, "performance", () => new (bundled("performance.js").Performance)(clock));
  for (const [module, names] of Object.entries(MODULES)) {
    for (const name of names) defineLazily(globalThis, name, () => bundled(module)[name]);
  }
  for (const name of STREAMS) defineLazily(globalThis, name, () => streams()[name]);
}
