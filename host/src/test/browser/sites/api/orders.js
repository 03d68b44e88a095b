import { api } from "basil";
import { Orders } from "./_shop.js";

export default api.resource(Orders, { access: { read: "auth" } });
