import { api, db, schema } from "basil";

const Line = schema.define("Line", { id: schema.id(), order_id: schema.ref("orders") });

export default api.resource(schema.table(Line, db, "lines"), { access: "public" });
