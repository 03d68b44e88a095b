import { Body } from "./body.js";
import { bundled } from "./loader.js";
import { noteShown } from "./pages.js";
import { Headers } from "./pairs.js";

export const REDIRECTS = [301, 302, 303, 307, 308];

/** @typedef {{ status?: number, statusText?: string, headers?: unknown } | null} Init */

/** Unlike on the web, its headers can always be changed, and a body that is held in memory can be read again. */
export class Response extends Body {
  type = "default";
  url = "";
  redirected = false;

  /**
   * @param {unknown} [body]
   * @param {Init} [init]
   */
  constructor(body, init) {
    super(body, new Headers(init?.headers), true);
    this.status = Number(init?.status ?? 200);
    this.statusText = String(init?.statusText ?? "");
    if (!(this.status >= 200 && this.status <= 599)) {
      throw new RangeError(`A response's status must be from 200 to 599, not ${init?.status}`);
    }
  }

  /** @type {(value: unknown, init?: Init) => Response} */
  static json(value, init) {
    const headers = new Headers(init?.headers);
    if (!headers.has("content-type")) headers.set("content-type", "application/json");
    return new Response(JSON.stringify(noteShown(value)), { ...init, headers });
  }

  /**
   * A path is kept as it is, since the client resolves it against the URL that it asked for.
   * @type {(url: unknown, status?: number) => Response}
   */
  static redirect(url, status = 302) {
    if (!REDIRECTS.includes(status)) throw new RangeError(`A redirect's status is one of: ${REDIRECTS.join(", ")}`);
    const location = String(url).startsWith("/") ? url : new (bundled("url.js").URL)(url);
    return new Response(null, { status, headers: { location } });
  }

  static error() {
    return Object.assign(new Response(), { type: "error", status: 0 });
  }

  /**
   * Returns the body for serving it: null, bytes if all of it is in memory, or else a stream or an async iterable.
   * @param {Response} response
   */
  static contentOf(response) {
    return Body.sourceOf(response);
  }

  get ok() {
    return this.status >= 200 && this.status < 300;
  }

  clone() {
    const { status, statusText, type, url, redirected } = this;
    const twin = new Response(Body.split(this), { headers: this.headers });
    return Object.assign(twin, { status, statusText, type, url, redirected });
  }

  get [Symbol.toStringTag]() {
    return "Response";
  }
}
