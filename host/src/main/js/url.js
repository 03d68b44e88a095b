// The URL class of the WHATWG standard, which GraalJS lacks. The whatwg-url package is not used because every script
// context would have to load it with its Unicode tables, and it parses more slowly. Java's URI follows another standard.
import { normalizeHostname } from "./hostname.js";
import { paramsOf, percentEncode } from "./pairs.js";

/** @typedef {{ scheme: string, username: string, password: string, hostname: string | null, port: string, path: string, query: string, fragment: string }} Parts */

/**
 * These are the schemes whose URLs always have a host, each with its default port.
 * @type {Record<string, string>}
 */
const SPECIAL_SCHEMES = Object.assign(Object.create(null), {
  http: "80",
  https: "443",
  ws: "80",
  wss: "443",
  ftp: "21",
  file: "",
});
const REFERENCE = /^(?:([a-z][a-z\d+.-]*):)?([^?#]*)(\?[^#]*)?(#.*)?$/is;
const AUTHORITY = /^(?:([^:]*)(?::(.*))?@)?(\[[\da-f:.]+\]|[^:]*)(?::(\d*))?$/is;

// Each of these matches the characters that are percent-encoded in one part of a URL.
const FRAGMENT_ESCAPES = /[^!-~]|["<>`]/gu;
const QUERY_ESCAPES = /[^!-~]|["#<>]/gu;
const SPECIAL_QUERY_ESCAPES = /[^!-~]|["#<>']/gu;
const PATH_ESCAPES = /[^!-~]|["#<>?`{}]/gu;
const USERINFO_ESCAPES = /[^\w!$%&'()*+,.~-]/gu;

/** @param {string} path */
function removeDotSegments(path) {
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
function parseAuthority(text, scheme) {
  const [whole, username = "", password = "", name = "", digits = ""] = AUTHORITY.exec(text) ?? [];
  const hostname = normalizeHostname(name, scheme in SPECIAL_SCHEMES);
  const port = digits && String(Number(digits));
  if (whole === undefined || hostname === null || Number(port) > 65535 || (SPECIAL_SCHEMES[scheme] && !hostname))
    return null;
  return {
    username: percentEncode(username, USERINFO_ESCAPES),
    password: percentEncode(password, USERINFO_ESCAPES),
    hostname: scheme === "file" && hostname === "localhost" ? "" : hostname,
    port: port === SPECIAL_SCHEMES[scheme] ? "" : port,
  };
}

/**
 * Returns whether the URL is like mailto:ann@example.com, with no host and no segments.
 * @param {Parts} parts
 */
const hasOpaquePath = (parts) => parts.hostname === null && !parts.path.startsWith("/");

/**
 * Resolves the text against the base, if there is one. Returns null if the result is not a valid URL.
 * @type {(text: string, base?: Parts | null) => Parts | null}
 */
function parse(text, base) {
  const trimmed = text.replace(/^[\0- ]+|(?<![\0- ])[\0- ]+$|[\t\n\r]/g, "");
  const [, givenScheme, givenRest, query = "", fragment = ""] = REFERENCE.exec(trimmed) ?? [];
  const scheme = givenScheme?.toLowerCase() ?? base?.scheme;
  if (scheme === undefined) return null;
  const rest = scheme in SPECIAL_SCHEMES ? givenRest.replaceAll("\\", "/") : givenRest;
  const queryAndFragment = {
    query: percentEncode(query, scheme in SPECIAL_SCHEMES ? SPECIAL_QUERY_ESCAPES : QUERY_ESCAPES),
    fragment: fragment && `#${percentEncode(fragment.slice(1), FRAGMENT_ESCAPES)}`,
  };
  const relative =
    base && !rest.startsWith("//") && (!givenScheme || (scheme === base.scheme && scheme in SPECIAL_SCHEMES));
  if (relative && hasOpaquePath(base) && !trimmed.startsWith("#")) return null;
  if (relative && rest === "") return { ...base, ...queryAndFragment, query: queryAndFragment.query || base.query };
  if (relative) {
    const path = rest.startsWith("/") ? rest : base.path.replace(/[^/]*$/, "") + rest;
    return { ...base, ...queryAndFragment, path: removeDotSegments(percentEncode(path, PATH_ESCAPES)) };
  }
  const [, server, path = rest] = (SPECIAL_SCHEMES[scheme] ? /^\/*([^/]*)(.*)/s : /^\/\/([^/]*)(.*)/s).exec(rest) ?? [];
  const authority =
    server === undefined
      ? { username: "", password: "", hostname: scheme === "file" ? "" : null, port: "" }
      : parseAuthority(server, scheme);
  const normalizedPath =
    scheme in SPECIAL_SCHEMES || path.startsWith("/")
      ? removeDotSegments(percentEncode(path, PATH_ESCAPES))
      : percentEncode(path, /[^ -~]/gu);
  return authority && { scheme, ...authority, path: normalizedPath, ...queryAndFragment };
}

/** @param {Parts} parts */
function serialize({ scheme, username, password, hostname, port, path, query, fragment }) {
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
   * Replaces some parts. A change that would make the URL invalid is ignored.
   * @param {Partial<Parts>} changed
   */
  #update(changed) {
    this.#parts = parse(serialize({ ...this.#parts, ...changed })) ?? this.#parts;
  }

  get href() {
    return serialize(this.#parts);
  }
  set href(url) {
    this.#parts = new URL(url).#parts;
  }
  /** @returns {string} */
  get origin() {
    if (this.protocol === "blob:" && /^https?:/.test(this.pathname)) return URL.parse(this.pathname)?.origin ?? "null";
    return SPECIAL_SCHEMES[this.#parts.scheme] ? `${this.protocol}//${this.host}` : "null";
  }
  get protocol() {
    return `${this.#parts.scheme}:`;
  }
  set protocol(scheme) {
    const name = String(scheme).replace(/:.*/s, "").toLowerCase();
    if (name in SPECIAL_SCHEMES === this.#parts.scheme in SPECIAL_SCHEMES) this.#update({ scheme: name });
  }
  get username() {
    return this.#parts.username;
  }
  set username(name) {
    this.#update({ username: percentEncode(String(name), USERINFO_ESCAPES) });
  }
  get password() {
    return this.#parts.password;
  }
  set password(secret) {
    this.#update({ password: percentEncode(String(secret), USERINFO_ESCAPES) });
  }
  get host() {
    return this.hostname + (this.port && `:${this.port}`);
  }
  set host(server) {
    this.#update({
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
    if (/^(\d|$)/.test(port)) this.#update({ port: String(port).replace(/\D.*/s, "") });
  }
  get pathname() {
    return this.#parts.path;
  }
  set pathname(path) {
    if (hasOpaquePath(this.#parts)) return;
    this.#update({ path: percentEncode(String(path), PATH_ESCAPES).replace(/^\/?/, "/") });
  }
  get search() {
    return this.#parts.query.replace(/^\?$/, "");
  }
  set search(query) {
    this.#update({ query: query === "" ? "" : percentEncode(String(query), QUERY_ESCAPES).replace(/^\??/, "?") });
  }
  get searchParams() {
    return this.#params;
  }
  get hash() {
    return this.#parts.fragment.replace(/^#$/, "");
  }
  set hash(fragment) {
    this.#update({
      fragment: fragment === "" ? "" : percentEncode(String(fragment), FRAGMENT_ESCAPES).replace(/^#?/, "#"),
    });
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
