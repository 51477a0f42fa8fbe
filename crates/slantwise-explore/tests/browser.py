"""Uses the page in headless Chromium as a person would, and checks it against the command.

    python browser.py PATH/TO/slantwise

It needs the package `playwright`, and `chromium` on the path.
"""

import csv
import io
import json
import math
import random
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, Route, expect, sync_playwright

BINARY = str(Path(sys.argv[1]).resolve())
MARKUP = '<b id="injected">"'
Pixel = tuple[float, float]


def write_inputs(folder: Path) -> None:
    rng = random.Random(1)
    with open(folder / "data.csv", "w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["x", "y", "price", MARKUP, "gaps"])
        for row in range(20_000):
            x, y = (round(rng.gauss(50, 15), 3) for _ in range(2))
            price = rng.lognormvariate(5, 1) if row % 50 else ""
            rows.writerow([x, y, price, rng.randrange(10**6), "" if row == 9 else 1])
    ring = [[40, 40], [60, 40], [60, 60], [40, 60], [40, 40]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    zone = {"type": "Feature", "properties": {"name": MARKUP}, "geometry": geometry}
    (folder / "zones.geojson").write_text(json.dumps(zone))


class Visit:
    def __init__(self, page: Page, folder: Path) -> None:
        self.page, self.folder = page, folder
        self.cards = page.locator("#regions li")

    def run(self, *arguments: str) -> str:
        return subprocess.check_output([BINARY, *arguments], cwd=self.folder, text=True)

    def rows(self, *arguments: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(self.run(*arguments))))[1:]

    def at(self, pixel: Pixel) -> Pixel:
        """From the middle of the picture to the page."""
        box = self.page.locator("#plot").bounding_box()
        assert box
        return box["x"] + box["width"] / 2 + pixel[0], box["y"] + box["height"] / 2 + pixel[1]

    def drag(self, *path: Pixel) -> None:
        self.page.mouse.move(*self.at(path[0]))
        self.page.mouse.down()
        for pixel in path[1:]:
            self.page.mouse.move(*self.at(pixel), steps=3 if len(path) == 2 else 1)
        self.page.mouse.up()

    def tool(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def settle(self) -> None:
        self.page.evaluate("new Promise((drawn) => requestAnimationFrame(drawn))")
        expect(self.page.locator("#regions [aria-busy=true]")).to_have_count(0)

    def shown(self) -> list[list[str]]:
        """All the digits of each region's numbers."""
        self.settle()
        count = [text.replace(",", "") for text in self.cards.locator(".count").all_inner_texts()]
        return [[n, *digits(card)] for n, card in zip(count, self.cards.all(), strict=True)]

    def save(self, button: Locator) -> str:
        with self.page.expect_download() as download:
            button.click()
        download.value.save_as(self.folder / download.value.suggested_filename)
        return (self.folder / download.value.suggested_filename).read_text()

    def agrees(self) -> list[list[str]]:
        """Runs the command at the top of the saved file."""
        shown = self.shown()
        command = shlex.split(self.save(self.page.locator("#save")).splitlines()[0])[2:]
        rows = self.rows(*(word.replace("DATA", "data.csv") for word in command))
        assert command[0] == "summarize" and [row[1:] for row in rows] == shown, (rows, shown)
        assert shown and all(0 < int(row[0]) < 20_000 for row in shown), shown
        return shown


def digits(within: Locator) -> list[str]:
    return list(within.locator("dd").evaluate_all("(all) => all.map((one) => one.title)"))


def zones_show_their_statistics(visit: Visit) -> None:
    expect(visit.page.locator("#classes li")).to_have_count(1)
    visit.page.mouse.move(*visit.at((0, 0)))
    expect(visit.page.locator("#tip h3")).to_have_text(MARKUP)
    aggregates = "count," + ",".join(f"{own}:price" for own in ("sum", "mean", "std", "min", "max"))
    [row] = visit.rows("summarize", "data.csv", "--queries", "zones.geojson", "--agg", aggregates)
    assert digits(visit.page.locator("#tip")) == row[1:]
    visit.page.locator("#show-zones").uncheck()


def regions_are_drawn_and_dragged(visit: Visit) -> None:
    visit.tool("Lasso")
    turns = [step * math.tau / 24 for step in range(24)]
    visit.drag(*((90 * math.cos(turn), 50 * math.sin(turn)) for turn in turns))
    drawn = visit.shown()
    visit.drag((0, 0), (-60, -40))
    assert visit.shown() != drawn
    visit.tool("Polygon")
    for corner in [(40, 20), (140, 30), (90, 120), (40, 20)]:
        visit.page.mouse.click(*visit.at(corner))
    drawn = visit.shown()
    visit.drag((140, 30), (170, -50))
    moved = visit.shown()
    assert moved[0] == drawn[0] and int(moved[1][0]) > int(drawn[1][0])
    visit.tool("Circle")
    visit.drag((-70, 80), (-30, 90))
    # Upwards, so the region is the left.
    visit.tool("Halfplane")
    visit.drag((-120, 100), (-100, -100))
    assert int(visit.agrees()[3][0]) < 10_000


def a_bad_expression_shows_its_place(visit: Visit) -> None:
    typed = visit.page.locator("#expression")
    typed.fill("x + * y < 1")
    typed.press("Enter")
    expect(visit.page.locator("#typed-error")).to_contain_text(re.compile(r"\* y < 1\n    \^"))
    typed.fill("x^3 < 40*y^2")
    typed.press("Enter")
    expect(visit.cards).to_have_count(5)
    card = visit.cards.last
    card.locator(".text").fill("price < 3")
    expect(card.locator(".error")).to_contain_text("`price` is not shown")
    expect(card.locator(".count")).to_have_text("–")  # noqa: RUF001
    card.locator(".text").fill("x^3 < 30*y^2")
    card.locator(".name").fill("cubic")
    visit.agrees()
    report = visit.run("report", "data.csv", "--where", "x^3 < 30*y^2", "--select", "*")
    records = visit.save(card.locator(".records")).splitlines()
    assert records == [line.split(",", 1)[1] for line in report.splitlines()]


def the_keyboard_does_as_much(visit: Visit) -> None:
    visit.page.locator("#plot").focus()
    seen = []
    for keys in (["+", "p", "Enter"], ["ArrowLeft"], ["]", "ArrowUp"]):
        for key in keys:
            visit.page.keyboard.press(key)
        seen.append(visit.shown()[5][0])
    assert len(set(seen)) == 3, seen
    visit.page.locator("#cells").check()
    expect(visit.cards.last.locator(".cells")).to_contain_text(re.compile(r"[1-9]\d* crossed"))
    visit.page.locator("#cells").uncheck()
    visit.agrees()


def a_stale_reply_is_dropped(visit: Visit) -> None:
    held: list[Route] = []
    visit.page.route("**/measure", lambda route: held.append(route))
    count = visit.cards.last.locator(".count")
    with visit.page.expect_request("**/measure"):
        visit.page.locator("#plot").press("ArrowUp")
    visit.page.locator("#plot").press("ArrowUp")
    visit.page.wait_for_timeout(200)
    with visit.page.expect_request("**/measure"):
        held[0].continue_()
    visit.page.wait_for_timeout(30)
    assert count.inner_text() == "–"  # noqa: RUF001
    held[1].continue_()
    visit.page.unroute("**/measure")
    visit.agrees()


def other_columns_have_their_own_regions(visit: Visit) -> None:
    before = visit.shown()
    visit.page.locator("#y").select_option("gaps")
    expect(visit.page.locator("#notice")).to_contain_text("line 11")
    visit.page.locator("#y").select_option(MARKUP)
    expect(visit.page.locator("#status")).to_have_text("20,000 points")
    expect(visit.page.locator("#empty")).to_be_visible()
    visit.tool("Circle")
    visit.drag((0, 0), (60, 60))
    visit.agrees()
    visit.page.locator("#y").select_option("y")
    expect(visit.cards).to_have_count(len(before))
    assert visit.shown() == before
    expect(visit.page.locator("#injected")).to_have_count(0)


def main() -> None:
    expect.set_options(timeout=30_000)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        write_inputs(folder := Path(name))
        command = "explore data.csv --queries zones.geojson --label name --no-open".split()  # noqa: SIM905
        server = subprocess.Popen([BINARY, *command], cwd=folder, stdout=subprocess.PIPE, text=True)
        try:
            assert server.stdout
            address = server.stdout.readline().strip()
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1200, "height": 700})
            faults: list[str] = []
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", lambda line: "422" in line.text or faults.append(line.text))
            page.on("request", lambda own: own.url.startswith(address) or faults.append(own.url))
            page.goto(address)
            visit = Visit(page, folder)
            for step in (
                zones_show_their_statistics,
                regions_are_drawn_and_dragged,
                a_bad_expression_shows_its_place,
                the_keyboard_does_as_much,
                a_stale_reply_is_dropped,
                other_columns_have_their_own_regions,
            ):
                step(visit)
                assert not faults, faults
                print("ok:", step.__name__.replace("_", " "))
        finally:
            server.kill()
            server.wait()
        visit.tool("Zoom in")
        expect(page.locator("#notice")).to_contain_text("Not connected")


if __name__ == "__main__":
    main()
