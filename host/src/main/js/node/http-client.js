// Node's ClientRequest and IncomingMessage, made of one call to `fetch`, whose limits therefore apply.
import { Buffer } from "./buffer.js";
import EventEmitter from "./events.js";
import Stream from "./stream.js";

const web = /** @type {any} */ (globalThis);
const MAX_BODY_MEGABYTES = 64;

/** These decide who is at the other end, so it would be unsafe to ignore them. An agent may have them too. */
const SOCKET_OPTIONS = ["socketPath", "createConnection", "addRequest", "lookup", "ca", "cert", "pfx"];

/** @typedef {Record<string, any>} Options */
/** @typedef {(error?: unknown) => void} Callback */

/** @param {Options} options */
function refuseSocketOptions(options) {
  const name = SOCKET_OPTIONS.find((key) => options[key] || options.agent?.[key] || options.agent?.options?.[key]);
  if (name) throw new Error(`A request with its own ${name} is not available in Basil: scripts cannot reach sockets.`);
}

/** @param {Options} options */
function urlOf({ protocol, hostname, host, port, path }) {
  const name = hostname || host || "localhost";
  const origin = new web.URL(`${protocol}//${/^[^[].*:.*:|^::/.test(name) ? `[${name}]` : name}`);
  if (port) origin.port = port;
  return `${origin.origin}/${(path ?? "").replace(/^\//, "")}`;
}

/** @param {any} url */
const optionsOf = ({ protocol, hostname, port, pathname, search, username, password }) => ({
  protocol,
  hostname,
  port,
  path: pathname + search,
  auth: username && decodeURIComponent(`${username}:${password}`),
});

/** @param {any} headers */
const plainHeaders = (headers) => ({
  ...Object.fromEntries(headers),
  ...(headers.has("set-cookie") && { "set-cookie": headers.getSetCookie() }),
});

class IncomingMessage extends Stream.Readable {
  httpVersion = "1.1";
  complete = false;
  #reader;

  /**
   * @param {any} response
   * @param {ClientRequest} req
   */
  constructor(response, req) {
    super();
    this.#reader = response.body?.getReader();
    const headers = plainHeaders(response.headers);
    const rawHeaders = Object.entries(headers).flatMap(([name, value]) => [value].flat().flatMap((one) => [name, one]));
    const { status: statusCode, statusText: statusMessage } = response;
    Object.assign(this, { req, socket: req.socket, statusCode, statusMessage, headers, rawHeaders });
  }

  async _read() {
    try {
      const { done, value } = (await this.#reader?.read()) ?? { done: true };
      this.req.restartTimer();
      this.complete = done;
      this.push(done ? null : value);
    } catch (error) {
      this.destroy(error);
    }
  }

  /** @type {(error: unknown, done: Callback) => void} */
  _destroy(error, done) {
    this.req.destroy();
    // As in Node, a body that breaks off is an error only for those who listen.
    done(this.listenerCount("error") > 0 ? error : null);
  }
}

class ClientRequest extends Stream.Writable {
  #url;
  #abort = new web.AbortController();
  #timeout = 0;
  #timer = 0;
  #length = 0;
  /** @type {Uint8Array[]} */
  #chunks = [];
  /** @type {Record<string, unknown>} */
  #headers = Object.create(null);
  /** @type {IncomingMessage | null} */
  res = null;

  /** Packages wait for a socket, and tune it, before they write. This one carries nothing. */
  socket = Object.assign(new EventEmitter(), {
    connecting: false,
    setKeepAlive() {},
    setNoDelay() {},
    setTimeout: this.setTimeout.bind(this),
    destroy: this.destroy.bind(this),
  });

  /** @param {Options} options */
  constructor(options) {
    super({ autoDestroy: false });
    refuseSocketOptions(options);
    this.#url = urlOf(options);
    this.method = (options.method ?? "GET").toUpperCase();
    this.path = options.path ?? "/";
    if (options.auth) this.setHeader("authorization", `Basic ${Buffer.from(options.auth).toString("base64")}`);
    for (const [name, value] of Object.entries(options.headers ?? {})) this.setHeader(name, value);
    this.setTimeout(options.timeout ?? 0);
    web.queueMicrotask(() => this.emit("socket", this.socket));
    if (options.signal) this.#destroyOn(options.signal);
  }

