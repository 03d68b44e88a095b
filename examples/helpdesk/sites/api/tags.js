import { api } from "basil";
import { Tags } from "./_tables.js";

export default api.resource(Tags);
