import { caller, db, op, schema } from "basil";

const tenant = { tenant_id: caller.claim("tenant_id") };

/** Holds when the caller is in the team whose id is in the column. */
const memberOf = (/** @type {string} */ column, more = {}) =>
  op.exists("members", { team_id: op.outer(column), user_id: caller.id, ...more });
const leadOf = (/** @type {string} */ column) => memberOf(column, { lead: true });

const Team = schema.define("Team", {
  id: schema.id({ format: "serial" }),
  tenant_id: schema.string({ required: true }),
  name: schema.string({ required: true, max: 80 }),
  budget: schema.integer({ read: leadOf("id"), write: leadOf("id") }),
});
export const Teams = schema.table(Team, db, "teams", {
  policy: { set: tenant, read: tenant, create: tenant, update: leadOf("id"), delete: leadOf("id") },
  hooks: {
    // Only a lead may add a member, and a new team has none yet.
    afterWrite(team, { action, user }) {
      if (action !== "create" || !user) return;
      Members.unrestricted().insert({ team_id: team.id, user_id: user.id, lead: true });
    },
  },
});

// A rule sees every row of the table that it looks into, so this one names the tenant itself.
const inTenant = op.exists("teams", { id: op.outer("team_id"), ...tenant });

const Member = schema.define("Member", {
  id: schema.id({ format: "serial" }),
  team_id: schema.ref("teams", { required: true, onDelete: "cascade" }),
  user_id: schema.string({ required: true }),
  lead: schema.boolean({ required: true, default: false }),
});
export const Members = schema.table(Member, db, "members", {
  policy: {
    read: inTenant,
    create: op.and(inTenant, leadOf("team_id")),
    delete: op.or({ user_id: caller.id }, leadOf("team_id")),
  },
});

const member = op.and(inTenant, memberOf("team_id"));
const editor = op.or(member, caller.granted("docs.edit", "Team", "team_id"));

const Doc = schema.define("Doc", {
  id: schema.id({ format: "serial" }),
  team_id: schema.ref("teams", { required: true, onDelete: "cascade" }),
  author_id: schema.string({ required: true }),
  title: schema.string({ required: true, max: 200 }),
});
export const Docs = schema.table(Doc, db, "docs", {
  policy: {
    set: { author_id: caller.id },
    read: op.or(member, caller.granted("docs.read", "Team", "team_id")),
    create: editor,
    update: editor,
    delete: op.or({ author_id: caller.id }, leadOf("team_id")),
  },
});
