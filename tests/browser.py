"""Drives the page of a run in headless Chromium."""

import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

LAPTOP, PHONE = (1366, 768), (390, 844)
PATIENCE = 30  # seconds; speed is the benchmarks' matter


@contextmanager
def chromium():
    """Gives a `Page` in a browser that reaches no network."""
    program = shutil.which("google-chrome") or shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = ["--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--disable-background-networking"]
    for flag in [*flags, "--host-resolver-rules=MAP * ~NOTFOUND", "--hide-scrollbars"]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield Page(browser)


class Page:
    def __init__(self, browser):
        self.browser = browser

    def open(self, path, size=LAPTOP):
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": size == PHONE}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.browser.get("about:blank")
        self.browser.get(path.absolute().as_uri())
        if self.all("#tab-explore"):
            self.wait(
                lambda: self.one("#loading").get_property("hidden") or "cannot" in self.text("#loading")
            )
        return self

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)", selector
        )

    def text(self, selector):
        return " ".join(self.texts(selector))

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def wait(self, condition):
        return WebDriverWait(self.browser, PATIENCE, 0.02).until(lambda _: condition())

    def choose(self, **choices):
        for role, name in choices.items():
            Select(self.one(f"#{role}")).select_by_value(name)

    def keep_only(self, axis, *levels):
        """Ticks these levels in the filter of an axis, by the words that the page shows."""
        [menu] = (menu for menu in self.all(".filter") if menu.text.split(":")[0] == axis)
        menu.find_element(By.TAG_NAME, "summary").click()
        labels = {label.text.strip(): label for label in menu.find_elements(By.TAG_NAME, "label")}
        for level in levels:
            labels[level].click()
        self.one("h1").click()

    def click_for_row(self, target, offset=(0, 0)):
        """Clicks an element with the mouse, and returns the name of the row that then opens."""
        target = self.one(target) if isinstance(target, str) else target
        self.run("document.querySelectorAll('.card').forEach((card) => card.classList.add('old'))")
        self.run("arguments[0].scrollIntoView({block: 'center'})", target)
        ActionChains(self.browser, 0).move_to_element_with_offset(target, *offset).pause(
            0.15
        ).click().perform()
        self.wait(lambda: self.all(".card") and not self.all(".card.old"))
        return self.texts(".card code")[-1]

    def step(self, axis, direction=1):
        return self.click_for_row(f"[data-step='{axis} {direction}']")

    def errors(self):
        return [entry["message"] for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"]
