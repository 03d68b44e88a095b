// Uses the site through supabase-js, and stops at the first answer that is not the expected one.
import assert from "node:assert/strict";
import { createClient } from "@supabase/supabase-js";

const { BASIL_URL = "http://127.0.0.1:8080", ANON_KEY } = process.env;
assert(ANON_KEY, "Set ANON_KEY, as README.md shows");

const connect = () => createClient(BASIL_URL, ANON_KEY, { auth: { persistSession: false, autoRefreshToken: false } });
const [visitor, gardener, neighbour] = [connect(), connect(), connect()];

async function expectUser(title, request, email) {
  const { data, error } = await request;
  assert.ifError(error);
  assert.equal(data.user.email, email);
  console.log(`ok ${title}`);
  return data;
}

async function expectData(title, request, expected) {
  const response = await request.throwOnError();
  assert.deepEqual(response.data, expected);
  console.log(`ok ${title}`);
  return response;
}

async function expectError(title, request, status, code) {
  const response = await request;
  assert.deepEqual({ status: response.status, code: response.error?.code }, { status, code });
  console.log(`ok ${title}`);
}

// New addresses each time, so that the script can run again.
const [ann, bob] = ["ann", "bob"].map((name) => ({
  email: `${name}-${Date.now()}@example.com`,
  password: "a long password",
}));

await expectUser("sign up", connect().auth.signUp(ann), ann.email);
await expectUser("sign up another", neighbour.auth.signUp(bob), bob.email);
const refused = await gardener.auth.signInWithPassword({ ...ann, password: "a wrong password" });
assert.equal(refused.error?.code, "invalid_credentials");
const signedIn = await expectUser("sign in", gardener.auth.signInWithPassword(ann), ann.email);
const { session } = await expectUser("refresh", gardener.auth.refreshSession(), ann.email);
assert.notEqual(session.refresh_token, signedIn.session.refresh_token);
await expectUser("get the user", gardener.auth.getUser(), ann.email);

await neighbour.from("notes").insert({ text: "Borrow the hose" }).throwOnError();
await gardener.from("notes").insert({ text: "Water at dusk" }).throwOnError();
await expectData("see only one's own rows", gardener.from("notes").select("user_id,text"), [
  { user_id: signedIn.user.id, text: "Water at dusk" },
]);
await expectData("delete only one's own rows", neighbour.from("notes").delete().neq("text", "").select("text"), [
  { text: "Borrow the hose" },
]);

// Start from an empty garden. A bed takes its plants with it.
await gardener.from("beds").delete().in("name", ["Sun", "Shade"]).throwOnError();

const { data: beds } = await gardener
  .from("beds")
  .insert([{ name: "Sun" }, { name: "Shade" }])
  .select("id")
  .throwOnError();
const [sun, shade] = beds.map((bed) => bed.id);

await expectData(
  "insert",
  gardener
    .from("plants")
    .insert([
      { bed_id: sun, name: "Basil", height: 40, tags: ["annual", "kitchen"] },
      { bed_id: sun, name: "Sage", height: 60, tags: ["kitchen"] },
      { bed_id: shade, name: "Mint", height: 30 },
    ])
    .select("name,tags"),
  [
    { name: "Basil", tags: ["annual", "kitchen"] },
    { name: "Sage", tags: ["kitchen"] },
    { name: "Mint", tags: null },
  ],
);

const plants = () => visitor.from("plants");

await expectData(
  "select with filters",
  plants().select("name").gte("height", 40).contains("tags", ["kitchen"]).order("height", { ascending: false }),
  [{ name: "Sage" }, { name: "Basil" }],
);
await expectData("select with or", plants().select("name").or("name.ilike.b*,tags.is.null").order("name"), [
  { name: "Basil" },
  { name: "Mint" },
]);
await expectData("embed a parent", plants().select("name, bed:beds!inner(name)").eq("bed.name", "Shade"), [
  { name: "Mint", bed: { name: "Shade" } },
]);
await expectData(
  "embed children",
  visitor.from("beds").select("name, plants(name)").order("name").order("name", { referencedTable: "plants" }),
  [
    { name: "Shade", plants: [{ name: "Mint" }] },
    { name: "Sun", plants: [{ name: "Basil" }, { name: "Sage" }] },
  ],
);

const page = await expectData("count", plants().select("name", { count: "exact" }).order("name").range(1, 1), [
  { name: "Mint" },
]);
assert.equal(page.count, 3);

await expectData("single", plants().select("height").eq("name", "Sage").single(), { height: 60 });
await expectData("maybeSingle", plants().select().eq("name", "Rue").maybeSingle(), null);
await expectData("csv", plants().select("name,height").order("name").limit(2).csv(), "name,height\nBasil,40\nMint,30");

await expectData(
  "upsert",
  gardener
    .from("plants")
    .upsert(
      [
        { bed_id: shade, name: "Mint", height: 35 },
        { bed_id: shade, name: "Lovage", height: 150 },
      ],
      { onConflict: "name" },
    )
    .select("name,height"),
  [
    { name: "Mint", height: 35 },
    { name: "Lovage", height: 150 },
  ],
);
await expectData("update", gardener.from("plants").update({ height: 70 }).eq("name", "Basil").select("height"), [
  { height: 70 },
]);
await expectData("delete", gardener.from("plants").delete().gt("height", 100).select("name"), [{ name: "Lovage" }]);
await expectData("rpc", visitor.rpc("tallest", { bed: "Sun" }), { name: "Basil", height: 70 });

await expectError("a visitor cannot write", visitor.from("beds").insert({ name: "Pond" }), 401, "42501");
await expectError("a name is taken", gardener.from("beds").insert({ name: "Sun" }), 409, "23505");
await expectError("single needs one row", plants().select().single(), 406, "PGRST116");

assert.ifError((await gardener.auth.signOut()).error);
await expectError("sign out", gardener.from("notes").select(), 401, "42501");
const stale = createClient(BASIL_URL, ANON_KEY, { accessToken: async () => session.access_token });
await expectError("the old token has ended", stale.from("notes").select(), 401, "PGRST303");

console.log("Every answer was as expected.");
