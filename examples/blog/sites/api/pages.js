import { api, env, html } from "basil";
import { visiblePost } from "./_access.js";
import { Comments, Posts } from "./_tables.js";

/** @type {(title: string, content: import("basil").Html) => import("basil").Html} */
const page = (title, content) => html`<!doctype html>
<title>${title}</title>
<h1>${title}</h1>
${content}`;

export const get = api.public(() => {
  const posts = Posts.where({ published: true }, { order: "id.desc" });
  const links = posts.map((post) => html`<li><a href="/api/pages/${post.id}">${post.title}</a></li>`);
  return page(env.TITLE ?? "Blog", html`<ul>${links}</ul>`);
});

export const getById = api.public((req) => {
  const post = visiblePost(req.params.id, req.user);
  const comments = Comments.where({ post_id: post.id }).map((comment) => html`<li>${comment.body}</li>`);
  return page(post.title, html`<p>${post.body}</p><ol>${comments}</ol>`);
});
