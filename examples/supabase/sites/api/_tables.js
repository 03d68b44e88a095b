import { db, schema } from "basil";

const Bed = schema.define("Bed", {
  id: schema.id({ format: "serial" }),
  name: schema.string({ required: true, unique: true }),
});
export const Beds = schema.table(Bed, db, "beds");

const Plant = schema.define("Plant", {
  id: schema.id({ format: "serial" }),
  bed_id: schema.ref(Beds, { required: true, onDelete: "cascade" }),
  name: schema.string({ required: true, unique: true }),
  height: schema.integer({ required: true, min: 0 }),
  tags: schema.array(schema.string()),
});
export const Plants = schema.table(Plant, db, "plants");

const Note = schema.define("Note", {
  id: schema.id(),
  user_id: schema.string({ required: true }),
  text: schema.string({ required: true }),
});
export const Notes = schema.table(Note, db, "notes", { policy: schema.ownedBy("user_id") });
