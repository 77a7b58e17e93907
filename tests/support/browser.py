"""Headless Chromium, for the tests of the HTML page."""
import os
import shutil
import tempfile
import unittest

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         "--disable-dev-shm-usage", "--window-size=1400,1200"]


def start_browser(add_cleanup):
    """Skips the caller when Chromium, ChromeDriver or Selenium is missing."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    chromedriver = shutil.which("chromedriver")
    if not chromium or not chromedriver:
        raise unittest.SkipTest("needs chromium and chromedriver on the PATH")
    try:
        from selenium import webdriver
        from selenium.webdriver.chrome.service import Service
    except ImportError:
        raise unittest.SkipTest("needs the Python package selenium")
    profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    add_cleanup(profile.cleanup)
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium refuses to start its sandbox as root.
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in FLAGS + as_root + [f"--user-data-dir={profile.name}"]:
        options.add_argument(flag)
    browser = webdriver.Chrome(service=Service(chromedriver), options=options)
    add_cleanup(browser.quit)
    return browser
