import { api } from "basil";
import { requireAuthor, visiblePost, visibleTo, WRITERS } from "../_access.js";
import { Posts } from "../_tables.js";

export const get = api.public((req) => Posts.query(req, { where: visibleTo(req.user) }));
export const getById = api.public((req) => visiblePost(req.params.id, req.user));

export const post = api.roles(WRITERS, (req) => {
  const { title, body, published } = req.body ?? {};
  const stored = Posts.insert({ title, body, published, author_id: req.user.id });
  return api.response(stored, { status: 201, headers: { location: `/api/posts/${stored.id}` } });
});

export const patch = api.roles(WRITERS, (req) => {
  const { title, body, published } = req.body ?? {};
  return Posts.update(ownPost(req).id, { title, body, published });
});

export const del = api.roles(WRITERS, (req) => {
  Posts.delete(ownPost(req).id);
});

/** @param {import("basil").Request<import("basil").User>} req */
function ownPost(req) {
  if (!req.params.id) throw api.badRequest("Name a post: /api/posts/:id");
  const found = visiblePost(req.params.id, req.user);
  requireAuthor(found, req.user);
  return found;
}
