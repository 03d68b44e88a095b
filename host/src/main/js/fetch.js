import { fromUtf8, toUtf8 } from "./encoding.js";
import { expectEvent, forget } from "./events.js";
import { host } from "./host.js";
import { fromBytes, toBytes } from "./json.js";
import { Headers, URLSearchParams } from "./pairs.js";
import { URL } from "./url.js";

/** @typedef {{ method?: string, headers?: unknown, body?: unknown, redirect?: string, timeout?: number, signal?: import("./abort.js").AbortSignal }} Init */

/**
 * A body as one byte to a character. Its type goes in the headers, unless they have one.
 * @type {(body: unknown, headers: Headers) => string | null}
 */
function binary(body, headers) {
  if (body === null || body === undefined) return null;
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return fromBytes(body);
  const form = body instanceof URLSearchParams;
  if (typeof body === "object" && !form)
    throw new TypeError("A body is text, bytes or URLSearchParams. Use JSON.stringify for an object.");
  if (!headers.has("content-type"))
    headers.set("content-type", `${form ? "application/x-www-form-urlencoded" : "text/plain"};charset=UTF-8`);
  return fromBytes(toUtf8(String(body)));
}

export class Response {
  /** @type {string | null} */
  #body;
  url = "";
  redirected = false;

  /**
   * @param {unknown} [body]
   * @param {{ status?: number, statusText?: string, headers?: unknown }} init
   */
  constructor(body, init = {}) {
    this.status = init.status ?? 200;
    this.statusText = init.statusText ?? "";
    this.headers = new Headers(init.headers);
    this.#body = binary(body, this.headers);
  }

  /** @type {(value: unknown, init?: { status?: number, headers?: unknown }) => Response} */
  static json(value, init = {}) {
    const headers = new Headers(init.headers);
    if (!headers.has("content-type")) headers.set("content-type", "application/json");
    return new Response(JSON.stringify(value), { ...init, headers });
  }

  /**
   * What Java's WebFunctions received: a line of JSON, and then the body.
   * @type {(payload: string, origin: string) => Response}
   */
  static received(payload, origin) {
    const end = payload.indexOf("\n");
    const { error, url, redirected, ...init } = JSON.parse(payload.slice(0, end));
    if (error) throw new TypeError(`fetch of ${origin} failed: ${error}`);
    const response = Object.assign(new Response(null, init), { url, redirected });
    response.#body = payload.slice(end + 1);
    return response;
  }

  /** @param {Response} response */
  static contentOf(response) {
    return toBytes(response.#body ?? "");
  }

  get ok() {
    return this.status >= 200 && this.status < 300;
  }

  clone() {
    return Object.assign(new Response(Response.contentOf(this), this), { url: this.url });
  }

  async bytes() {
    return Response.contentOf(this);
  }

  async arrayBuffer() {
    return Response.contentOf(this).buffer;
  }

  async text() {
    return fromUtf8(Response.contentOf(this));
  }

  async json() {
    return JSON.parse(await this.text());
  }
}

/** @type {(address: unknown, init?: Init) => Promise<Response>} */
export async function fetch(address, { method = "GET", redirect = "follow", timeout, signal, ...init } = {}) {
  const url = new URL(address);
  if (!/^https?:$/.test(url.protocol)) throw new TypeError(`fetch takes an http or https URL, not ${url.protocol}`);
  signal?.throwIfAborted();
  const headers = new Headers(init.headers);
  const body = binary(init.body, headers);
  const asked = JSON.stringify({ url, method: method.toUpperCase(), headers: [...headers], body, redirect, timeout });
  const payload = await new Promise((resolve, reject) => {
    const id = expectEvent((own) => host.fetch(own, asked), resolve);
    signal?.addEventListener("abort", () => {
      forget(id);
      reject(signal.reason);
    });
  });
  const response = Response.received(payload, url.origin);
  if (redirect === "error" && response.headers.has("location") && !response.ok)
    throw new TypeError(`fetch of ${url.origin} failed: it redirects`);
  return response;
}
