import { hostnameOf } from "./hostname.js";
import { paramsOf, percentEncode } from "./pairs.js";

/** @typedef {{ scheme: string, username: string, password: string, hostname: string | null, port: string, path: string, query: string, fragment: string }} Parts */

/**
 * The schemes whose URLs always have a host, with their default ports.
 * @type {Record<string, string>}
 */
const SPECIAL = Object.assign(Object.create(null), {
  http: "80",
  https: "443",
  ws: "80",
  wss: "443",
  ftp: "21",
  file: "",
});
const REFERENCE = /^(?:([a-z][a-z\d+.-]*):)?([^?#]*)(\?[^#]*)?(#.*)?$/is;
const AUTHORITY = /^(?:([^:]*)(?::(.*))?@)?(\[[\da-f:.]+\]|[^:]*)(?::(\d*))?$/is;
const IN_FRAGMENT = /[^!-~]|["<>`]/gu;
const IN_QUERY = /[^!-~]|["#<>]/gu;
const IN_SPECIAL_QUERY = /[^!-~]|["#<>']/gu;
const IN_PATH = /[^!-~]|["#<>?`{}]/gu;
const IN_CREDENTIALS = /[^\w!$%&'()*+,.~-]/gu;

/** @param {string} path */
function withoutDots(path) {
  /** @type {string[]} */
  const kept = [];
  const segments = path.replace(/^\//, "").split("/");
  for (const [i, segment] of segments.entries()) {
    const dots = segment.replace(/%2e/gi, ".");
    if (dots === "..") kept.pop();
    if (dots !== "." && dots !== "..") kept.push(segment);
    else if (i === segments.length - 1) kept.push("");
  }
  return `/${kept.join("/")}`;
}

/** @type {(text: string, scheme: string) => Pick<Parts, "username" | "password" | "hostname" | "port"> | null} */
function authority(text, scheme) {
  const [whole, username = "", password = "", name = "", digits = ""] = AUTHORITY.exec(text) ?? [];
  const hostname = hostnameOf(name, scheme in SPECIAL);
  const port = digits && String(Number(digits));
  if (whole === undefined || hostname === null || Number(port) > 65535 || (SPECIAL[scheme] && !hostname)) return null;
  return {
    username: percentEncode(username, IN_CREDENTIALS),
    password: percentEncode(password, IN_CREDENTIALS),
    hostname: scheme === "file" && hostname === "localhost" ? "" : hostname,
    port: port === SPECIAL[scheme] ? "" : port,
  };
}

/**
 * Whether the URL is like mailto:ann@example.com, with no host and no segments.
 * @param {Parts} parts
 */
const isOpaque = (parts) => parts.hostname === null && !parts.path.startsWith("/");

/** @type {(text: string, base?: Parts | null) => Parts | null} */
function parse(text, base) {
  const trimmed = text.replace(/^[\0- ]+|(?<![\0- ])[\0- ]+$|[\t\n\r]/g, "");
  const [, named, written, query = "", fragment = ""] = REFERENCE.exec(trimmed) ?? [];
  const scheme = named?.toLowerCase() ?? base?.scheme;
  if (scheme === undefined) return null;
  const rest = scheme in SPECIAL ? written.replaceAll("\\", "/") : written;
  const tail = {
    query: percentEncode(query, scheme in SPECIAL ? IN_SPECIAL_QUERY : IN_QUERY),
    fragment: fragment && `#${percentEncode(fragment.slice(1), IN_FRAGMENT)}`,
  };
  const relative = base && !rest.startsWith("//") && (!named || (scheme === base.scheme && scheme in SPECIAL));
  if (relative && isOpaque(base) && !trimmed.startsWith("#")) return null;
  if (relative && rest === "") return { ...base, ...tail, query: tail.query || base.query };
  if (relative) {
    const path = rest.startsWith("/") ? rest : base.path.replace(/[^/]*$/, "") + rest;
    return { ...base, ...tail, path: withoutDots(percentEncode(path, IN_PATH)) };
  }
  const [, server, path = rest] = (SPECIAL[scheme] ? /^\/*([^/]*)(.*)/s : /^\/\/([^/]*)(.*)/s).exec(rest) ?? [];
  const at =
    server === undefined
      ? { username: "", password: "", hostname: scheme === "file" ? "" : null, port: "" }
      : authority(server, scheme);
  const plain =
    scheme in SPECIAL || path.startsWith("/")
      ? withoutDots(percentEncode(path, IN_PATH))
      : percentEncode(path, /[^ -~]/gu);
  return at && { scheme, ...at, path: plain, ...tail };
}

/** @param {Parts} parts */
function write({ scheme, username, password, hostname, port, path, query, fragment }) {
  const credentials = username || password ? `${username}${password && `:${password}`}@` : "";
  const server = hostname === null ? "" : `//${credentials}${hostname}${port && `:${port}`}`;
  return `${scheme}:${server}${path}${query}${fragment}`;
}

export class URL {
  #parts;
  #params = paramsOf(this);

  /**
   * @param {unknown} url
   * @param {unknown} [base]
   */
  constructor(url, base) {
    const parts = parse(String(url), base === undefined ? null : new URL(base).#parts);
    if (!parts) throw new TypeError(`Invalid URL: ${url}`);
    this.#parts = parts;
  }

  /** @type {(url: unknown, base?: unknown) => URL | null} */
  static parse(url, base) {
    try {
      return new URL(url, base);
    } catch {
      return null;
    }
  }

  /** @type {(url: unknown, base?: unknown) => boolean} */
  static canParse(url, base) {
    return URL.parse(url, base) !== null;
  }

  /**
   * A change that would make no URL is ignored.
   * @param {Partial<Parts>} changed
   */
  #change(changed) {
    this.#parts = parse(write({ ...this.#parts, ...changed })) ?? this.#parts;
  }

  get href() {
    return write(this.#parts);
  }
  set href(url) {
    this.#parts = new URL(url).#parts;
  }
  /** @returns {string} */
  get origin() {
    if (this.protocol === "blob:" && /^https?:/.test(this.pathname)) return URL.parse(this.pathname)?.origin ?? "null";
    return SPECIAL[this.#parts.scheme] ? `${this.protocol}//${this.host}` : "null";
  }
  get protocol() {
    return `${this.#parts.scheme}:`;
  }
  set protocol(scheme) {
    const name = String(scheme).replace(/:.*/s, "").toLowerCase();
    if (name in SPECIAL === this.#parts.scheme in SPECIAL) this.#change({ scheme: name });
  }
  get username() {
    return this.#parts.username;
  }
  set username(name) {
    this.#change({ username: percentEncode(String(name), IN_CREDENTIALS) });
  }
  get password() {
    return this.#parts.password;
  }
  set password(secret) {
    this.#change({ password: percentEncode(String(secret), IN_CREDENTIALS) });
  }
  get host() {
    return this.hostname + (this.port && `:${this.port}`);
  }
  set host(server) {
    this.#change({
      hostname: String(server)
        .replace(/[/?#\\].*/s, "")
        .replaceAll("@", " "),
      ...(/:\d+$/.test(server) && { port: "" }),
    });
  }
  get hostname() {
    return this.#parts.hostname ?? "";
  }
  set hostname(name) {
    if (!/:\d*$/.test(name)) this.host = name;
  }
  get port() {
    return this.#parts.port;
  }
  set port(port) {
    if (/^(\d|$)/.test(port)) this.#change({ port: String(port).replace(/\D.*/s, "") });
  }
  get pathname() {
    return this.#parts.path;
  }
  set pathname(path) {
    if (isOpaque(this.#parts)) return;
    this.#change({ path: percentEncode(String(path), IN_PATH).replace(/^\/?/, "/") });
  }
  get search() {
    return this.#parts.query.replace(/^\?$/, "");
  }
  set search(query) {
    this.#change({ query: query === "" ? "" : percentEncode(String(query), IN_QUERY).replace(/^\??/, "?") });
  }
  get searchParams() {
    return this.#params;
  }
  get hash() {
    return this.#parts.fragment.replace(/^#$/, "");
  }
  set hash(fragment) {
    this.#change({ fragment: fragment === "" ? "" : percentEncode(String(fragment), IN_FRAGMENT).replace(/^#?/, "#") });
  }

  get [Symbol.toStringTag]() {
    return "URL";
  }

  toString() {
    return this.href;
  }

  toJSON() {
    return this.href;
  }
}
