import { api, db } from "basil";

export default api.resource(db.table("authors"), { access: { read: "public" } });
