import { api } from "basil";
import { Beds, Plants } from "../_tables.js";

export const post = api.public((req) => {
  const bed = Beds.findBy({ name: req.body?.bed ?? null });
  if (!bed) throw api.notFound("No such bed");
  return Plants.findBy({ bed_id: bed.id }, { select: "name,height", order: "height.desc" });
});
