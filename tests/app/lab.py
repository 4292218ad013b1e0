"""Synthetic readings for the app's tests, and its page as a user sees it."""

import math
import os
import random
import re

import docx

READINGS = """\
Run,Voltage (V),Current (A),T1 (°C),T2 (°C),T air (°C),Velocity (m/s)
1,14.8,0.494,71.2,70.9,22.3,1.5
2,16.1,0.537,69.5,69.5,22.4,2.2
3,17.7,0.589,69.5,69.2,22.5,3.1
4,18.9,0.630,69.7,69.5,22.6,4.2
5,20.3,0.678,70.3,70.0,22.7,5.5
6,21.7,0.723,70.0,69.7,22.8,7.0
7,22.8,0.759,70.0,69.6,22.9,8.6
8,23.9,0.798,69.7,69.6,23.0,10.4
"""
STUDY = """\
# The rod in the small tunnel.
rig = "heated_surface"
synthetic = true

[data]
file = "readings.csv"
run = "Run"

[inputs]
V = { column = "Voltage", systematic = "0.5 %" }  # the bench supply
I = { column = "Current", systematic = "1 %" }
T_s = { columns = ["T1", "T2"], systematic = "0.5 K" }
T_inf = { column = "T air", systematic = "0.5 K" }
velocity = { column = "Velocity", systematic = "3 %" }
# Measured with the calliper.
D = { value = "12.7 mm", systematic = "0.05 mm" }
L = "100 mm"  # between the end caps
emissivity = { value = 0.1, systematic = 0.05 }

[[fits]]
name = "main"  # for chapter 4
y = "Nu"
x = ["Re"]
"""
LOG_HEADER = "Time (s),Voltage (V),Current (A),T surface (°C),T air (°C),Velocity (m/s)\n"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--no-proxy-server"]  # fmt: skip
SPEEDS = (2, 3.5, 5, 7, 10, 13)


def logged_rows(speeds=SPEEDS, rows_each=300):
    """A rod of 12.7 by 100 mm at 12 W, with h = 35 u^0.5 and a time constant of 20 rows, a row a second."""
    noise, rise, rows = random.Random(1), 0.0, []
    for speed in speeds:
        settled = 12 / (35 * speed**0.5 * math.pi * 0.0127 * 0.1)
        for _ in range(rows_each):
            rise += (settled - rise) / 20
            surface, air = 22 + rise + noise.gauss(0, 0.02), 22 + noise.gauss(0, 0.02)
            rows.append(
                f"{len(rows)},20.00,0.600,{surface:.2f},{air:.2f},{speed + noise.gauss(0, 0.01):.2f}\n"
            )
    return rows


class AppPage:
    """A tab on the app. Things are found by the words that a user or a screen reader gets."""

    def __init__(self, context, server):
        self.server, self.faults, self.tab = server, [], context.new_page()
        self.tab.set_default_timeout(int(os.environ.get("HEATRIG_PAGE_TIMEOUT_MS", 120_000)))
        self.tab.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.tab.on("pageerror", lambda error: self.faults.append(error.stack))
        own = (f"http://127.0.0.1:{server.port}/", "data:", "blob:")
        self.tab.on("request", lambda sent: sent.url.startswith(own) or self.faults.append(sent.url))
        self.tab.goto(server.address)

    def settle(self):
        """Wait until the last change is saved and its result is drawn."""
        self.tab.evaluate("new Promise(done => setTimeout(done, 30))")
        self.tab.locator("[data-busy], [aria-busy=true]").first.wait_for(state="detached")

    def press(self, name, within="body"):
        scope = "dialog" if self.tab.locator("dialog").count() else within
        self.tab.locator(scope).get_by_role("button", name=name).first.click()
        self.settle()

    def step(self, name):
        self.press(name, within="nav.steps")

    def control(self, label):
        return self.tab.get_by_label(label, exact=True).first

    def type(self, label, text):
        self.control(label).fill(text)
        self.control(label).press("Enter")
        self.settle()

    def choose(self, label, option):
        self.tab.get_by_label(label).first.select_option(option)
        self.settle()

    def cell(self, row, column):
        return self.tab.locator(f".cell[data-row='{row}'][data-column='{column}']")

    def text_of(self, cell):
        """A cell is drawn at once, and its text when that has come."""
        return cell.filter(has_text=re.compile(".")).inner_text()

    def see(self, text, within="body"):
        self.tab.locator(within).get_by_text(text).filter(visible=True).first.wait_for()

    def equation(self):
        """The correlation that is shown, as its text."""
        self.settle()
        return self.tab.locator(".outcome:not(.stale) .equation math").first.get_attribute("data-numbers")

    def write_report(self, without=("A page for each run", "PDF", "Word", "Excel", "LaTeX", "Figure files")):
        self.step("Export")
        self.press("Style and formats")
        for name in without:
            self.control(name).click()
            self.settle()
        self.press("Close")
        self.press("Write the report")
        self.see("Written to")

    def chapter(self, button):
        """Press one of the buttons that write chapter.docx, and give all its words, mathematics included."""
        self.step("Export")
        self.press(button)
        self.see("chapter.docx is up to date")
        document = docx.Document(self.server.session.study.path.with_name("chapter.docx"))
        return "".join(document.element.xpath("//w:t/text() | //m:t/text()"))

    def unlabelled(self):
        """The controls that a screen reader could not name."""
        return self.tab.evaluate(
            """[...document.querySelectorAll("input, select, textarea, button, a, [role=img], iframe")]
            .filter(e => !(e.ariaLabel || e.labels?.[0]?.textContent.trim() || e.title
                           || (e.matches("button, a") && /\\w/.test(e.textContent))))
            .map(e => e.outerHTML.slice(0, 120))"""
        )

    def overflows(self):
        """The parts of the page that are wider than their room, apart from those made to scroll sideways."""
        return self.tab.evaluate(
            """[...document.querySelectorAll("html, main, header, aside, footer, .content")]
            .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.tagName + "." + e.className)"""
        )
