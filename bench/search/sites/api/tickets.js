import { api, db, schema } from "basil";

const Ticket = schema.define("Ticket", { id: schema.id(), subject: schema.string(), body: schema.string() });

export default api.resource(schema.table(Ticket, db, "tickets", { search: ["subject", "body"] }), { access: "public" });
