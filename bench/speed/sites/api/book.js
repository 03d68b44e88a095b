import { api, db } from "basil";

const Books = db.table("books");

export const getById = api.public((req) => Books.find(req.params.id) ?? api.notFound());
