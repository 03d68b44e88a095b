// Under `basil test`, makes every context follow the test's clock and its stand-in for fetch. Java's TestControls links them.
import { nextEvent } from "./events.js";
import { host } from "./host.js";
import { fromBytes, toBytes } from "./json.js";

const BODILESS = [204, 205, 304];

/** @param {Request | Response} message */
const contentOf = async (message) => ({ headers: [...message.headers], body: fromBytes(await message.arrayBuffer()) });

/** @param {Request} request */
async function askStandIn(request) {
  const sent = JSON.stringify({ url: request.url, method: request.method, ...(await contentOf(request)) });
  request.signal.throwIfAborted();
  const aborted = new Promise((_, reject) =>
    request.signal.addEventListener("abort", () => reject(request.signal.reason)),
  );
  const { error, body, ...init } = JSON.parse(
    await Promise.race([nextEvent((id) => host.callStandIn(id, sent)), aborted]),
  );
  if (error) throw new TypeError(`fetch of ${new URL(request.url).origin} failed: ${error}`);
  return new Response(BODILESS.includes(init.status) ? null : toBytes(body), init);
}

/**
 * Passes one call to the stand-in, in the test's context, and sends back its answer. Returns what the stand-in threw, if anything.
 * @type {(standIn: (request: Request) => unknown, call: string) => Promise<unknown>}
 */
export async function answerCall(standIn, call) {
  const [number, { url, body, ...init }] = JSON.parse(call);
  try {
    const response = await standIn(new Request(url, { ...init, body: body ? toBytes(body) : null }));
    if (!(response instanceof Response)) throw new TypeError(`the stand-in gave no Response for ${init.method} ${url}`);
    host.answerAsStandIn(number, JSON.stringify({ status: response.status, ...(await contentOf(response)) }));
  } catch (error) {
    host.answerAsStandIn(number, JSON.stringify({ error: String(Object(error).message ?? error) }));
    return error;
  }
}

export function install() {
  const real = { fetch: globalThis.fetch, Date };
  const now = () => host.now();
  Object.assign(globalThis, {
    /** @type {typeof fetch} */
    fetch: async (input, init) => (host.hasStandIn() ? askStandIn(new Request(input, init)) : real.fetch(input, init)),
    Date: new Proxy(real.Date, {
      construct: (target, values, derived) => Reflect.construct(target, values.length > 0 ? values : [now()], derived),
      apply: () => new real.Date(now()).toString(),
    }),
  });
  Date.now = now;
  Date.prototype.constructor = Date;
}
