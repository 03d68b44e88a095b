import assert from "node:assert/strict";
import { readFile, rm, writeFile } from "node:fs/promises";
import { home, look, profile, run, url } from "./browser.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const KINDS = [
  "Genovese basil",
  "Thai basil",
  "Rosemary",
  "Lemon thyme",
  "Peppermint",
  "French tarragon",
  "Dill",
  "Sage",
  "Chives",
  "Coriander",
  "Oregano",
  "Lovage",
  "Sorrel",
  "Chervil",
  "Lavender",
];

const page = await (await profile()).newPage();

/** The dialog that is on top, or else the page. */
const front = () => page.locator("body, dialog[open]").last();
const exactly = (name) => ({ name, exact: true });
const press = (name, within = front()) =>
  within
    .getByRole("button", exactly(name))
    .or(within.getByRole("link", exactly(name)))
    .last()
    .click();
const see = (words) => front().getByText(words).first().waitFor();
const gone = (words) => page.locator("main").getByText(words).first().waitFor({ state: "detached" });
const closed = () => page.locator("dialog").first().waitFor({ state: "detached" });
const row = (words) => page.getByRole("row").filter({ hasText: words }).first();
const shot = (name) => look(page, name);
const api = async (method, path, data) =>
  (
    await page.request.fetch(`/api/${path}`, {
      method,
      data,
      failOnStatusCode: true,
      headers: { Origin: new URL(url).origin },
    })
  ).json();

async function go(name) {
  await press(name, page.locator("aside"));
  await page.getByRole("heading", { ...exactly(name), level: 1 }).waitFor();
}

async function fill(values) {
  for (const [name, value] of Object.entries(values)) {
    const control = front().locator(`[name="${name}"]`);
    await ((await control.evaluate((element) => element.tagName)) === "SELECT"
      ? control.selectOption(value)
      : control.fill(value));
  }
}

/** Waits for the complaint beside a field, and gives it. */
async function complaint(name) {
  return front().locator(`[name="${name}"][aria-invalid=true] ~ small`).innerText();
}