  /** A stream's own `signal` option would stop listening once the request had been written. */
  #destroyOn(/** @type {any} */ signal) {
    const error = { name: "AbortError", code: "ABORT_ERR" };
    const abort = () =>
      this.destroy(Object.assign(new Error("The operation was aborted", { cause: signal.reason }), error));
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    this.once("close", () => signal.removeEventListener("abort", abort));
  }

  /** @type {(name: string, value: unknown) => this} */
  setHeader(name, value) {
    this.#headers[name.toLowerCase()] = value;
    return this;
  }

  /** @param {string} name */
  getHeader(name) {
    return this.#headers[name.toLowerCase()];
  }

  getHeaders() {
    return { ...this.#headers };
  }

  /** @param {string} name */
  removeHeader(name) {
    delete this.#headers[name.toLowerCase()];
  }

  /** @type {(millis: number, listener?: () => void) => this} */
  setTimeout(millis, listener) {
    this.#timeout = millis;
    this.restartTimer();
    return listener ? this.once("timeout", listener) : this;
  }

  restartTimer() {
    web.clearTimeout(this.#timer);
    if (this.#timeout > 0 && !this.destroyed) this.#timer = web.setTimeout(() => this.emit("timeout"), this.#timeout);
  }

  setNoDelay() {}

  abort() {
    this.destroy();
  }

  /** @type {(chunk: Uint8Array, encoding: string, done: Callback) => void} */
  _write(chunk, _encoding, done) {
    this.#length += chunk.length;
    if (this.#length > MAX_BODY_MEGABYTES << 20) {
      this.destroy(new RangeError(`The body of a request is past the limit of ${MAX_BODY_MEGABYTES} MB. Use fetch.`));
    } else {
      this.#chunks.push(chunk);
    }
    done();
  }

  /** @param {Callback} done */
  _final(done) {
    this.#send().catch((error) => this.destroy(error));
    done();
  }

  async #send() {
    // The response is unpacked by fetch, which asks for the encodings that it knows.
    const headers = Object.entries(this.#headers)
      .filter(([name]) => name !== "accept-encoding")
      .flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
    const body = this.#length > 0 ? Buffer.concat(this.#chunks.splice(0)) : null;
    const { signal } = this.#abort;
    const response = await web.fetch(this.#url, { method: this.method, headers, body, signal, redirect: "manual" });
    this.restartTimer();
    this.res = new IncomingMessage(response, this);
    if (!this.emit("response", this.res)) this.res.resume();
  }

  /** @type {(error: unknown, done: Callback) => void} */
  _destroy(error, done) {
    web.clearTimeout(this.#timer);
    if (this.res?.complete) return done(error);
    const reset = Object.assign(new Error(this.res ? "aborted" : "socket hang up"), { code: "ECONNRESET" });
    this.#abort.abort();
    this.res?.destroy(reset);
    done(error ?? (this.res ? null : reset));
  }
}

/**
 * Starts a request from the arguments of Node's `request`: a URL, options or both, and then a listener for the response.
 * @type {(protocol: string, given: any[]) => ClientRequest}
 */
export function request(protocol, given) {
  const listener = typeof given.at(-1) === "function" ? given.pop() : undefined;
  const parts = given.map((part) =>
    typeof part === "string" || part instanceof web.URL ? optionsOf(new web.URL(part)) : part,
  );
  const options = Object.assign({}, ...parts);
  if ((options.protocol ?? protocol) !== protocol) {
    throw new TypeError(`Protocol "${options.protocol}" not supported. Expected "${protocol}"`);
  }
  const started = new ClientRequest({ ...options, protocol });
  return listener ? started.once("response", listener) : started;
}
