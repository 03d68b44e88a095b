import { api } from "basil";
import { Beds } from "./_tables.js";

export default api.resource(Beds, { access: { read: "public", create: "auth", update: "auth", delete: "auth" } });
