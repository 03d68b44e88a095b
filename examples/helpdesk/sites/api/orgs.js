import { api } from "basil";
import { Orgs } from "./_tables.js";

export default api.resource(Orgs);
