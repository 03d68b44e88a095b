import { api, op } from "basil";
import { Tickets } from "./_tables.js";

export const post = (/** @type {import("basil").Request} */ req) => {
  const { org, tag } = req.body ?? {};
  if (typeof org !== "string" || typeof tag !== "string") return api.badRequest("Send an org and a tag");
  const tagged = op.related("tags", { name: tag });
  return Tickets.updateWhere(op.and({ org_id: org, status: op.neq("closed") }, tagged), { status: "closed" });
};
