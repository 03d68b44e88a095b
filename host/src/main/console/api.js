/** @typedef {{ field: string, message: string }} FieldError */
/** @typedef {{ body?: unknown, headers?: Record<string, string>, signal?: AbortSignal }} Options */

const { rawJSON } = /** @type {JSON & { rawJSON?: (text: string) => object }} */ (JSON);

const STALE_HINT = "Nothing was saved. Open it again, and repeat your change.";

/** An error response, read from Basil's JSON error body. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {any} body
   */
  constructor(status, body) {
    super(body?.error?.message ?? `The server answered ${status}.`);
    this.status = status;
    /** @type {string} */
    this.hint = status === 412 ? STALE_HINT : (body?.error?.hint ?? "");
    /** @type {FieldError[]} */
    this.errors = body?.errors ?? [];
  }
}

/**
 * Parses JSON. A number that a double cannot hold keeps its exact digits, and is written back unchanged.
 * @param {string} text
 */
export function parseJson(text) {
  /** @type {(key: string, value: unknown, context?: { source: string }) => unknown} */
  const exact = (_key, value, context) =>
    typeof value === "number" && rawJSON && context && (context.source.length > 15 || !Number.isFinite(value))
      ? rawJSON(context.source)
      : value;
  return JSON.parse(text, exact);
}

/**
 * Calls the site with the session cookie, and returns the response whatever its status.
 * @type {(method: string, path: string, options?: Options) => Promise<{ response: Response, body: any }>}
 */
export async function exchange(method, path, { body, headers, signal } = {}) {
  const raw = body === undefined || typeof body === "string" || body instanceof Blob;
  const response = await fetch(path, {
    method,
    signal,
    headers: { ...(body !== undefined && { "Content-Type": "application/json" }), ...headers },
    body: raw ? body : JSON.stringify(body),
    credentials: headers?.["X-Anonymous"] ? "omit" : "same-origin",
  }).catch((error) => {
    throw signal?.aborted ? error : new ApiError(0, { error: { message: "The server does not answer." } });
  });
  const text = await response.text();
  return { response, body: text && response.headers.get("Content-Type")?.includes("json") ? parseJson(text) : text };
}

/**
 * Like `exchange`, but throws an `ApiError` for an error status.
 * @type {typeof exchange}
 */
export async function call(method, path, options) {
  const answer = await exchange(method, path, options);
  if (!answer.response.ok) throw new ApiError(answer.response.status, answer.body);
  return answer;
}

/**
 * Calls a route under /api/_admin, and returns the response's body.
 * @type {(method: string, path: string, body?: unknown) => Promise<any>}
 */
export const admin = async (method, path, body) => (await call(method, `/api/_admin/${path}`, { body })).body;

/**
 * Reads a value for a form to edit. The returned `headers` make a later write fail if somebody else has changed the
 * value since.
 * @type {(route: string) => Promise<{ body: any, headers: Record<string, string> }>}
 */
export async function readForEditing(route) {
  const { response, body } = await call("GET", route);
  return { body, headers: { "If-Match": response.headers.get("ETag") ?? "*" } };
}

/**
 * A template tag for a path, which encodes each value as one segment.
 * @type {(parts: TemplateStringsArray, ...values: unknown[]) => string}
 */
export const path = (parts, ...values) =>
  parts.reduce((text, part, i) => text + encodeURIComponent(String(values[i - 1])) + part);

/**
 * Returns a function that maps each of these ids to its account's email address. An unknown id maps to itself.
 * @type {(ids: (string | null)[]) => Promise<(id: string) => string>}
 */
export async function namesOf(ids) {
  const known = [...new Set(ids)].filter(Boolean).map((id) => JSON.stringify(id));
  const query = new URLSearchParams({ select: "id,email", limit: "100", id: `in.(${known})` });
  /** @type {{ id: string, email: string }[]} */
  const accounts = known.length > 0 ? await admin("GET", `users?${query}`) : [];
  return (id) => accounts.find((account) => account.id === id)?.email ?? id;
}

/**
 * Returns the headers that make a request as the given account, or anonymously if `user` is empty.
 * @type {(user: string) => Promise<Record<string, string>>}
 */
export async function actingAs(user) {
  if (!user) return { "X-Anonymous": "true" };
  return { Authorization: `Bearer ${(await admin("POST", path`users/${user}/token`)).access_token}` };
}
