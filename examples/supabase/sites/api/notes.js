import { api } from "basil";
import { Notes } from "./_tables.js";

export default api.resource(Notes);