await run(page, {
  async "the setup link makes the first admin"() {
    await page.goto(url);
    await fill({ email: "maria@example.com", password: "short" });
    await press("Create admin");
    assert.match(await complaint("password"), /8/);
    await shot("setup");
    await fill({ password: "long enough" });
    await page.keyboard.press("Enter");
    await see("No rows yet");
    await shot("empty");
  },
  async "an admin signs out and in"() {
    await press("Sign out");
    await see("Sign in to Basil");
    await fill({ email: "maria@example.com", password: "not the one" });
    await press("Sign in");
    await page.getByRole("alert").waitFor();
    await shot("sign-in");
    await fill({ password: "long enough" });
    await press("Sign in");
    await see("No rows yet");
  },
  async "CSV is imported, paged, sorted, filtered and exported"() {
    await api("POST", "_admin/tables/suppliers/rows", [{ name: "Green Acre" }, { name: "Hill Nursery" }]);
    await go("plants");
    const lines = ["", " (large)", " (seeds)", " (plug)"]
      .flatMap((size) => KINDS.map((kind) => kind + size))
      .map((name, i) => [
        name,
        ["sun", "sun", "half shade", "shade"][i % 4],
        (2.45 + ((i * 7) % 11) / 2).toFixed(2),
        (i * 37 + 12) % 140,
        i % 3 === 2,
        1 + (i % 2),
      ]);
    const choosing = page.waitForEvent("filechooser");
    await press("Import");
    await (await choosing).setFiles({
      name: "plants.csv",
      mimeType: "text/csv",
      buffer: Buffer.from(["name,light,price,stock,hardy,supplier_id", ...lines].join("\n")),
    });
    await see("Rows 1 to 50");
    await shot("data");
    await press("Next");
    await see("Rows 51 to 60");
    await press("name");
    await page.locator("tbody tr:first-child", { hasText: "Chervil" }).waitFor();
    await page.getByLabel("Value").fill("thai");
    await page.keyboard.press("Enter");
    await see("4 rows");
    await shot("filtered");
    const saving = page.waitForEvent("download");
    await press("Export");
    assert.equal((await readFile(await (await saving).path(), "utf8")).trim().split("\n").length, 5);
  },
  async "a form shows errors beside its fields, picks a relation, and keeps markup as text"() {
    await page.goto("/_/#/data/plants?order=id.desc");
    await see("Rows 1 to 50");
    await press("New row");
    await fill({ price: "-1", stock: "many" });
    await press("Create");
    assert.match(await complaint("name"), /required/);
    assert.match(await complaint("price"), /at least 0/);
    await shot("row-errors");
    await fill({ name: MARKUP, price: "3.5", stock: "", supplier_id: "hill" });
    await page.locator("datalist option:only-child[value='2']").waitFor({ state: "attached" });
    await fill({ supplier_id: "2" });
    await press("Create");
    await closed();
    await row(MARKUP).waitFor();
    assert.equal(await page.locator("main img").count(), 0);
  },
  async "a row is edited, deleted and restored, and its history says so"() {
    await press("Edit", row(MARKUP));
    await fill({ stock: "777" });
    await shot("row-edit");
    await press("Save");
    await closed();
    await press("Edit", row("777"));
    await see("Related rows");
    await press("Delete");
    await see("Delete this row?");
    await shot("confirm");
    await press("Delete");
    await closed();
    await press("Deleted");
    await press("Restore");
    await see("No rows match");
    await press("Back to rows");
    await press("History", row(MARKUP));
    await see("0 → 777");
    await see("by maria@example.com");
    await shot("history");
    await page.keyboard.press("Escape");
    await press("2", row(MARKUP));
    await press("Edit", row("Hill Nursery"));
    await see("Related rows");
    await press("Delete");
    await press("Delete");
    await page.locator(".toast.bad").waitFor();
    await press("Cancel");
  },
  async "an entity is made, changed with confirmation, and exported"() {
    await go("Entities");
    await press("New entity");
    await page.getByLabel("Name", { exact: true }).fill("auth");
    await press("Add field");
    await page.getByLabel("Field name").last().fill("season");
    await page.getByLabel("Type").last().selectOption("enum");
    await page.getByLabel("Values").fill("spring, summer");
    await page.getByLabel("Record who changes what").check();
    await press("Create");
    await see("is reserved");
    await shot("entity-editor");
    await page.getByLabel("Name", { exact: true }).fill("recipes");
    await press("Create");
    await see("No rows yet");
    await api("POST", "recipes", { title: "Pesto", season: "summer" });
    await press("Fields");
    await press("Remove", page.getByRole("group", { name: "Field 3" }));
    await press("Save");
    await see("removes season");
    await press("Go on");
    await see("Pesto");
    await go("Entities");
    await shot("entities");
    await press("Export");
    await see("schema.define");
    await shot("entity-module");
    await press("Close");
  },
  async "an entity gets a counter, a unique pair and a search, and a renamed field keeps its values"() {
    await api("POST", "_admin/entities", {
      name: "terraces",
      fields: { plot: { type: "string" }, crop: { type: "string" } },
    });
    await api("POST", "terraces", { plot: "north", crop: "Basil leaves" });
    await page.goto("/_/#/entities/terraces");
    await page.getByLabel("Field name").last().fill("herb");
    await press("Add field");
    await page.getByLabel("Field name").last().fill("number");
    await page.getByLabel("Type").last().selectOption("counter");
    await page.getByLabel("Unique together").fill("plot, herb");
    await page.getByLabel("Text search").fill("herb");
    await press("Save");
    await see("Basil leaves");
    assert.deepEqual(await api("GET", "terraces?search=basil&select=herb"), [{ herb: "Basil leaves" }]);
    assert.deepEqual(await api("POST", "terraces?select=number", { plot: "north", herb: "Mint" }), { number: 1 });
    await press("Fields");
    assert.equal(await page.getByLabel("Unique together").inputValue(), "plot, herb");
    assert.deepEqual((await api("GET", "_admin/entities/terraces")).unique, [["plot", "herb"]]);
  },
  async "an entity's form does not save over a change made since it was opened"() {
    await page.goto("/_/#/entities/recipes");
    await see("Who may");
    await api("PUT", "_admin/entities/recipes", {
      ...(await api("GET", "_admin/entities/recipes")),
      policy: { read: true },
    });
    await press("Save");
    await see("The entity has changed since it was read");
    assert.deepEqual((await api("GET", "_admin/entities/recipes")).policy, { read: true });
  },
  async "an impossible date or number is refused, and the stored one stays"() {
    await api("POST", "_admin/entities", {
      name: "sowings",
      fields: { day: { type: "date" }, seeds: { type: "number" } },
    });
    await api("POST", "sowings", { day: "2026-02-10", seeds: 5 });
    await page.goto("/_/#/data/sowings");
    await press("Edit", row("2026-02-10"));
    await front().locator('[name="day"]').pressSequentially("0231");
    await press("Save");
    assert.equal(await complaint("day"), "This date is incomplete or does not exist.");
    await fill({ day: "2026-02-11", seeds: "1e999" });
    await press("Save");
    assert.match(await complaint("seeds"), /must be a number/);
    await press("Cancel");
    assert.deepEqual(await api("GET", "sowings?select=day,seeds"), [{ day: "2026-02-10", seeds: 5 }]);
  },
  async "the second click of a double click does not agree to lose rows"() {
    await page.goto("/_/#/entities/sowings");
    await press("Delete");
    await see("Delete sowings?");
    await press("Delete");
    const agree = front().getByRole("button", exactly("Go on"));
    await agree.click({ trial: true });
    await agree.hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await see("removes sowings with its 1 row");
    await press("Cancel");
    await closed();
    assert.equal((await api("GET", "sowings")).length, 1);
  },
  async "a user is made and edited, and the data is viewed as them"() {
    await api("POST", "_admin/tables/orders/rows", [
      { customer: "ann@example.com", plant_id: 1 },
      { customer: "bob@example.com", plant_id: 2 },
    ]);
    await go("Users");
    await press("New user");
    await fill({ email: "ann@example.com", password: "long enough", claims: "{" });
    await press("Create");
    assert.equal(await complaint("claims"), "This is not valid JSON.");
    await shot("user-form");
    await fill({ claims: '{"region": "north"}' });
    await press("Create");
    await closed();
    await press("Edit", row("ann@"));
    await fill({ role: "editor" });
    await press("Save");
    await closed();
    await row("editor").waitFor();
    await shot("users");
    await press("View as", row("ann@"));
    await see(/^1 row$/);
    await gone("bob@");
    await shot("view-as");
  },
  async "a key is made, works, and is revoked"() {
    await go("API keys");
    await press("New key");
    await fill({ name: "Nightly export", expires_in: "90d" });
    await shot("key-form");
    await press("Create");
    const headers = { "X-API-Key": await page.locator(".secret").innerText() };
    const status = async () => (await fetch(new URL("/api/orders", url), { headers })).status;
    assert.equal(await status(), 200);
    await shot("key-secret");
    await press("Close");
    await shot("keys");
    await press("Revoke");
    await press("Revoke");
    await see("revoked");
    assert.equal(await status(), 401);
  },
  async "a permission narrows what a visitor gets"() {
    await go("Permissions");
    await press("New permission");
    await fill({ table: "plants", role: "anon", action: "read", filter: '{"stock": {"_gt": 700}}' });
    await shot("permission-form");
    await press("Create");
    await closed();
    await press("Edit");
    await fill({ columns: '["id", "name"]' });
    await press("Save");
    await closed();
    await shot("permissions");
    await page.goto("/_/#/data/plants?as=");
    await see(/^1 row$/);
  },
  async "a permission is not saved over another, or over a change made since its form was opened"() {
    await go("Permissions");
    await press("New permission");
    await fill({ table: "plants", role: "anon", action: "read" });
    await press("Create");
    await see("have a permission already");
    await press("Cancel");
    await closed();
    await press("Edit");
    await see("Edit permission");
    const [{ id }] = await api("GET", "_admin/permissions");
    await api("PATCH", `_admin/permissions/${id}`, { columns: ["id"] });
    await press("Save");
    await see("The permission has changed since it was read");
    await press("Cancel");
    assert.deepEqual((await api("GET", `_admin/permissions/${id}`)).columns, ["id"]);
  },
  async "a grant is given, renewed and revoked"() {
    await go("Grants");
    await press("New grant");
    await fill({ user: "ann@example.com", template: "Courier", scope: "Region=north" });
    await shot("grant-form");
    await press("Grant");
    await closed();
    await press("Renew", row("ann@example.com"));
    await fill({ expires_in: "30d" });
    await press("Renew");
    await closed();
    await shot("grants");
    await press("Revoke");
    await press("Revoke");
    await see("revoked");
    await press("History");
    await see("When");
    await shot("grant-history");
    await press("Close");
  },
  async "a route is tried, and its request shows with its console output and SQL"() {
    await go("Routes");
    await shot("routes");
    await press("Try", row("/api/stock"));
    await press("Send");
    await see('"kinds": 61');
    await shot("route-try");
    await press("Close");
    await go("Requests");
    await page.request.get("/api/plants/404");
    await row("/api/plants/404").waitFor();
    assert.equal(await page.evaluate(() => scrollY), 0);
    await shot("requests");
    await press("Details", row("/api/stock"));
    await see("Counting <b>plants</b>");
    await see(/SELECT .*plants/s);
    await shot("request");
    await press("Close");
  },
  async "a load error shows with its source until it is mended"() {
    await writeFile(`${home}/sites/api/broken.js`, "export const get = () => {\n  return 1 +;\n};\n");
    await see("return 1 +;");
    await shot("load-error");
    await rm(`${home}/sites/api/broken.js`);
    await gone("The site does not load");
  },
  async "the API reference renders"() {
    await page.goto("/docs");
    await see("/api/plants");
  },
});
