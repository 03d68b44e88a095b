import { api, db } from "basil";

/** @type {(millis: unknown) => Promise<void>} */
const pause = (millis) => new Promise((resolve) => setTimeout(resolve, Number(millis)));

/** @type {(depth: number) => number} */
const descend = (depth) => descend(depth + 1) + 1;

/** @type {(make: (n: number) => unknown) => unknown} */
function hoard(make) {
  for (let chain = {}, n = 0; ; n++) chain = { chain, item: make(n) };
}

/** @type {Record<string, (req: import("basil").Request) => unknown>} */
const TROUBLES = {
  loop() {
    for (;;);
  },
  recursion: () => descend(0),
  objects: () => hoard((n) => ({ n })),
  arrays: () => hoard(() => new Array(100000).fill(1.5)),
  text: () => hoard((n) => `${n}`.repeat(100000).toUpperCase()),
  large: (req) => "x".repeat(Number(req.query.megabytes) << 20),
  hold: (req) => db.transaction(() => pause(req.query.millis)),
};

export const getById = api.public((req) => TROUBLES[req.params.id](req));
