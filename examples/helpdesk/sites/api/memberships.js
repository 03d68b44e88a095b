import { api } from "basil";
import { Memberships } from "./_tables.js";

export default api.resource(Memberships);
