import querystring from "./querystring.js";

const { URL, URLSearchParams } = /** @type {any} */ (globalThis);
const PARTS =
  /^([a-z][a-z\d+.-]*:)?(?:\/\/(?:([^/?#]*)@)?(\[[^\]]*\]|[^/?#:]*)(?::(\d*))?)?([^?#]*)(\?[^#]*)?(#.*)?$/is;
const PLACEHOLDER = "resolve://";

/** @param {any} url */
function format(url) {
  if (typeof url === "string" || url instanceof URL) return String(url);
  const protocol = url.protocol ? url.protocol.replace(/:?$/, ":") : "";
  const host = url.host ?? (url.hostname ? url.hostname + (url.port ? `:${url.port}` : "") : "");
  const auth = url.auth ? `${encodeURIComponent(url.auth).replace("%3A", ":")}@` : "";
  const slashes = url.slashes || (host && /^(https?|wss?|ftp|file):$/.test(protocol)) ? "//" : "";
  const path = host && url.pathname ? url.pathname.replace(/^\/?/, "/") : (url.pathname ?? "");
  const search = url.search || (typeof url.query === "object" ? querystring.stringify(url.query) : "");
  const hash = url.hash ? url.hash.replace(/^#?/, "#") : "";
  return protocol + slashes + auth + host + path + search.replace(/^\??(?=.)/, "?") + hash;
}

/**
 * Node's older parser, which also takes a relative URL.
 * @param {string} text
 */
function parse(text, parsesQuery = false) {
  const [, protocol, auth, name, port, path, search = null, hash = null] = PARTS.exec(text.trim()) ?? [];
  const hostname = name?.toLowerCase() ?? null;
  const pathname = path || (hostname ? "/" : null);
  const url = {
    protocol: protocol?.toLowerCase() ?? null,
    slashes: hostname === null ? null : true,
    auth: auth ? querystring.unescape(auth) : null,
    host: port ? `${hostname}:${port}` : hostname,
    port: port || null,
    hostname: hostname?.replace(/^\[|\]$/g, "") ?? null,
    hash,
    search,
    query: parsesQuery ? querystring.parse(search?.slice(1)) : (search?.slice(1) ?? null),
    pathname,
    path: (pathname ?? "") + (search ?? "") || null,
  };
  return { ...url, href: format(url) };
}

/** @param {unknown} url */
function fileURLToPath(url) {
  const { protocol, pathname } = new URL(String(url));
  if (protocol !== "file:") throw new TypeError("The URL must be of scheme file");
  return decodeURIComponent(pathname);
}

export default {
  URL,
  URLSearchParams,
  parse,
  format,
  fileURLToPath,
  /** @type {(from: string, to: string) => string} */
  resolve: (from, to) => new URL(to, new URL(from, `${PLACEHOLDER}/`)).href.replace(PLACEHOLDER, ""),
  pathToFileURL: (/** @type {string} */ path) => new URL(path.replace(/[%?#]/g, encodeURIComponent), "file:///"),
  domainToASCII: (/** @type {string} */ name) =>
    URL.canParse(`http://${name}`) ? new URL(`http://${name}`).hostname : "",
};
