import { api } from "basil";
import { Teams } from "./_tables.js";

export default api.resource(Teams);
