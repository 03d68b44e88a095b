import { EventTarget } from "./event-target.js";

export class Performance extends EventTarget {
  /** @param {{ now(): number }} clock the engine's own `performance`, which has nothing else */
  constructor(clock) {
    super();
    this.now = () => clock.now();
    this.timeOrigin = Date.now() - clock.now();
  }

  toJSON() {
    return { timeOrigin: this.timeOrigin };
  }
}
