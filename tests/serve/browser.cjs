// Uses the explorer as a person would. It runs in a copy of the pets project, and leaves there what it took away.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { chromium } = require("playwright-core");

/** @import {Page} from "playwright-core" */

/** @type {(page: Page, selector: string, text: string | RegExp) => Promise<void>} */
const sees = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

/** @param {Page} page */
async function followKeys(page) {
  await page.keyboard.press("/");
  await page.keyboard.type("pets\n");
  await sees(page, "#grid td", "Rex");
  await page.keyboard.press("ArrowRight");
  await sees(page, "#column", "2 distinct");
  await page.keyboard.press("Enter");
  await sees(page, "#grid td", "alice@example.com");
  await page.click("#children a:has-text('pets')");
  await sees(page, "#about", "2 rows for row 0 of auth.users");
  await page.fill("#filter", "");
}

/** @param {Page} page */
async function changeSettings(page) {
  await page.click("#diagram a:has-text('audit_log')");
  await page.fill("#count", "3000000");
  await sees(page, "#about", "3,000,000 rows");
  await page.fill("#jump", "2999999");
  await sees(page, "#grid td", /^3000000$/);
  await page.fill("#count", "10");
  await page.selectOption("#mode", "invalid");
  await page.locator("#grid td.broken[title]").first().waitFor();
  await page.selectOption("#mode", "valid");
}

/** @param {Page} page */
async function editTheSeedFile(page) {
  await page.click("#tables a:has-text('pets')");
  const text = fs.readFileSync("seeds/default.yaml", "utf8");
  fs.writeFileSync("seeds/default.yaml", `${text}\ncont: 3\n`);
  await sees(page, "#problem", "default.yaml");
  fs.writeFileSync("seeds/default.yaml", text.replace("name: Rex", "name: <b>Max</b>"));
  await sees(page, "#grid td", "<b>Max</b>");
  fs.writeFileSync("seeds/default.yaml", text);
  await sees(page, "#grid td", "Rex");
}

/** @param {Page} page */
async function download(page) {
  await page.click("#open-download");
  await page.selectOption("#format", "csv");
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  await file.saveAs("downloaded.csv");
  fs.writeFileSync("command.txt", await page.innerText("#command"));
  await page.keyboard.press("Escape");
}

/** @param {Page} page */
async function usePlan(page) {
  await page.click("#to-plan");
  await page.click("#run");
  await sees(page, "#history", "0 failed");
  await page.click("#survey");
  await sees(page, "#access tr", "visits");
  await page.selectOption("#actor", { label: "bob" });
  await page.fill("#subject", "pets");
  await page.click("#send");
  await sees(page, "#answer", "Fin");
  const allowed = await page.innerText("#case");
  await page.selectOption("#actor", { index: 4 });
  await page.click("#send");
  await sees(page, "#answer", "owner_reads");
  await sees(page, "#case", /users\[2\].*denied/s);
  fs.writeFileSync("case.yaml", allowed + (await page.innerText("#case")));
}

async function main() {
  const [url, executablePath] = process.argv.slice(2);
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    /** @type {Error[]} */
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(url);
    await sees(page, "#tables a", "pets");
    await followKeys(page);
    await changeSettings(page);
    await editTheSeedFile(page);
    await download(page);
    await usePlan(page);
    assert.deepEqual(errors, []);
  } finally {
    await browser.close();
  }
}

void main();
