import { api } from "basil";
import { Authors } from "./_tables.js";

export default api.resource(Authors, { access: { read: "public", create: "admin", update: "admin", delete: "admin" } });
