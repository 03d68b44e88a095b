import { api } from "basil";
import { Plants } from "./_shop.js";

export default api.resource(Plants, { access: { read: "public", create: ["editor"], update: ["editor"] } });
