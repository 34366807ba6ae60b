"""Where scripts and installations of the first release look for the `mibelcast` command."""

import runpy


def main() -> None:
    runpy.run_module("mibelcast", run_name="__main__")
