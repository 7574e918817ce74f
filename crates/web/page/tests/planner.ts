/** Drives the built file as a planner does. A request to a network or an error fails any test. */

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { test as base, expect, type Page } from "@playwright/test";

const root = resolve(import.meta.dirname, "../../../..");
const built = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "web/chainspan.html");

export const fixture = (name: string) => readFileSync(resolve(root, "fixtures", name));

type File = [name: string, content: string | Buffer];

export class Planner {
  constructor(readonly page: Page) {}

  get result() {
    return this.page.getByRole("region", { name: "Result" });
  }

  get details() {
    return this.page.getByRole("region", { name: "Details" });
  }

  get dialog() {
    return this.page.getByRole("dialog");
  }

  row(name: string) {
    return this.page
      .getByRole("treeitem")
      .filter({ has: this.page.getByText(name, { exact: true }) });
  }

  figure(label: string) {
    return this.result.locator(`dt:text-is("${label}") + dd`);
  }

  async settled() {
    await expect(this.page.locator(".app")).toHaveAttribute("data-busy", "false");
  }

  async press(name: string) {
    await this.page.getByRole("button", { name, exact: true }).first().click();
    await this.settled();
  }

  async enter(label: string, text: string) {
    const field = this.page.getByLabel(label, { exact: true });
    await field.fill(text);
    await field.press("Enter");
    await this.settled();
  }

  async choose(label: string, choice: string) {
    await this.page.getByRole("combobox", { name: label, exact: true }).selectOption(choice);
    await this.settled();
  }

  async example(title: string) {
    await this.page.getByRole("button", { name: title }).click();
    await this.result.waitFor();
  }

  open(...file: File) {
    return this.openTogether([file]);
  }

  async openTogether(files: File[]) {
    if (await this.result.isVisible()) await this.press("Open");
    const file = ([name, content]: File) => ({ name, mimeType: "", buffer: Buffer.from(content) });
    await this.page.locator("input[type=file]").setInputFiles(files.map(file));
  }

  async solve(headline = "Proved optimal") {
    await this.press("Solve");
    await expect(this.page.getByRole("status")).toHaveText(headline);
  }

  /** One of the offers of the dialog that is open. */
  async download(title: string) {
    const coming = this.page.waitForEvent("download");
    await this.dialog.getByRole("button", { name: new RegExp(`^${title}`) }).click();
    const download = await coming;
    return { name: download.suggestedFilename(), content: readFileSync(await download.path()) };
  }
}

export const test = base.extend<{ planner: Planner }>({
  async planner({ page, context }, use) {
    const [address, faults] = [pathToFileURL(built).href, [] as string[]];
    context.on("request", (request) => {
      const url = request.url();
      if (url !== address && !/^(blob|data):/.test(url)) faults.push(`a request for ${url}`);
    });
    page.on("pageerror", (error) => faults.push(error.message));
    // The page's policy stops a request before it is made, and says so here.
    page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    await page.goto(address);
    await use(new Planner(page));
    expect(faults).toEqual([]);
  },
});

/** A job shop that no search proves within a test. */
export function hardShop(): string {
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed;
  };
  const job = () =>
    Array.from({ length: 30 }, (_, machine) => ({ machine, rank: random() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ machine }) => `${machine} ${1 + (random() % 99)}`)
      .join(" ");
  return ["30 30", ...Array.from({ length: 30 }, job)].join("\n");
}
