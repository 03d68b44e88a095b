import { api } from "basil";
import { Plants } from "./_tables.js";

export default api.resource(Plants, { access: { read: "public", create: "auth", update: "auth", delete: "auth" } });
