import { api, db, op, schema } from "basil";

const table = (name, fields, options) =>
  schema.table(schema.define(name, { id: schema.id({ format: "serial" }), ...fields }), db, name, options);

export const Boards = table("boards", { name: schema.string() });
export const Cards = table(
  "cards",
  { board_id: schema.ref("boards"), points: schema.integer() },
  { softDelete: true, audit: true },
);
export const Checks = table("checks", { card_id: schema.ref("cards", { onDelete: "cascade" }) });
export const Pins = table("pins", { board_id: schema.ref("boards", { onDelete: "cascade" }) });
export const Mentions = table("mentions", { board_id: schema.ref("boards", { onDelete: "set null" }) });

export const Stays = table(
  "stays",
  {
    board_id: schema.ref("boards"),
    starts: schema.date(),
    ends: schema.date(),
    arrives: schema.datetime(),
    price: schema.decimal(),
    created_at: schema.datetime({ auto: "create" }),
    updated_at: schema.datetime({ auto: "update" }),
  },
  {
    rules: [
      { field: "ends", message: "A stay ends after it starts", check: { ends: op.gt(op.column("starts")) } },
      { field: "price", message: "A stay costs under 100", check: { price: op.lt(100) } },
    ],
  },
);

export const Events = table("events", { text: schema.string() });
const tell = (...words) => Events.insert({ text: words.map(String).join(" ") });

export const Notes = table(
  "notes",
  {
    board_id: schema.ref("boards"),
    title: schema.string({ required: true }),
    slug: schema.string({ required: true, max: 12 }),
  },
  {
    audit: true,
    hooks: {
      beforeWrite(row, { action, previous }) {
        if (action === "delete" && previous.title === "Keep") throw api.conflict("This note stays");
        row.slug = row.title.toLowerCase();
      },
      afterWrite(row, { action, user, previous }) {
        tell("write", action, user?.id, previous?.title, row.title);
        if (row.title === "Late") throw api.forbidden("Too late");
      },
      async afterCommit({ action, row }) {
        await null;
        if (row.title === "Boom") throw new Error("The bell is broken");
        tell("commit", action, row.title);
      },
      afterLoad: (row, { user }) => ({ ...row, reader: user?.id ?? null }),
    },
  },
);
