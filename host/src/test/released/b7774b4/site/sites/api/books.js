import { api } from "basil";
import { Books } from "./_tables.js";

export default api.resource(Books, { access: { read: "public", create: "admin", update: "admin", delete: "admin" } });
