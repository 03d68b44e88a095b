import { api } from "basil";
import { Invoices } from "./_tables.js";

export default api.resource(Invoices, { access: ["clerk", "admin"] });
