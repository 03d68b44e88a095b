import { host } from "./host.js";

/** @type {(format: string) => () => string} */
const maker = (format) => () => host.id(format);

export const id = Object.freeze({
  ulid: maker("ULID"),
  uuid: maker("UUID"),
  uuidv7: maker("UUIDV7"),
  nanoid: maker("NANOID"),
  cuid: maker("CUID"),
});
