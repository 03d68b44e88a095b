import { api } from "basil";
import { Orders } from "./_tables.js";

export default api.resource(Orders);
