import { api } from "basil";
import { Invoices } from "./_tables.js";

export const get = api.adminOnly((req) => Invoices.onlyDeleted().query(req));
export const post = api.adminOnly(
  (req) => Invoices.restore(req.body?.id) ?? api.notFound("No such invoice in the bin"),
);
