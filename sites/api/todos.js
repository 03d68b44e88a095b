import { api, db, schema } from "basil";

const Todo = schema.define("Todo", {
  id: schema.id({ readOnly: true }),
  title: schema.string({ required: true, max: 200 }),
  done: schema.boolean({ required: true, default: false }),
});
export const Todos = schema.table(Todo, db, "todos");

export const get = api.public((req) => Todos.query(req));
export const getById = api.public((req) => Todos.find(req.params.id) ?? api.notFound("Todo not found"));

export const post = api.auth((req) => Todos.insert(req.body));
