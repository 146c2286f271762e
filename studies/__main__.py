"""`python -m studies` is the `desat` command."""

import sys

from studies.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
