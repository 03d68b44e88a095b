import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { startIssuer } from "../clients/issuer.js";
import { configure } from "../clients/server.js";
import { eventually, home, linkTo, look, profile, run, server, url } from "./browser.js";

async function enter(page, email, verb) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill("long enough");
  await page.getByRole("button", { name: verb }).click();
  await page.getByLabel("New todo").waitFor();
  return page;
}

async function tabIn(context) {
  const page = await context.newPage();
  await page.goto("/");
  return page;
}

const signUp = async (email) => enter(await tabIn(await profile()), email, "Sign up");
const titles = (page) => page.locator("li span").allInnerTexts();

async function add(page, title) {
  await page.getByLabel("New todo").fill(title);
  await page.keyboard.press("Enter");
  await page.getByText(title).waitFor();
}

const first = await signUp("ann@example.com");
const second = await tabIn(first.context());
const third = await tabIn(first.context());

await run(first, {
  async "a change in one page shows in the other"() {
    await add(first, "Water the <b>basil</b>");
    await add(first, "Buy pine nuts");
    await second.getByLabel("Water the <b>basil</b>").click();
    await first.locator("input:checked").waitFor();
    await look(first, "todo");
    await first.getByRole("button", { name: "Delete" }).last().click();
    await second.getByText("Buy pine nuts").waitFor({ state: "detached" });
  },
  async "another account sees only its own"() {
    const other = await signUp("bob@example.com");
    await add(other, "Feed the cat");
    assert.deepEqual(await titles(other), ["Feed the cat"]);
    assert.deepEqual(await titles(first), ["Water the <b>basil</b>"]);
  },
  async "a double click adds one, and the other tabs show it without reading the list again"() {
    const reads = [];
    // The tabs share one queue, so this one may also be the one that sends a write.
    third.on(
      "request",
      (request) =>
        request.method() === "GET" && request.headers().accept !== "text/event-stream" && reads.push(request.url()),
    );
    await first.getByLabel("New todo").fill("Pick the leaves");
    await first.getByRole("button", { name: "Add" }).dblclick();
    await add(first, "Make pesto");
    // Queued writes show at once, and give way to the stored rows when those arrive.
    await third.waitForFunction(
      () => document.querySelectorAll("li").length === 3 && !document.querySelector("[id^=todo-local]"),
    );
    assert.deepEqual((await titles(third)).slice(1).sort(), ["Make pesto", "Pick the leaves"]);
    assert.deepEqual(
      reads.filter((read) => !/\/me$|since=./.test(read)),
      [],
    );
  },
  async "saving the page reloads every tab"() {
    const file = `${home}/sites/public/index.html`;
    await writeFile(file, (await readFile(file, "utf8")).replace("<h1>Todo", "<h1>Chores"));
    for (const tab of [first, second, third]) await tab.getByRole("heading", { name: "Chores" }).waitFor();
    for (const tab of [first, second, third]) await tab.getByText("Make pesto").waitFor();
  },
  async "changes made offline are sent later, and one that clashes is reported"() {
    const phone = await enter(await tabIn(await profile()), "ann@example.com", "Sign in");
    await phone.getByText("Make pesto").waitFor();
    await phone.context().setOffline(true);
    await add(phone, "Written in a tunnel");
    await phone.getByLabel("Written in a tunnel").click();
    await phone.getByLabel("Pick the leaves").click();
    await phone.getByText("Offline. Changes to send: 3.").waitFor();
    await first.getByRole("listitem").filter({ hasText: "Pick the leaves" }).getByRole("button").click();
    await third.getByText("Pick the leaves").waitFor({ state: "detached" });
    // The tabs show the deletion while it is still queued, and the phone must come second.
    await eventually(async () =>
      assert.deepEqual(await server("column SELECT count(*) FROM todos WHERE title = 'Pick the leaves'"), ["0"]),
    );
    await phone.context().setOffline(false);
    await phone.getByText('"Pick the leaves" was changed elsewhere').waitFor();
    await eventually(async () => assert.ok(await third.getByLabel("Written in a tunnel").isChecked()));
    await eventually(async () => assert.deepEqual(await titles(phone), await titles(first)));
    await phone.context().close();
  },
  async "a queued change outlasts its tab and a restart"() {
    await server("stop");
    await add(second, "Boil the pasta");
    await third.getByText("Boil the pasta").waitFor();
    await second.goto("about:blank");
    await server("start");
    await eventually(async () =>
      assert.deepEqual(await server("column SELECT count(*) FROM todos WHERE title = 'Boil the pasta'"), ["1"]),
    );
    await second.goto("/");
  },
  async "the list goes on past its first page"() {
    const many = Array.from({ length: 120 }, (_, i) => ({ title: `Seed ${i}` }));
    const headers = { "Content-Type": "application/json" };
    await first.evaluate((init) => fetch("/api/todos", init), { method: "POST", headers, body: JSON.stringify(many) });
    await second.reload();
    await eventually(async () => assert.equal((await titles(second)).length, 124));
  },
  async "an expired sign-in brings back the form, and then the updates"() {
    await server("advance P31D");
    await enter(first, "ann@example.com", "Sign in");
    await add(first, "Grate the cheese");
    await third.getByText("Grate the cheese").waitFor();
  },
  async "every tab follows a change of account"() {
    await first.getByRole("button", { name: "Sign out" }).click();
    await third.getByLabel("Email").waitFor();
    assert.deepEqual(await titles(third), []);
    await enter(first, "bob@example.com", "Sign in");
    await eventually(async () => assert.deepEqual(await titles(third), ["Feed the cat"]));
  },
  async "a forgotten password is replaced by way of a mailed link"() {
    const [page, operator] = [await tabIn(await profile()), await (await profile()).newPage()];
    await page.getByLabel("Email").fill("bob@example.com");
    await page.getByRole("button", { name: "Forgot password" }).click();
    await page.getByText("on its way").waitFor();
    await operator.request.post("/_/session", { data: { email: "root@example.com", password: "long enough" } });
    await page.goto(await linkTo(operator, "bob@example.com"));
    await page.getByLabel("New password").fill("long enough");
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "Continue" }).click();
    await page.getByText("Feed the cat").waitFor();
  },
  async "a provider's button signs in, or says why not"() {
    const issuer = await startIssuer(url);
    await configure({ providers: { keycloak: issuer.settings } });
    const page = await tabIn(await profile());
    await page.getByRole("button", { name: "Continue with keycloak" }).click();
    await page.getByText("The user said no").waitFor();
    await look(page, "todo-sign-in");
    issuer.user = { sub: "7", email: "bob@example.com", email_verified: true };
    await page.getByRole("button", { name: "Continue with keycloak" }).click();
    await page.getByText("Feed the cat").waitFor();
  },
});
