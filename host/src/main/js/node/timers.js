const { setTimeout, clearTimeout, setInterval, clearInterval } = /** @type {any} */ (globalThis);

/** @type {(delay?: number, value?: unknown, options?: { signal?: any }) => Promise<unknown>} */
const sleep = (delay, value, { signal } = {}) =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, delay, value);
    const abort = () => {
      clearTimeout(timer);
      reject(Object.assign(new Error("The operation was aborted"), { name: "AbortError", cause: signal.reason }));
    };
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort, { once: true });
  });

export default {
  setTimeout,
  clearTimeout,
  setInterval,
  clearInterval,
  /** @type {(work: (...values: any[]) => void, ...values: unknown[]) => number} */
  setImmediate: (work, ...values) => setTimeout(work, 0, ...values),
  clearImmediate: clearTimeout,
  promises: {
    setTimeout: sleep,
    /** @type {(value?: unknown, options?: object) => Promise<unknown>} */
    setImmediate: (value, options) => sleep(0, value, options),
    /** @type {(delay?: number, value?: unknown, options?: object) => AsyncGenerator<unknown>} */
    async *setInterval(delay, value, options) {
      while (true) yield await sleep(delay, value, options);
    },
  },
};
