import { api, db, schema } from "basil";

const Notes = schema.table(schema.define("Note", { id: schema.id(), text: schema.string() }), db, "notes");
Notes.upsert({ id: "one", text: "Water the basil" });

export default api.resource(Notes, { access: "public" });
