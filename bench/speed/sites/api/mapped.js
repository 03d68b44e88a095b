import { api, db } from "basil";

const Books = db.table("books");

export const get = api.public((req) =>
  Books.where({ author_id: req.query.author }).map((row) => ({
    id: row.id,
    label: `${row.title} (${row.year})`,
    price: row.cents / 100,
  })),
);
