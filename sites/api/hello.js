import { api } from "basil";

export const get = api.public((req) => ({ hello: req.query.name ?? "world" }));
