// node:http and node:https have a client and no server. Many packages import them and never call out, so the client loads late.
import { bundled } from "../loader.js";
import { Headers } from "../pairs.js";
import { unavailable } from "./unavailable.js";

/**
 * Packages make an agent as they load. It holds nothing, since `fetch` pools the connections.
 * @type {(this: { options: object }, options?: object) => void}
 */
function Agent(options = {}) {
  this.options = options;
}
Agent.prototype.destroy = () => {};

/** @param {"http" | "https"} name */
export function httpModule(name) {
  const request = (/** @type {unknown[]} */ ...given) => bundled("node/http-client.js").request(`${name}:`, given);
  return unavailable(name, undefined, {
    Agent,
    globalAgent: Reflect.construct(Agent, []),
    request,
    get: (/** @type {unknown[]} */ ...given) => request(...given).end(),
    validateHeaderName: (/** @type {string} */ header) => new Headers().set(header, ""),
    validateHeaderValue: (/** @type {string} */ header, /** @type {unknown} */ value) =>
      new Headers().set(header, value),
  });
}
