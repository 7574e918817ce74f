import { expect } from "@playwright/test";
import { fixture, hardShop, test } from "./planner";

test("it proves the optimum that the command does", async ({ planner }) => {
  await planner.open("tight.sm", fixture("projects/tight.sm"));
  await planner.solve();
  await expect(planner.figure("Length")).toHaveText("47");
});

test("each goal is minimised", async ({ planner, page }) => {
  const task = (name: string, duration: number, more = {}) => ({
    name,
    duration,
    uses: { Crew: 1 },
    ...more,
  });
  const tasks = [task("Dig", 4), task("Fence", 2, { due: 2 }), task("Gate", 2)];
  await planner.open("yard.json", JSON.stringify({ resources: { Crew: 3 }, tasks }));
  await planner.choose("Goal", "Fewest late orders");
  await planner.solve();
  await expect(planner.result).toContainText("tardy");
  await planner.choose("Goal", "Smoothest load");
  await planner.solve();
  await expect(page.getByText("Peak 2 of 3")).toBeVisible();
  await planner.choose("Goal", "Fewest people");
  await planner.enter("Finish by", "8");
  await planner.solve();
  await expect(page.getByText("Peak 1 of 3")).toBeVisible();
  await planner.choose("Goal", "Least change");
  await planner.solve();
  await expect(planner.figure("Length")).toHaveText("8");
  await planner.choose("Goal", "Finish soonest");
  await planner.solve();
  await expect(planner.figure("Length")).toHaveText("4");
});

test("a long search shows its schedule and gap, and Stop keeps the best", async ({
  planner,
  page,
}) => {
  await planner.open("hard.jss", hardShop());
  await planner.choose("Search up to", "1 hour");
  await expect(page.getByRole("treeitem").first()).toContainText(/^M|machine/i);
  await page.getByRole("button", { name: "Solve" }).click();
  await page.getByRole("button", { name: "Compare" }).click();
  await expect(planner.result).toContainText("Gap");
  const best = Number(/Best so far: (\d+)/.exec(await planner.result.innerText())?.[1]);
  await planner.press("Stop");
  await expect(page.getByRole("status")).toHaveText("Valid, not proved optimal");
  expect(Number(await planner.figure("Length").innerText())).toBeLessThanOrEqual(best);
});

test("it compares, explains, and says what one more unit buys", async ({ planner, page }) => {
  const tasks = ["Beams", "Slabs"].map((name) => ({ name, duration: 3, uses: { Crane: 1 } }));
  await planner.open("lift.json", JSON.stringify({ resources: { Crane: 1 }, tasks }));
  await planner.solve();
  await expect(planner.result).toContainText("was 3");
  await planner.press("Before");
  await expect(page.getByText("Overloaded: peak 2 of 1")).toBeVisible();
  await planner.press("Compare");
  await expect(page.getByText("Peak 1 of 1")).toBeVisible();
  await planner.details.locator(".chips button").last().click();
  await expect(planner.details).toContainText("Crane, held by");
  await planner.press("Resources");
  await planner.press("What would one more unit buy?");
  await expect(page.getByRole("row", { name: "Crane: 2" }).getByRole("cell").first()).toHaveText(
    "3",
  );
  await planner.press("Apply");
  await planner.solve();
  await expect(planner.figure("Length")).toHaveText("3");
});

test("a what-if that is stopped keeps its first answer", async ({ planner, page }) => {
  await planner.open("hard.jss", hardShop());
  await planner.press("Resources");
  await page.getByRole("button", { name: "What would one more unit buy?" }).click();
  const unproved = page.getByRole("cell", { name: "not proved" }).first();
  await unproved.waitFor();
  await planner.press("Stop");
  await expect(unproved).toBeVisible();
});

test("a plan without a schedule says why", async ({ planner }) => {
  const tasks = ["a", "b"].map((name) => ({ name, duration: 2, deadline: 3, uses: { Crew: 1 } }));
  await planner.open("tight.json", JSON.stringify({ resources: { Crew: 1 }, tasks }));
  await planner.solve("No schedule exists");
  await expect(planner.details).toContainText("Crew");
});
