// Uses the page of the manual's tutorial, after the steps before it have been followed.
import assert from "node:assert/strict";
import { eventually, home, profile, run } from "./browser.js";

async function open() {
  const page = await (await profile()).newPage();
  await page.goto("/");
  return page;
}

const [ann, visitor] = [await open(), await open()];
const notices = (page) => page.getByRole("listitem").allInnerTexts();

await run(ann, {
  async "a visitor sees the notice with its reply"() {
    await eventually(async () => assert.deepEqual(await notices(visitor), ["Free chair · I will take it"]));
  },
  async "a wrong password is explained, and the right one signs in"() {
    await ann.getByLabel("Email").fill("ann@example.com");
    await ann.getByLabel("Password").fill("wrong horse");
    await ann.getByRole("button", { name: "Sign in" }).click();
    await eventually(async () => assert.match(await ann.getByRole("alert").innerText(), /password/i));
    await ann.getByLabel("Password").fill("correct horse");
    await ann.getByRole("button", { name: "Sign in" }).click();
    await ann.getByLabel("Title").waitFor();
  },
  async "a double click posts one notice, which reaches the other window as text"() {
    await ann.getByLabel("Title").fill("<b>Lost</b> cat");
    await ann.getByRole("button", { name: "Post" }).dblclick();
    await eventually(async () => assert.equal((await notices(visitor))[0], "<b>Lost</b> cat"));
  },
  async "a photo shows there at the width that the page asks for"() {
    await ann.getByLabel("Title").fill("Stool");
    await ann.getByLabel("Photo").setInputFiles(`${home}/chair.png`);
    await ann.getByRole("button", { name: "Post" }).click();
    await eventually(async () =>
      assert.equal(await visitor.getByAltText("Stool").evaluate((image) => image.naturalWidth), 120),
    );
    assert.deepEqual(await notices(visitor), ["Stool", "<b>Lost</b> cat", "Free chair · I will take it"]);
  },
});
