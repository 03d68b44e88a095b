import { api, op } from "basil";
import { Posts } from "./_tables.js";

/** @import { Condition, Row, User } from "basil" */

export const WRITERS = ["author", "admin"];

/**
 * A draft is for its author and for admins.
 * @param {User | null} user
 * @returns {Condition<Row<typeof Posts>>}
 */
export function visibleTo(user) {
  if (user === null) return { published: true };
  return user.role === "admin" ? {} : op.or({ published: true }, { author_id: user.id });
}

/**
 * The post, or a 404 that does not tell a draft from no post at all.
 * @param {string} id
 * @param {User | null} user
 */
export function visiblePost(id, user) {
  const post = Posts.findBy(op.and({ id }, visibleTo(user)));
  if (!post) throw api.notFound("Post not found");
  return post;
}

/**
 * @param {{ author_id: string }} row
 * @param {User} user
 */
export function requireAuthor(row, user) {
  if (row.author_id !== user.id && user.role !== "admin") throw api.forbidden("Only its author may change this");
}
