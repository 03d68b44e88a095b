import { fromUtf8, toUtf8 } from "./encoding.js";
import { expectEvent, forget } from "./events.js";
import { host } from "./host.js";
import { fromBytes, toBytes } from "./json.js";
import { noteShown } from "./pages.js";
import { Headers, URLSearchParams } from "./pairs.js";
import { URL } from "./url.js";

const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const CREDENTIALS = ["authorization", "cookie", "proxy-authorization"];

/** @typedef {{ method?: string, headers?: unknown, body?: unknown, redirect?: string, timeout?: number, signal?: import("./abort.js").AbortSignal }} Init */

/**
 * Returns the body as a string with one byte per character. Sets the content type of text or a form if the headers have
 * none.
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
    return new Response(JSON.stringify(noteShown(value)), { ...init, headers });
  }

  /**
   * Builds a Response from what Java's WebFunctions returns: a line of JSON, and then the body.
   * @type {(payload: string, url: URL) => Response}
   */
  static received(payload, url) {
    const end = payload.indexOf("\n");
    const { error, ...init } = JSON.parse(payload.slice(0, end));
    if (error) throw new TypeError(`fetch of ${url.origin} failed: ${error}`);
    const response = Object.assign(new Response(null, init), { url: url.href.replace(/#.*/, "") });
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
    return Object.assign(new Response(Response.contentOf(this), this), { url: this.url, redirected: this.redirected });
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

/** @typedef {{ url: URL, method: string, headers: Headers, body: string | null }} Outgoing */

/**
 * Sends one request without following redirects. `spent` is the time already used by earlier redirects, in ms.
 * @type {(outgoing: Outgoing, init: Init, spent: number) => Promise<Response>}
 */
async function exchange({ url, method, headers, body }, { timeout, signal }, spent) {
  if (!/^https?:$/.test(url.protocol)) throw new TypeError(`fetch takes an http or https URL, not ${url.protocol}`);
  if (url.username || url.password) throw new TypeError("fetch takes credentials in a header, not in the URL");
  signal?.throwIfAborted();
  const asked = JSON.stringify({ url, method, headers: [...headers], body, timeout, spent });
  const payload = await new Promise((resolve, reject) => {
    const id = expectEvent((own) => host.fetch(own, asked), resolve);
    signal?.addEventListener("abort", () => {
      forget(id);
      reject(signal.reason);
    });
  });
  return Response.received(payload, url);
}

/**
 * Returns the request that follows a redirect. Redirects are followed here because Java's client would send credentials
 * on to another origin.
 * @type {(sent: Outgoing, status: number, url: URL) => Outgoing}
 */
function redirected(sent, status, url) {
  const becomesGet = status === 303 ? sent.method !== "HEAD" : status < 303 && sent.method === "POST";
  const leaves = url.origin !== sent.url.origin;
  const kept = [...sent.headers].filter(
    ([name]) => !(leaves && CREDENTIALS.includes(name)) && !(becomesGet && name.startsWith("content-")),
  );
  return { ...sent, url, headers: new Headers(kept), ...(becomesGet && { method: "GET", body: null }) };
}

/** @type {(address: unknown, init?: Init) => Promise<Response>} */
export async function fetch(address, init = {}) {
  const { method = "GET", redirect = "follow", timeout } = init;
  if (timeout !== undefined && !(timeout > 0)) throw new TypeError("The timeout of fetch is a number of milliseconds");
  if (!["follow", "manual", "error"].includes(redirect)) throw new TypeError("redirect is follow, manual or error");
  const headers = new Headers(init.headers);
  let outgoing = { url: new URL(address), method: method.toUpperCase(), headers, body: binary(init.body, headers) };
  if (outgoing.body !== null && /^(GET|HEAD)$/i.test(method))
    throw new TypeError(`A ${method} has no body; give fetch a method`);
  const start = Date.now();
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    const response = await exchange(outgoing, init, hops && Date.now() - start);
    const location = REDIRECTS.includes(response.status) ? response.headers.get("location") : null;
    if (location === null || redirect === "manual") return Object.assign(response, { redirected: hops > 0 });
    if (redirect === "error") throw new TypeError(`fetch of ${outgoing.url.origin} failed: it redirects`);
    outgoing = redirected(outgoing, response.status, new URL(location, outgoing.url));
  }
  throw new TypeError(`fetch of ${outgoing.url.origin} failed: it redirects more than ${MAX_REDIRECTS} times`);
}
