"""`python -m atlas` is the `gearatlas` command."""

from atlas.cli.main import main

if __name__ == "__main__":
    main()
