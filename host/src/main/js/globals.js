import { AbortController, AbortSignal } from "./abort.js";
import { structuredClone } from "./clone.js";
import { console } from "./console.js";
import { crypto } from "./crypto.js";
import { atob, btoa, DOMException } from "./encoding.js";
import { timers } from "./events.js";
import { fetch, Response } from "./fetch.js";
import { Headers, URLSearchParams } from "./pairs.js";
import { URL } from "./url.js";

/** The globals that Basil adds for scripts. The engine itself adds TextEncoder, TextDecoder and performance. */
export const globals = {
  ...timers,
  AbortController,
  AbortSignal,
  DOMException,
  Headers,
  Response,
  URL,
  URLSearchParams,
  atob,
  btoa,
  console,
  crypto,
  fetch,
  structuredClone,
  self: globalThis,
};
