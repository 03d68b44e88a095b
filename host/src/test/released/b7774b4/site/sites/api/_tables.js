import { caller, db, op, schema } from "basil";

const serial = () => schema.id({ format: "serial" });

const Author = schema.define("Author", {
  id: serial(),
  name: schema.string({ required: true, unique: true }),
  born: schema.integer(),
});
export const Authors = schema.table(Author, db, "authors");

const Book = schema.define("Book", {
  id: serial(),
  author_id: schema.ref("authors"),
  title: schema.string({ required: true }),
  price: schema.decimal({ scale: 2, min: 0 }),
  in_print: schema.boolean({ default: true }),
  published: schema.date(),
  checked_at: schema.datetime(),
  tags: schema.array(schema.string()),
  details: schema.object(),
  cost: schema.integer({ read: ["admin"], write: ["admin"] }),
});
export const Books = schema.table(Book, db, "books", { softDelete: true, audit: true });

const own = { buyer_id: caller.id };
const Order = schema.define("Order", {
  id: serial(),
  book_id: schema.ref("books"),
  buyer_id: schema.string(),
  region: schema.enum(["north", "south"]),
});
export const Orders = schema.table(Order, db, "orders", {
  policy: { set: own, create: own, read: op.or(own, caller.granted("orders.read", "Region", "region")) },
});
