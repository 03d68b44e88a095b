// Transforms TypeScript with Sucrase. Its entry point also loads source maps and option checks, so its parts are used directly.
// @ts-nocheck: the library is in a jar, where the type checker cannot see it.
import { HelperManager } from "./npm/sucrase/dist/esm/HelperManager.js";
import identifyShadowedGlobals from "./npm/sucrase/dist/esm/identifyShadowedGlobals.js";
import NameManager from "./npm/sucrase/dist/esm/NameManager.js";
import { parse } from "./npm/sucrase/dist/esm/parser/index.js";
import TokenProcessor from "./npm/sucrase/dist/esm/TokenProcessor.js";
import RootTransformer from "./npm/sucrase/dist/esm/transformers/RootTransformer.js";
import getTSImportedNames from "./npm/sucrase/dist/esm/util/getTSImportedNames.js";
import { expandNamespaces } from "./typescript-namespaces.js";

const OPTIONS = { transforms: ["typescript"], disableESTransforms: true };

/** @param {string} source */
function toJavaScript(source) {
  const { tokens, scopes } = parse(source, false, true, false);
  const nameManager = new NameManager(source, tokens);
  const helperManager = new HelperManager(nameManager);
  const tokenProcessor = new TokenProcessor(source, tokens, false, true, helperManager);
  identifyShadowedGlobals(tokenProcessor, scopes, getTSImportedNames(tokenProcessor));
  const parts = { tokenProcessor, scopes, nameManager, importProcessor: null, helperManager };
  return new RootTransformer(parts, OPTIONS.transforms, false, OPTIONS).transform().code;
}

/**
 * Returns JSON with the `code`, or with an `error` and its `line` and `column`.
 * @param {string} source
 */
export function transform(source) {
  try {
    return JSON.stringify({ code: toJavaScript(expandNamespaces(source)) });
  } catch (error) {
    const before = source.slice(0, error.pos ?? 0).split("\n");
    const message = error.message.replace(/ \(\d+:\d+\)$/, "");
    return JSON.stringify({ error: message, line: before.length, column: before.at(-1).length + 1 });
  }
}
