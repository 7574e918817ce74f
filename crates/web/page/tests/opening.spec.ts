import { expect } from "@playwright/test";
import { fixture, test } from "./planner";

test("a dropped plan shows as it stands, with its overloads", async ({ planner: { page } }) => {
  await page.getByText("Drop a plan here").waitFor();
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "clinic.xml"));
    return transfer;
  }, fixture("plans/clinic-refit.xml").toString());
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await expect(page.getByRole("status")).toHaveText("Not solved yet");
  await expect(page.getByText("Overloaded: peak").first()).toBeVisible();
});

test("a summary folds away its tasks", async ({ planner }) => {
  await planner.example("Footbridge");
  await expect(planner.row("Set out")).toBeVisible();
  await planner.row("Foundations").locator(".fold").click();
  await expect(planner.row("Set out")).toHaveCount(0);
});

test("pasted rows are shown as understood, and the page asks what is unclear", async ({
  planner,
}) => {
  await planner.press("Paste rows");
  await planner.page
    .getByRole("textbox")
    .fill("Task\tHow much\tResources\nDig\t3\tCrew\nFence\t2\tCrew");
  await planner.press("Read the rows");
  await expect(planner.dialog.getByRole("alert")).toContainText("durations");
  await planner.enter("Duration", "How much");
  await expect(planner.dialog).toContainText("Found 2 tasks, 0 links and 1 resource.");
  await planner.enter("Crew", "2");
  await planner.press("Use this plan");
  await planner.solve();
  await expect(planner.figure("Length")).toHaveText("3");
});

test("several files are levelled together, and each is written back", async ({ planner }) => {
  const plan = (name: string) =>
    JSON.stringify({ resources: { Crew: 1 }, tasks: [{ name, duration: 2, uses: { Crew: 1 } }] });
  await planner.openTogether([
    ["hall.json", plan("Paint")],
    ["wing.json", plan("Plaster")],
  ]);
  await planner.solve();
  await expect(planner.figure("Length")).toHaveText("4");
  await planner.press("Download");
  const wing = (await planner.download("wing")).content.toString();
  expect([wing.includes("Plaster"), wing.includes("Paint")]).toEqual([true, false]);
});

test("the page asks which instance of a collection is meant", async ({ planner }) => {
  const shop = (name: string, duration: number) =>
    `instance ${name}\n+++\nOne job\n1 2\n0 ${duration} 1 ${duration}\n+++\n`;
  await planner.open("shops.txt", `+++\n${shop("short", 2)}${shop("long", 5)}`);
  await planner.choose("Part of the file", "long");
  await planner.press("Use this plan");
  await expect(planner.figure("Length")).toHaveText("10");
});

test("a warning leads to its task", async ({ planner }) => {
  const tasks = [
    { name: "Dig", duration: 1 },
    { name: "Pour", duration: 1, fixed_start: "2027-03-06" },
  ];
  await planner.open("wall.json", JSON.stringify({ start: "2027-03-01", tasks }));
  await planner.details.locator(".warning").getByRole("button", { name: "Pour" }).click();
  await expect(planner.row("Pour")).toHaveAttribute("aria-selected", "true");
});

test("a bad file gives a message and loses no work", async ({ planner }) => {
  await planner.example("Footbridge");
  await planner.solve();
  await planner.open("broken.json", '{"tasks": [{"name": "a", "duration": 1, "after": ["b"]}]}');
  await expect(planner.dialog.getByRole("alert")).toContainText('there is no task "b"');
  await planner.press("Cancel");
  await expect(planner.page.getByRole("status")).toHaveText("Proved optimal");
  await planner.row("Lay deck").click();
  await expect(planner.details).toContainText("Why it starts then");
});

test("a crash of the worker gives a message and loses no work", async ({ planner, page }) => {
  await planner.example("Footbridge");
  // WebAssembly that runs out of memory throws from within a call, as this clock does.
  await page.workers()[0]?.evaluate(() => {
    performance.now = () => {
      throw new WebAssembly.RuntimeError("unreachable");
    };
  });
  await planner.press("Solve");
  await expect(page.getByRole("alert")).toContainText("Your work is unchanged");
  await planner.solve();
});

test("names stay text, in the picture of two chains too", async ({ planner, page }) => {
  const name = "<img src=x onerror=alert(1)>";
  const task = (id: string, after: string[]) => ({
    id,
    name,
    duration: 2,
    uses: { [name]: 1 },
    after,
  });
  const tasks = [task("a", []), task("b", ["a"]), task("c", []), task("d", ["c"])];
  await planner.open(
    "names.json",
    JSON.stringify({ title: name, resources: { [name]: 1 }, tasks }),
  );
  await planner.solve();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  await planner.press("Path");
  await expect(page.getByRole("heading", { name: "The shortest path" })).toBeVisible();
  await expect(page.locator(".plane .clash")).toHaveCount(4);
  await expect(page.locator("img")).toHaveCount(0);
});

test("the work survives a reload until it is cleared", async ({ planner, page }) => {
  await planner.example("Footbridge");
  await planner.row("Lay deck").click();
  await planner.enter("Duration in days", "7");
  await planner.solve();
  await page.getByText("Saved on this computer").waitFor();
  await page.reload();
  await expect(page.getByRole("status")).toHaveText("Proved optimal");
  await expect(planner.row("Lay deck")).toContainText("7 days");
  await planner.press("Clear");
  await planner.press("Clear the plan");
  await page.getByText("Drop a plan here").waitFor();
  await page.reload();
  await expect(page.getByText("Drop a plan here")).toBeVisible();
});
