import { api, db, schema } from "basil";

const Order = schema.define("Order", { id: schema.id({ format: "serial" }), note: schema.string() });

export const Orders = schema.table(Order, db, "orders");
export default api.resource(Orders, { access: "public", realtime: true });
