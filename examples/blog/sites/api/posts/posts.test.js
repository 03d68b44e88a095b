import { describe, expect, request, test } from "basil/test";
import { Comments } from "../_tables.js";

const ann = request.as({ id: "ann", role: "author" });
const rae = request.as("rae");

test("only authors write posts", async () => {
  const post = { title: "Mint", body: "It spreads." };
  expect((await request.post("/api/posts", post)).status).toBe(401);
  expect((await rae.post("/api/posts", post)).status).toBe(403);
  expect(await ann.post("/api/posts", post)).toMatchObject({ status: 201, body: { author_id: "ann" } });
});

describe("a post", () => {
  test("is hidden until it is published", async () => {
    const { body } = await ann.post("/api/posts", { title: "Sage", body: "Soon." });
    expect((await rae.get(`/api/posts/${body.id}`)).status).toBe(404);
    await ann.patch(`/api/posts/${body.id}`, { published: true });
    expect((await rae.get(`/api/posts/${body.id}`)).body.title).toBe("Sage");
  });

  test("takes its comments with it", async () => {
    const { body } = await ann.post("/api/posts", { title: "Dill", body: "Tall.", published: true });
    await rae.post(`/api/posts/${body.id}/comments`, { body: "Very." });
    expect(Comments.count({ post_id: body.id })).toBe(1);
    await ann.delete(`/api/posts/${body.id}`);
    expect(Comments.count({ post_id: body.id })).toBe(0);
  });
});
