import { URL } from "./url.js";
import { compile, tokenize } from "./url-pattern-syntax.js";

/** @typedef {Record<string, string | undefined>} Components */

const DEFAULT_PORTS = { ftp: "21", http: "80", https: "443", ws: "80", wss: "443" };
const COMPONENTS = ["protocol", "username", "password", "hostname", "port", "pathname", "search", "hash"];

/** The components that a base URL gives, up to the first that is given without it. */
const INHERITED = ["protocol", "hostname", "port", "pathname", "search", "hash"];

const AUTHORITY = String.raw`//(?:(?<username>[^:@/?#]*)(?::(?<password>[^@/?#]*))?@)?(?<hostname>\[[^\]]*\]|[^:/?#]*)(?::(?<port>[^/?#]*))?`;
const OUTLINE = new RegExp(
  String.raw`^(?:(?<protocol>[^:/?#]*):(?:${AUTHORITY})?)?(?<pathname>[^?#]+)?(?:\?(?<search>[^#]*))?(?:#(?<hash>.*))?$`,
  "ds",
);

/**
 * Returns text as a URL would spell it in one of its components, after a lead that keeps it from being read as a start.
 * @type {(name: "username" | "password" | "pathname" | "search" | "hash", lead: string) => (text: string) => string}
 */
const spelledAs = (name, lead) => (text) =>
  Object.assign(new URL("http://host"), { [name]: lead + text })[name].slice(lead.length);

/** @type {Record<string, import("./url-pattern-syntax.js").Rules>} */
const RULES = {
  protocol: { encode: (text) => text.toLowerCase() },
  username: { encode: spelledAs("username", "") },
  password: { encode: spelledAs("password", "") },
  hostname: {
    delimiter: ".",
    encode: (text) => (/\P{ASCII}/u.test(text) ? new URL(`http://${text}`).hostname : text.toLowerCase()),
  },
  port: {},
  pathname: {
    delimiter: "/",
    prefix: "/",
    encode: (text) => spelledAs("pathname", text.startsWith("/") ? "" : "/-")(text),
  },
  search: { encode: spelledAs("search", "?") },
  hash: { encode: spelledAs("hash", "#") },
};

/**
 * Splits the pattern of a whole URL, by an outline in which a token that cannot separate components is an x.
 * @type {(pattern: string) => Components}
 */
function split(pattern) {
  const tokens = tokenize(pattern);
  let depth = 0;
  const outline = tokens.map(({ type, value }, at) => {
    depth += Number(type === "{") - Number(type === "}");
    const modifies = type === "?" && ["name", "regexp", "}", "*"].includes(tokens[at - 1]?.type);
    return depth > 0 || modifies || ["name", "regexp"].includes(type) ? "x" : value[0];
  });
  const parts = Object.fromEntries(
    Object.entries(OUTLINE.exec(outline.join(""))?.indices?.groups ?? {})
      .filter(([, range]) => range)
      .map(([name, range]) => [name, tokens.slice(...range).reduce((text, { raw }) => text + raw, "")]),
  );
  if ("hash" in parts && Object.keys(parts).length > 1) parts.search ??= "";
  if ("hostname" in parts && "search" in parts) parts.pathname ??= "/";
  if ("protocol" in parts) return { hostname: "", port: "", ...parts };
  return parts;
}

/**
 * Returns the components of a URL or of an object like one, without the punctuation that `URL` leaves on them.
 * @type {(url: any) => Components}
 */
const componentsOf = ({ protocol, username, password, hostname, port, pathname, search, hash }) => ({
  protocol: protocol?.replace(/:$/, ""),
  username,
  password,
  hostname,
  port: port?.toString(),
  pathname,
  search: search?.replace(/^\?/, ""),
  hash: hash?.replace(/^#/, ""),
});

/**
 * Fills in the components that a base URL implies, passing its text through `spell`, and drops a default port.
 * @type {(init: Components, spell: (text: string) => string) => Components}
 */
function complete(init, spell) {
  const parts = componentsOf(init);
  if (init.baseURL !== undefined) {
    const base = componentsOf(new URL(init.baseURL));
    if (parts.pathname !== undefined && !/^[\\{]?\//.test(parts.pathname)) {
      parts.pathname = spell(String(base.pathname).replace(/[^/]*$/, "")) + parts.pathname;
    }
    for (const name of INHERITED) {
      if (parts[name] !== undefined) break;
      parts[name] = spell(String(base[name]));
    }
  }
  const isDefault = Object.entries(DEFAULT_PORTS).some(
    ([name, port]) => name === parts.protocol && port === parts.port,
  );
  return isDefault ? { ...parts, port: "" } : parts;
}

const isText = (/** @type {unknown} */ input) => typeof input === "string" || input instanceof URL;

/**
 * Returns the components to match, or null if the input is not a URL.
 * @type {(input: any, baseURL?: string) => Components | null}
 */
function parse(input, baseURL) {
  if (isText(input)) return URL.canParse(input, baseURL) ? componentsOf(new URL(input, baseURL)) : null;
  const given = Object.entries(complete(input, String));
  return Object.fromEntries(given.map(([name, text]) => [name, text && (RULES[name].encode ?? String)(text)]));
}

export class URLPattern {
  #matchers;

  /** @param {any[]} given a pattern, then a base URL if the pattern is text, then options */
  constructor(...given) {
    const [input = {}, baseURL, options] = isText(given[1]) ? given : [given[0], undefined, given[1]];
    const init = isText(input) ? { ...split(String(input)), baseURL } : input;
    if (isText(input) ? init.protocol === undefined && !baseURL : baseURL) {
      throw new TypeError("A URLPattern takes a base URL only with text, and needs one if the text has no protocol");
    }
    const patterns = complete(init, (text) => text.replace(/[+*?:{}()\\]/g, "\\$&"));
    this.#matchers = COMPONENTS.map((name) => {
      const value = patterns[name] ?? "*";
      Object.defineProperty(this, name, { value, enumerable: true });
      return compile(value, RULES[name], Boolean(options?.ignoreCase));
    });
  }

  get hasRegExpGroups() {
    return this.#matchers.some((matcher) => matcher.hasRegExpGroups);
  }

  /** @type {(input?: unknown, baseURL?: string) => boolean} */
  test(input, baseURL) {
    return this.exec(input, baseURL) !== null;
  }

  /** @type {(input?: unknown, baseURL?: string) => object | null} */
  exec(input = {}, baseURL = undefined) {
    const parts = parse(input, baseURL);
    if (!parts) return null;
    /** @type {Record<string, unknown>} */
    const result = { inputs: baseURL === undefined ? [input] : [input, baseURL] };
    for (const [at, name] of COMPONENTS.entries()) {
      const { regExp, names } = this.#matchers[at];
      const match = regExp.exec(parts[name] ?? "");
      if (!match) return null;
      result[name] = { input: match.input, groups: Object.fromEntries(names.map((group, i) => [group, match[i + 1]])) };
    }
    return result;
  }

  get [Symbol.toStringTag]() {
    return "URLPattern";
  }
}
