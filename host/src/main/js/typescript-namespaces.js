// Sucrase drops a namespace as if it were a type, so one that holds values is first rewritten as a function call.
// @ts-nocheck: the library is in a jar, where the type checker cannot see it.
import { parse } from "./npm/sucrase/dist/esm/parser/index.js";
import { isDeclaration } from "./npm/sucrase/dist/esm/parser/tokenizer/index.js";
import { TokenType } from "./npm/sucrase/dist/esm/parser/tokenizer/types.js";

const HEADER = /(?<=(?:^|[;{}]|\*\/)[ \t]*)(export +)?(?:namespace|module) +([\p{ID_Continue}$.]+)(?=\s*\{)/gmu;

/**
 * A token that is not part of a type, with the number of brackets around it.
 * @typedef {{ text: string, start: number, depth: number, declares: boolean }} Word
 */

/**
 * Returns the words of a source. Its headers are blanked, so that the body of a namespace is parsed as a block of code.
 * @type {(source: string) => Word[]}
 */
function wordsOf(source) {
  const blanked = source.replace(HEADER, (header) => ";".padEnd(header.length));
  let depth = 0;
  return parse(blanked, false, true, false)
    .tokens.filter((token) => !token.isType && token.type !== TokenType.template)
    .map((token) => {
      const text = blanked.slice(token.start, token.end);
      if (/^[)\]}]$/.test(text)) depth--;
      const word = { text, start: token.start, depth, declares: isDeclaration(token) };
      if (/^(\(|\[|\$?\{)$/.test(text)) depth++;
      return word;
    });
}

/**
 * Returns the names that a statement declares, given the words that follow its `export`.
 * @type {(words: Word[]) => string[]}
 */
function declaredNames(words) {
  const [{ text: keyword, depth }, second] = words;
  if (!/^(const|let|var)$/.test(keyword) || second.text === "enum") return [words.find((word) => word.declares).text];
  const names = [];
  let inPattern = true;
  for (const word of words.slice(1)) {
    if (word.depth === depth && /^(;|export|const|let|var)$/.test(word.text)) break;
    if (word.depth === depth && /^[,=]$/.test(word.text)) inPattern = word.text === ",";
    if (inPattern && word.declares) names.push(word.text);
  }
  return names;
}

/** @param {string} name */
const liveProperty = (name) =>
  `Object.defineProperty(this, "${name}", { enumerable: true, get: () => ${name}, set: (_${name}) => { ${name} = _${name}; } });`;

/**
 * Returns the words between the braces that follow a header, and the braces. Returns null if it holds no values.
 * @type {(header: RegExpExecArray, words: Word[], source: string) => { open: Word, body: Word[], close: Word } | null}
 */
function blockAfter(header, words, source) {
  const start = source.indexOf("{", header.index);
  const first = words.findIndex((word) => word.start === start && word.text === "{");
  if (first < 0) return null;
  const last = words.findIndex((word, at) => at > first && word.depth === words[first].depth);
  const body = words.slice(first + 1, last);
  return body.some((word) => !/^[;{}]$/.test(word.text)) ? { open: words[first], body, close: words[last] } : null;
}

/**
 * Returns TypeScript with the same lines and meaning, in which the only namespaces are those of types.
 * @param {string} source
 */
export function expandNamespaces(source) {
  const headers = /(namespace|module) +\S+\s*\{/.test(source) ? [...source.matchAll(HEADER)] : [];
  if (headers.length === 0) return source;
  const words = wordsOf(source);
  const edits = [];
  for (const header of headers) {
    const block = blockAfter(header, words, source);
    if (!block) continue;
    const { open, body, close } = block;
    const [name, ...inner] = header[2].split(".");

    // A namespace adds to a class, function, enum or namespace that precedes it in its scope with the same name.
    const before = words.filter((word) => word.start < open.start);
    const scope = before.slice(before.findLastIndex((word) => word.depth < open.depth) + 1);
    const merges = scope.some((word) => word.depth === open.depth && word.declares && word.text === name);
    words.splice(before.length, 0, { text: name, start: header.index, depth: open.depth, declares: true });

    const [isTop, isExported] = [open.depth === 0, Boolean(header[1])];
    const declaration = merges
      ? ""
      : `${isTop && isExported ? "export " : ""}var ${name} = ${!isTop && isExported ? `this.${name} ??= ` : ""}{}`;
    const exports = body.filter((word) => word.depth === open.depth + 1 && word.text === "export");
    const names = new Set(exports.flatMap((word) => declaredNames(body.slice(body.indexOf(word) + 1))));
    const target = inner.reduce((outer, part) => `(${outer}.${part} ??= {})`, name);
    edits.push(
      [header.index, header[0].length, `;${declaration}; (function ()`],
      [open.start, 1, `{ ${[...names].map(liveProperty).join(" ")}`],
      ...exports.map((word) => [word.start, word.text.length, ";"]),
      [close.start, 1, `}).call(${target});`],
    );
  }
  return edits
    .sort(([a], [b]) => b - a)
    .reduce(
      (text, [start, length, replacement]) => text.slice(0, start) + replacement + text.slice(start + length),
      source,
    );
}
