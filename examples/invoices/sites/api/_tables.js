import { api, db, op, schema } from "basil";

const Invoice = schema.define("Invoice", {
  id: schema.id({ format: "serial" }),
  customer: schema.string({ required: true, max: 200 }),
  state: schema.enum(["draft", "sent", "paid"], { required: true, default: "draft" }),
  issued_on: schema.date({ required: true }),
  due_on: schema.date({ required: true }),
});
export const Invoices = schema.table(Invoice, db, "invoices", {
  audit: true,
  softDelete: true,
  rules: [
    {
      field: "due_on",
      message: "An invoice cannot be due before it is issued",
      check: { due_on: op.gte(op.column("issued_on")) },
    },
    {
      field: "state",
      message: "Only a draft can have no items",
      check: op.or({ state: "draft" }, op.exists("items", { invoice_id: op.outer("id") })),
    },
  ],
  hooks: {
    beforeWrite(_row, { previous }) {
      if (previous?.state === "paid") throw api.conflict("A paid invoice cannot change");
    },
  },
});

const Item = schema.define("Item", {
  id: schema.id({ format: "serial" }),
  invoice_id: schema.ref(Invoices, { required: true, onDelete: "cascade" }),
  description: schema.string({ required: true, max: 200 }),
  quantity: schema.integer({ required: true, min: 1 }),
  price: schema.decimal({ required: true, min: 0 }),
});
export const Items = schema.table(Item, db, "items", {
  audit: true,
  softDelete: true,
  hooks: {
    // Items have a URL of their own, where the invoice's hook does not run.
    beforeWrite(row, { previous }) {
      const ids = [row.invoice_id, previous?.invoice_id].filter((id) => id !== undefined);
      if (Invoices.exists({ id: op.in(ids), state: "paid" })) throw api.conflict("A paid invoice cannot change");
    },
  },
});
