import { pathToFileURL } from "node:url";
import { findProgram } from "@sentinel/lab";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";

export const startBrowser = () =>
  chromium.launch({
    executablePath: findProgram("chromium"),
    args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
  });

/** Opens a file with no network. The test fails if the page has an error, shows a dialog or asks for anything. */
export async function openPage(browser, file, fragment = "") {
  const context = await browser.newContext({ offline: true, viewport: { width: 1440, height: 900 } });
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  page.on("request", (request) => !request.url().startsWith(pathToFileURL(file).href) && faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(pathToFileURL(file).href + fragment);
  await page.waitForSelector(".links path[d]", { state: "attached" });
  return page;
}

/**
 * Opens a dashboard. The test fails if the page has an error, breaks its policy or asks any other server for anything.
 * A request that fails is no fault, as the tests stop the dashboard.
 */
export async function openDashboard(browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  const page = await context.newPage();
  const faults = [];
  const isFault = (message) => message.type() === "error" && !message.text().startsWith("Failed to load resource");
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => isFault(message) && faults.push(message.text()));
  page.on("request", (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return Object.assign(page, {
    rowsOf: (id) =>
      page.$$eval(`#${id} tbody tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))),
    /** What the map says of each link. */
    tips: () => page.locator(".map").first().locator(".links title").allTextContents(),
    /** Until some element that the selector finds has the text. */
    shows: (selector, text) => page.locator(selector, { hasText: text }).first().waitFor(),
  });
}
