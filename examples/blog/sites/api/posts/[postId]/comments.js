import { api } from "basil";
import { requireAuthor, visiblePost } from "../../_access.js";
import { Comments } from "../../_tables.js";

export const rateLimit = { requests: 30, window: "1m" };

export const get = api.public((req) =>
  Comments.query(req, { where: { post_id: visiblePost(req.params.postId, req.user).id } }),
);

export const post = api.auth((req) => {
  const { id } = visiblePost(req.params.postId, req.user);
  return api.response(Comments.insert({ post_id: id, body: req.body?.body, author_id: req.user.id }), { status: 201 });
});

export const del = api.auth((req) => {
  const comment = Comments.findBy({ id: req.params.id ?? null, post_id: req.params.postId });
  if (!comment) throw api.notFound("Comment not found");
  requireAuthor(comment, req.user);
  Comments.delete(comment.id);
});
