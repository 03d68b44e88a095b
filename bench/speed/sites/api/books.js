import { api, db } from "basil";

export default api.resource(db.table("books"), { access: { read: "public" } });
