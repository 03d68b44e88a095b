import { api } from "basil";
import { Docs } from "./_tables.js";

export default api.resource(Docs);
