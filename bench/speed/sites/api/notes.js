import { api, db, schema } from "basil";

export default api.resource(db.table("notes", { policy: schema.ownedBy("owner_id") }));
