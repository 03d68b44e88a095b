import { api } from "basil";
import { Tickets } from "./_tables.js";

export default api.resource(Tickets, { realtime: true });
