import { api, db } from "basil";

export default api.resource(db.table("events"), { access: "public" });
