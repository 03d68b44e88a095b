import { createHmac } from "node:crypto";
import { SECRET } from "./processes.js";

/** @param {object} claims */
export function bearer(claims) {
  const text = [{ alg: "HS256", typ: "JWT" }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return { Authorization: `Bearer ${text}.${createHmac("sha256", SECRET).update(text).digest("base64url")}` };
}
