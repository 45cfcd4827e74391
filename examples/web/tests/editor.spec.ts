// Uses the page as a person would.

import { readFileSync } from "node:fs";

import { expect, type Locator, type Page, test } from "@playwright/test";

const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const row = (page: Page, node: string, side: string, port: string) =>
  card(page, node).locator(`.${side}[data-port=${port}]`);

async function moveTo(page: Page, place: Locator) {
  const box = await place.locator(".react-flow__handle").boundingBox();
  await page.mouse.move(
    (box?.x ?? 0) + (box?.width ?? 0) / 2,
    (box?.y ?? 0) + (box?.height ?? 0) / 2,
    { steps: 4 },
  );
}

async function drag(page: Page, from: Locator) {
  await moveTo(page, from);
  await page.mouse.down();
}

async function add(page: Page, search: string, x = 500) {
  await page.mouse.click(x, 640, { button: "right" });
  await page.getByRole("searchbox").fill(search);
  await page.keyboard.press("Enter");
}

async function download(page: Page, button: string) {
  await expect(page.getByRole("status")).toHaveAttribute("aria-busy", "false");
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  return readFileSync(await file.path());
}

const open = (page: Page, name: string, buffer: Buffer) =>
  page.getByLabel("Open a picture").setInputFiles({ name, buffer, mimeType: "" });

test.beforeEach(async ({ page }) => {
  page.on("pageerror", (error) => {
    throw error;
  });
  page.on("dialog", (dialog) => void dialog.accept());
  await page.goto("/");
  await expect(card(page, "Rotate").getByRole("img")).toBeVisible();
});

test("types and previews follow a form, and a whole number is undone at once", async ({ page }) => {
  await expect(card(page, "Crop")).toContainText("width: 280");
  await card(page, "Crop").getByLabel("amount").clear();
  await page.keyboard.type("150");
  await expect(card(page, "Crop")).toContainText("The crop leaves no pixels");
  await expect(card(page, "Rotate").getByRole("img")).toBeHidden();
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(card(page, "Crop").getByLabel("amount")).toHaveValue("20");
  await expect(card(page, "Rotate").getByRole("img")).toBeVisible();
});

test("a pin that cannot take a wire is greyed out, with the reason", async ({ page }) => {
  await add(page, "applymask");
  await drag(page, row(page, "Crop", "output", "cropped"));
  await moveTo(page, row(page, "ApplyMask", "input", "mask"));
  await expect(row(page, "ApplyMask", "input", "mask")).toHaveClass(/greyed/);
  await expect(row(page, "ApplyMask", "input", "image")).not.toHaveClass(/greyed/);
  await expect(page.getByRole("status")).toContainText("`mask` needs an image with 1 channel");
  await page.mouse.up();
  await expect(page.locator(".react-flow__edge")).toHaveCount(2);
  await drag(page, row(page, "Crop", "output", "cropped"));
  await moveTo(page, row(page, "ApplyMask", "input", "image"));
  await page.mouse.up();
  await expect(page.locator(".react-flow__edge")).toHaveCount(3);
});

test("a dropped wire offers the nodes that take it", async ({ page }) => {
  await drag(page, row(page, "Crop", "output", "cropped"));
  await page.mouse.move(800, 700, { steps: 4 });
  await page.mouse.up();
  await expect(page.getByRole("dialog")).not.toContainText("TextLength");
  await page.getByRole("button", { name: /^Channels/ }).click();
  await expect(card(page, "Channels")).toContainText("channels 3");
});

test("the keys copy, paste, mute, delete and undo", async ({ page }) => {
  await card(page, "Crop").getByRole("heading").click();
  await page.keyboard.press("m");
  await expect(card(page, "Rotate").getByRole("img")).toBeHidden();
  for (const [key, count] of [
    ["Control+c", 1],
    ["Control+v", 2],
    ["Control+d", 3],
    ["Delete", 2],
    ["Control+z", 3],
  ] as const) {
    await page.keyboard.press(key);
    await expect(card(page, "Crop")).toHaveCount(count);
  }
});

test("a picture is opened, and the work survives a reload", async ({ page }) => {
  await card(page, "Crop").getByRole("heading").click();
  const picture = await download(page, "Download picture");
  expect([picture.readUInt32BE(16), picture.readUInt32BE(20)]).toEqual([280, 160]);
  await open(page, "<b>mine.png", picture);
  await expect(card(page, "Load")).toContainText("width: 280, height: 160");
  await page.reload();
  await expect(card(page, "Load")).toContainText("<b>mine.png");
  await expect(card(page, "Load").getByRole("img")).toBeVisible();
  await open(page, "<b>mine.png", Buffer.from("no picture"));
  await expect(card(page, "Load").first()).toContainText("cannot open `<b>mine.png`");
});

test("the page answers while a slow run is under way", async ({ page }) => {
  await add(page, "resize");
  await card(page, "Resize").getByLabel("scale").fill("3000");
  await drag(page, row(page, "Rotate", "output", "rotated"));
  await moveTo(page, row(page, "Resize", "input", "image"));
  await page.mouse.up();
  await expect(page.getByRole("status")).toHaveAttribute("aria-busy", "true");
  await card(page, "Resize").getByLabel("mode").selectOption("Absolute");
  await expect(card(page, "Resize").getByLabel("scale")).toBeHidden();
  await expect(card(page, "Resize").getByRole("img")).toHaveJSProperty("naturalWidth", 256);
});

// The desktop editor's tests hold this file to what that saves and opens.
test("a document of the desktop editor opens, and is saved as it was", async ({ page }) => {
  const original = readFileSync("../editor/sample.json");
  await open(page, "broken.json", Buffer.from("{}"));
  await expect(page.getByRole("status")).toContainText("this is no document");
  await open(page, "sample.json", original);
  await expect(card(page, "Strip").getByRole("img")).toBeVisible();
  expect(JSON.parse(String(await download(page, "Download graph")))).toEqual(
    JSON.parse(String(original)),
  );
});
