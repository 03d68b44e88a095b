// What basil.d.ts accepts and refuses. `npx tsc` fails if a marked line stops being an error. This file is never run.
import { api, caller, db, op, schema } from "basil";

const Task = schema.define("Task", {
  id: schema.id({ format: "serial" }),
  title: schema.string({ required: true }),
  state: schema.enum(["open", "done"], { required: true, default: "open" }),
  hours: schema.integer(),
  tags: schema.array(schema.string(), { max: 5 }),
  notes: schema.array({ default: [] }),
  meta: schema.object(),
  created_at: schema.datetime({ auto: "create" }),
});
const Tasks = schema.table(Task, db, "tasks");

/** @type {import("basil").Insert<typeof Tasks>} */
const draft = { title: "Repot", tags: ["garden"] };

/** @type {{ id: number, title: string, state: "open" | "done", hours: number | null, tags: string[] | null }} */
export const task = Tasks.insert(draft);

/** @type {import("basil").Row<typeof Tasks>[]} */
export const tasks = Tasks.insert([draft, { title: "Prune", hours: null }]);

/** @type {import("basil").Handler} */
export const get = (req) => Tasks.query(req, { where: { title: req.user.id } });

Tasks.where(op.or({ hours: op.and(op.gt(1), op.lt(9)) }, op.not({ "meta->>room": "hall" })));
Tasks.where(op.and([{ state: "open" }, { created_at: op.lt(new Date()) }]));
Tasks.count(op.exists(Tasks, { hours: op.outer("id") }));
Tasks.find(1, { select: "name:title" })?.name;
db.table("Album").where({ Title: op.ilike("a*") })[0].Title;

const Kept = schema.table(Task, db, "kept", {
  softDelete: true,
  rules: [{ field: "hours", check: { hours: op.lte(op.column("id")) } }],
  hooks: {
    beforeWrite: (row, { previous }) => ({ ...row, hours: row.hours ?? previous?.hours }),
    afterCommit: async ({ action, row }) => console.log(action, row.title.trim()),
  },
});
Kept.onlyDeleted().where({ deleted_at: op.lt(new Date()) })[0].title;
Kept.restore(1)?.title;

const Doc = schema.define("Doc", {
  id: schema.id(),
  owner_id: schema.string({ required: true }),
  team_id: schema.integer(),
  pin: schema.string({ read: false }),
  price: schema.decimal({ read: { owner_id: caller.id }, write: ["editor"] }),
});
const Docs = schema.table(Doc, db, "docs", {
  policy: {
    ...schema.ownedBy("owner_id"),
    read: op.or({ owner_id: caller.id }, caller.hasRole("editor"), caller.granted("see", "Team", "team_id")),
    create: { team_id: op.in(caller.claim("teams")) },
    delete: false,
    adminBypass: false,
  },
});
Docs.unrestricted().find("a")?.pin;
// A column that the policy sets need not be given.
Docs.insert({ team_id: 1 });

// A table's type does not know its relations, so a nested write says what they hold.
/** @type {import("basil").Insert<typeof Tasks> & { steps: import("basil").Children<{ text: string }> }} */
const nested = { title: "Sow", steps: [{ text: "Fill the tray" }] };
Tasks.insert(nested);

export default api.resource(Tasks, {
  access: { read: "public", create: ["editor"] },
  params: { search: (value) => op.or({ title: op.ilike(`*${value}*`) }, { "meta->>room": value }) },
  scope: (req) => (req.user ? {} : { state: "done" }),
});

// @ts-expect-error a misspelt table option
schema.table(Task, db, "tasks", { softDelte: true });
// @ts-expect-error a misspelt action in a policy
schema.table(Doc, db, "docs", { policy: { raed: true } });
// @ts-expect-error a misspelt column in a policy
schema.table(Doc, db, "docs", { policy: { read: { ownr_id: caller.id } } });
// @ts-expect-error a misspelt owner
schema.table(Doc, db, "docs", { policy: schema.ownedBy("ownr_id") });
// @ts-expect-error a field's role outside a list
schema.string({ read: "editor" });
// @ts-expect-error a misspelt hook
db.table("Album", { hooks: { beforeSave: () => {} } });
// @ts-expect-error a misspelt column in a rule
schema.table(Task, db, "tasks", { rules: [{ check: { huors: op.gt(0) } }] });
// @ts-expect-error a misspelt action
api.resource(Tasks, { access: { write: "auth" } });
// @ts-expect-error a role outside a list
api.resource(Tasks, { access: "editor" });
// @ts-expect-error a misspelt column in a row
task.titel;
// @ts-expect-error a misspelt column in an insert
Tasks.insert({ title: "Repot", huors: 1 });
// @ts-expect-error a misspelt column in an update
Tasks.update(1, { titel: "Repot" });
// @ts-expect-error a misspelt column in a condition
Tasks.where({ titel: "Repot" });
// @ts-expect-error a misspelt column under an operator
Tasks.where(op.or({ state: "open" }, op.not({ titel: "Repot" })));
// @ts-expect-error a misspelt column in an aggregate
Tasks.sum("huors");
// @ts-expect-error a misspelt option
schema.string({ max: 5, requierd: true });
// @ts-expect-error a required field is missing
Tasks.insert({ hours: 1 });
// @ts-expect-error a value that the enum lacks
Tasks.where({ state: "closed" });
// @ts-expect-error a field that Basil sets
Tasks.update(1, { created_at: "2026-01-31T09:30:00Z" });
// @ts-expect-error a field that may be null
task.hours.toFixed();
// @ts-expect-error a public handler may have no caller
api.public((req) => req.user.id);

export const search = api.public(
  api.describe({ query: { top: schema.integer({ default: 5 }) }, returns: [Tasks] }, (req) => {
    // @ts-expect-error a described handler keeps the caller of its wrapper
    req.user.id;
    // @ts-expect-error a described parameter has its type
    req.query.top.trim();
    return Tasks.query(req).slice(0, req.query.top);
  }),
);
export const add = api.describe({ body: Tasks }, (req) => [req.user.id, Tasks.insert(req.body)]);
export const copy = api.describe({ body: Task }, (req) => Tasks.insert(req.body));
export const ping = api.describe(
  { query: { n: schema.integer() } },
  api.public((req) => req.user?.id),
);
export const rename = api.describe({ body: { title: schema.string({ required: true }) } }, (req) => {
  // @ts-expect-error a misspelt field of a described body
  req.body.titel;
  return req.body.title.trim();
});
// @ts-expect-error a misspelt option of api.describe
api.describe({ sumary: "Ping" }, () => "pong");
