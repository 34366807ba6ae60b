"""`python -m dagster_project` is the `mibelcast` command."""

from dagster_project.cli import main

if __name__ == "__main__":
    main()
