import { api, db } from "basil";

export default api.resource(db.table("open_notes"));
