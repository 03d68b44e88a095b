import { db, schema } from "basil";

const table = (name, fields) =>
  schema.table(schema.define(name, { id: schema.id({ format: "serial" }), ...fields }), db, name);
const owner = (name, options) => schema.ref(name, { required: true, onDelete: "cascade", ...options });

export const Orders = table("orders", { title: schema.string({ required: true }) });
export const Items = table("order_items", {
  order_id: owner("orders", { as: "order", inverse: "items" }),
  sku: schema.string({ required: true, unique: true }),
  quantity: schema.integer({ default: 1, min: 1 }),
  colour_id: schema.ref("colours"),
});
export const Colours = table("colours", { name: schema.string() });
export const Parts = table("parts", { item_id: owner("order_items"), name: schema.string({ required: true }) });
export const Labels = table("labels", {
  order_id: owner("orders", { unique: true, inverse: "label" }),
  text: schema.string(),
});
export const Refunds = table("refunds", { order_id: owner("orders"), amount: schema.integer() });
export const Reviews = table("reviews", { order_id: owner("orders"), stars: schema.integer() });
export const Folders = table("folders", {
  parent_id: schema.ref("folders", { inverse: "children" }),
  name: schema.string(),
});

export const Posts = db.table("posts");
export const Tags = db.table("tags");
