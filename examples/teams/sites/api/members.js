import { api } from "basil";
import { Members } from "./_tables.js";

export default api.resource(Members);
