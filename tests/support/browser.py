"""Headless Chromium, and a studio for it to open."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

from selenium import webdriver

from tests.support.servers import running

_QUIET = ("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic")


@contextmanager
def chromium(folder):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--window-size=1400,1000", "--mute-audio", *_QUIET]
    flags += ["--disable-dev-shm-usage", "--no-proxy-server", f"--user-data-dir={folder / 'profile'}"]
    for flag in flags + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(folder / "downloads")})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@contextmanager
def studio(library, *arguments):
    """Yields its address."""
    command = [sys.executable, "-m", "leggio", "studio", "--no-browser", "--library", library, *arguments]
    with running(command, stdout=subprocess.PIPE, text=True) as process:
        yield process.stdout.readline().split()[-1]
