import { api, op } from "basil";
import { Invoices, Items } from "./_tables.js";

// A client can write items through an invoice only because they are a resource too.
export default api.resource(Items, {
  access: ["clerk", "admin"],
  // A softly deleted invoice keeps its items, so hide them with it.
  scope: () => op.exists(Invoices, { id: op.outer("invoice_id") }),
});
