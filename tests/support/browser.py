"""Headless Chromium, showing a server's web page."""

import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from support.waiting import wait_for

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Browser:
    """A context manager. Its look-ups wait until the page has what they ask for."""

    def __init__(self, folder):
        self.downloads = folder / "downloads"
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS, f"--user-data-dir={folder / 'profile'}"]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.add_experimental_option(
            "prefs", {"download.default_directory": str(self.downloads)})
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        options.ignore_local_proxy_environment_variables()
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        self.resize(1280, 900)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.quit()

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def open(self, url):
        """Loads the page afresh, as someone does who is sent the link."""
        self.driver.get("about:blank")
        self.driver.get(url)

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def visible(self, selector, text=""):
        """The visible elements that match the selector and contain the text."""
        return self.script("""
            return [...document.querySelectorAll(arguments[0])].filter(
                (each) => each.checkVisibility() && each.innerText.includes(arguments[1]));""",
                           selector, text)

    def find(self, selector, text=""):
        return wait_for(lambda: self.visible(selector, text), f"{selector} with {text!r}")[0]

    def click(self, text):
        self.find("a, button, summary", text).click()

    def fill(self, name, text):
        self.find(f"[name={name}]").send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def choose(self, name, value):
        wait_for(lambda: self.driver.find_elements(
            By.CSS_SELECTOR, f"[name={name}] option[value='{value}']"), value)[0].click()

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, text):
        """Presses Tab until the focus is on the control with this text."""
        for _ in range(100):
            self.press(Keys.TAB)
            if self.driver.switch_to.active_element.text == text:
                return
        raise AssertionError(f"the keyboard cannot reach {text!r}")

    def chart(self, panel):
        """What a panel's chart shows, or None while it has none."""
        return self.script("""
            const canvas = document.querySelector(arguments[0] + ' canvas');
            const chart = canvas?.checkVisibility() && Chart.getChart(canvas);
            if (!chart) return null;
            const axis = ({type, options}) => [options.title.text, type];
            return {x: axis(chart.scales.x), y: axis(chart.scales.y),
                    curves: chart.data.datasets.map(({data}) => data)};""", panel)

    def script_errors(self):
        """Exceptions and breaches of the security policy since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]
