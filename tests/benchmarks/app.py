"""The app in real Chromium: how soon an edit is drawn, and how a long sheet opens and scrolls."""

import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from reduce.api.examples import copy_example
from tests.app.lab import LOG_HEADER, QUIET, logged_rows
from tests.benchmarks.measure import Row, processes

ROWS = 100_000
# From the change of a field to the first frame that shows the new plot, in seconds.
EDIT = """async (text) => {
  const field = document.getElementById("quantity-L"), plot = document.querySelector(".summary .canvas");
  const watched = { attributeFilter: ["data-drawn"] };
  const drawn = new Promise((done) => new MutationObserver(done).observe(plot, watched));
  const start = performance.now();
  field.value = text;
  field.dispatchEvent(new Event("change"));
  await drawn;
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""
# The time of each frame while the sheet scrolls by five rows a frame, in milliseconds.
SCROLL = """async () => {
  const grid = document.getElementById("grid"), times = [];
  for (let frame = 0; frame < 120; frame += 1) {
    const start = performance.now();
    grid.scrollTop += 120;
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""


@contextmanager
def app_on(browser, path):
    command = [sys.executable, "-m", "reduce", "app", str(path), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        try:
            page.set_default_timeout(300_000)
            page.goto(server.stdout.readline().strip())
            yield page
        finally:
            page.close()
            server.terminate()


def rows():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        return
    with sync_playwright() as driver, TemporaryDirectory() as folder:
        browser = driver.chromium.launch(executable_path=program, args=QUIET)
        yield redrawing(browser, Path(folder, "thesis"))
        yield from long_sheet(browser, Path(folder))
        browser.close()


def redrawing(browser, folder):
    edits, imports = [], []
    with app_on(browser, copy_example("thesis", folder)) as page:
        page.get_by_role("button", name="2 Rig").click()
        page.locator(".summary .canvas[data-drawn]").wait_for()
        for length in range(101, 110):  # in turns, so that a machine whose speed drifts treats both alike
            edits.append(page.evaluate(EDIT, f"{length} mm"))
            imports.append(processes(["-c", "import pandas"], times=1)[0][0])
    edit, pandas = statistics.median(edits), statistics.median(imports)
    measured = f"{edit:.2f} s; `import pandas` {pandas:.2f} s"
    return Row("The app: an edit redraws the thesis example", measured, edit / pandas, "x pandas", most=1)


def long_sheet(browser, folder):
    with xlsxwriter.Workbook(folder / "log.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet("Log")
        sheet.write_row(0, 0, LOG_HEADER.strip().split(","))
        for number, line in enumerate(logged_rows(speeds=range(2, 12), rows_each=ROWS // 10), 1):
            sheet.write_row(number, 0, [float(cell) for cell in line.split(",")])
    with app_on(browser, folder) as page:
        file = page.get_by_role("button", name="log.xlsx")
        file.wait_for()
        start = time.perf_counter()
        file.click()
        page.locator(".cell[data-row='2'][data-column='2']:has-text('20')").wait_for()
        opened = time.perf_counter() - start
        page.locator(".traces .canvas[data-drawn]").wait_for()
        frames = page.evaluate(SCROLL)
        start = time.perf_counter()
        page.locator("#grid").press("End")
        page.locator(f".cell[data-row='{ROWS + 1}'][data-column='1']:has-text('{ROWS - 1}')").wait_for()
        jumped = time.perf_counter() - start
    yield Row(f"The app: a new sheet of {ROWS:,} rows opens", "with the guessing of its study", opened, "s")
    measured = f"the median frame; a jump to the last row {jumped:.2f} s"
    yield Row("The app: that sheet scrolls", measured, statistics.median(frames), "ms", most=34)
