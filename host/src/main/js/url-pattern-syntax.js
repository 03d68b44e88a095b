// The syntax of the URL Pattern standard, whose polyfill is not published for Maven.

/** @typedef {{ type: string, value: string, raw: string }} Token */
/** @typedef {{ delimiter?: string, prefix?: string, encode?: (text: string) => string }} Rules */
/** @typedef {{ regExp: RegExp, names: string[], hasRegExpGroups: boolean }} Matcher */

const TOKEN = /:(?<name>[$_\p{ID_Start}][$\p{ID_Continue}]*)|\\(?<escaped>.)|(?<symbol>[{}*+?(:\\])|(?<char>.)/suy;

const quote = (/** @type {string} */ text) => text.replace(/[.+*?^${}()[\]|/\\]/g, "\\$&");

/** @type {(pattern: string, reason: string) => TypeError} */
const invalid = (pattern, reason) => new TypeError(`Invalid URL pattern "${pattern}": ${reason}`);

/**
 * Returns the regular expression that starts at a parenthesis, with its parentheses.
 * @type {(pattern: string, start: number) => string}
 */
function regExpAt(pattern, start) {
  let depth = 0;
  for (let at = start; at < pattern.length; at++) {
    if (pattern[at] === "\\") at++;
    else if (pattern[at] === ")" && --depth === 0) return pattern.slice(start, at + 1);
    else if (pattern[at] === "(" && depth++ > 0 !== (pattern[at + 1] === "?")) {
      throw invalid(pattern, "only a nested group starts with (?, and it must");
    }
  }
  throw invalid(pattern, "a parenthesis is not closed");
}

/**
 * A token's type is `name`, `regexp`, `escaped`, `char`, or the symbol itself.
 * @param {string} pattern
 */
export function tokenize(pattern) {
  /** @type {Token[]} */
  const tokens = [];
  for (let at = 0; at < pattern.length; at += tokens[tokens.length - 1].raw.length) {
    TOKEN.lastIndex = at;
    const { 0: raw, groups = {} } = /** @type {RegExpExecArray} */ (TOKEN.exec(pattern));
    const [[type, value]] = Object.entries(groups).filter(([, text]) => text !== undefined);
    const regExp = raw === "(" && regExpAt(pattern, at);
    if (regExp) tokens.push({ type: "regexp", value: regExp.slice(1, -1), raw: regExp });
    else tokens.push({ type: type === "symbol" ? value : type, value, raw });
  }
  return tokens;
}

/**
 * Returns the source of a regular expression that captures a wildcard with the text around it.
 * @type {(before: string, wildcard: string, after: string, modifier: string) => string}
 */
function capture(before, wildcard, after, modifier) {
  if (modifier === "" || modifier === "?") {
    return before || after ? `(?:${before}(${wildcard})${after})${modifier}` : `(${wildcard})${modifier}`;
  }
  if (!before && !after) return `((?:${wildcard})${modifier})`;
  return `(?:${before}((?:${wildcard})(?:${after}${before}(?:${wildcard}))*)${after})${modifier === "*" ? "?" : ""}`;
}

/**
 * Compiles the pattern of one component of a URL.
 * @type {(pattern: string, rules: Rules, ignoreCase: boolean) => Matcher}
 */
export function compile(pattern, { delimiter = "", prefix = "", encode = String }, ignoreCase) {
  const tokens = tokenize(pattern);
  const segment = `[^${quote(delimiter)}]+?`;
  /** @type {string[]} */
  const names = [];
  let source = "";
  let unnamed = 0;
  let hasRegExpGroups = false;

  const take = (/** @type {string[]} */ ...types) => (types.includes(tokens[0]?.type) ? tokens.shift() : undefined);
  const literal = (/** @type {string} */ text) => quote(text && encode(text));
  const takeText = () => {
    let text = "";
    for (let token = take("char", "escaped"); token; token = take("char", "escaped")) text += token.value;
    return text;
  };
  const takeWildcard = () => {
    const name = take("name")?.value;
    const regExp = take("regexp")?.value;
    if (!name && !regExp && !take("*")) return undefined;
    if (name && names.includes(name)) throw invalid(pattern, `two groups are named ${name}`);
    names.push(name ?? String(unnamed++));
    hasRegExpGroups ||= ![undefined, segment, ".*"].includes(regExp);
    return regExp ?? (name ? segment : ".*");
  };
  const takeModifier = () => take("?", "+", "*")?.value ?? "";

  while (tokens.length > 0) {
    const endsInPrefix =
      tokens[tokens.findIndex(({ type }) => type !== "char" && type !== "escaped") - 1]?.raw === prefix;
    const text = takeText();
    const wildcard = takeWildcard();
    if (wildcard) {
      const before = endsInPrefix ? prefix : "";
      source +=
        literal(text.slice(0, text.length - before.length)) + capture(quote(before), wildcard, "", takeModifier());
    } else if (take("{")) {
      const [before, inner, after] = [literal(takeText()), takeWildcard(), literal(takeText())];
      if (!take("}")) throw invalid(pattern, "a brace is not closed");
      source +=
        literal(text) + (inner ? capture(before, inner, after, takeModifier()) : `(?:${before})${takeModifier()}`);
    } else if (tokens.length > 0) {
      throw invalid(pattern, `${tokens[0].raw} is not expected there`);
    } else {
      source += literal(text);
    }
  }
  try {
    return { regExp: new RegExp(`^${source}$`, ignoreCase ? "ui" : "u"), names, hasRegExpGroups };
  } catch (error) {
    throw invalid(pattern, /** @type {Error} */ (error).message);
  }
}
