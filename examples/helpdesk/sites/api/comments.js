import { api } from "basil";
import { Comments } from "./_tables.js";

export default api.resource(Comments);
