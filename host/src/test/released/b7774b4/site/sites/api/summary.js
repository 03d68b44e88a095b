import { db, env } from "basil";
import { Orders } from "./_tables.js";

export const get = (req) => ({
  shop: env.SHOP,
  role: req.user.role,
  team: req.user.claims.team ?? null,
  orders: Orders.count(),
  authors: db.query`SELECT name FROM author_names ORDER BY name`.map((row) => row.name),
});
