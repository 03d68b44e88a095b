// What the scripts share. Each is run as: node SCRIPT CHROMIUM URL SITE_FOLDER
import assert from "node:assert/strict";
import { chromium } from "playwright-core";

const WIDE = { width: 1280, height: 760 };
const NARROW = { width: 390, height: 760 };
const [executablePath, ...rest] = process.argv.slice(2);
export const [url, home] = rest;

const browser = await chromium.launch({ executablePath });
const complaints = [];

/** A browser profile with cookies of its own. Any error in its pages, or breach of their policy, fails the step. */
export async function profile() {
  const context = await browser.newContext({ viewport: WIDE, baseURL: new URL(url).origin });
  context.setDefaultTimeout(Number(process.env.PATIENCE ?? 20_000));
  context.on("weberror", (event) => complaints.push(event.error().stack));
  context.on("console", (message) => {
    const refusal = /status of 4\d\d/.test(message.text()) && message.location().url.includes("/api/");
    if (message.type() === "error" && !refusal) complaints.push(`${message.text()} ${message.location().url}`);
  });
  return context;
}

/** Runs the steps in order, and stops at the first that fails. */
export async function run(page, steps) {
  try {
    for (const [name, step] of Object.entries(steps)) {
      console.log(name);
      await step();
      assert.deepEqual(complaints, []);
    }
    console.log("Every step passed.");
  } catch (error) {
    console.log(error, complaints, `The page says:\n${await page.locator("body").innerText()}`);
    process.exitCode = 1;
  } finally {
    await browser.close();
  }
}

/** Checks that the page fits a phone. With SHOTS set to a folder, also saves it there: light, dark and narrow. */
export async function look(page, name) {
  const shoot = async (variant, colorScheme) => {
    if (!process.env.SHOTS) return;
    await page.emulateMedia({ colorScheme });
    await page.evaluate(() => document.getElementById("toasts")?.replaceChildren());
    await page.screenshot({ path: `${process.env.SHOTS}/${name}-${variant}.png` });
  };
  await shoot("dark", "dark");
  await shoot("light", "light");
  await page.setViewportSize(NARROW);
  await shoot("narrow", "light");
  const spills = () =>
    [document.documentElement, ...document.querySelectorAll("dialog")].some((box) => box.scrollWidth > box.clientWidth);
  assert.equal(await page.evaluate(spills), false, `${name} is too wide for a phone`);
  await page.setViewportSize(WIDE);
}
