"""`python -m mibelcast` is the `mibelcast` command."""

from mibelcast.cli.main import main

if __name__ == "__main__":
    main()
