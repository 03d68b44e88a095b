import { db, schema } from "basil";

const Post = schema.define("Post", {
  id: schema.id({ format: "serial" }),
  title: schema.string({ required: true, min: 1, max: 200 }),
  body: schema.string({ required: true, max: 50_000 }),
  published: schema.boolean({ required: true, default: false }),
  author_id: schema.string({ required: true, index: true }),
  created_at: schema.datetime({ auto: "create" }),
});
export const Posts = schema.table(Post, db, "posts");

const Comment = schema.define("Comment", {
  id: schema.id({ format: "serial" }),
  post_id: schema.ref(Posts, { required: true, onDelete: "cascade" }),
  body: schema.string({ required: true, min: 1, max: 2_000 }),
  author_id: schema.string({ required: true }),
  created_at: schema.datetime({ auto: "create" }),
});
export const Comments = schema.table(Comment, db, "comments");
