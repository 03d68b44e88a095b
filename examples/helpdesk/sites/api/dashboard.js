import { api, op } from "basil";
import { Tickets } from "./_tables.js";

const HOUR = 3_600_000;

// The policy applies here too, so a customer gets the figures of their own tickets.
export const get = (/** @type {import("basil").Request} */ req) => {
  const org_id = req.query.org;
  if (typeof org_id !== "string") return api.badRequest("Name an organisation with ?org=", { field: "org" });
  let closed = 0;
  let hours = 0;
  for (const ticket of Tickets.each({ org_id, closed_at: op.not(null) }, { select: "created_at,closed_at" })) {
    closed++;
    hours += (Date.parse(ticket.closed_at) - Date.parse(ticket.created_at)) / HOUR;
  }
  return {
    by_status: Tickets.where({ org_id }, { select: "status,count()", order: "status" }),
    unassigned: Tickets.count({ org_id, assignee_id: null, status: op.neq("closed") }),
    hours_to_close: closed > 0 ? Math.round(hours / closed) : null,
  };
};
