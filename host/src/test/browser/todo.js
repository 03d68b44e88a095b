import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { home, look, profile, run } from "./browser.js";

async function signUp(email) {
  const page = await (await profile()).newPage();
  await page.goto("/");
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill("long enough");
  await page.getByRole("button", { name: "Sign up" }).click();
  await page.getByLabel("New todo").waitFor();
  return page;
}

async function add(page, title) {
  await page.getByLabel("New todo").fill(title);
  await page.keyboard.press("Enter");
  await page.getByText(title).waitFor();
}

const first = await signUp("ann@example.com");
const second = await first.context().newPage();
await second.goto("/");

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
    assert.deepEqual(await other.locator("li span").allInnerTexts(), ["Feed the cat"]);
    assert.deepEqual(await first.locator("li span").allInnerTexts(), ["Water the <b>basil</b>"]);
  },
  async "saving the page reloads it"() {
    const file = `${home}/sites/public/index.html`;
    await writeFile(file, (await readFile(file, "utf8")).replace("<h1>Todo", "<h1>Chores"));
    await first.getByRole("heading", { name: "Chores" }).waitFor();
  },
  async "signing out shows the form again"() {
    await first.getByRole("button", { name: "Sign out" }).click();
    await first.getByLabel("Email").waitFor();
  },
});
