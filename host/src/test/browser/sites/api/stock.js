import { api } from "basil";
import { Plants } from "./_shop.js";

export const get = api.public(() => {
  console.log("Counting <b>plants</b>");
  return { kinds: Plants.count() };
});
