"""`python -m probematch`."""

import sys

from probematch._cli import main

if __name__ == "__main__":
    sys.exit(main())
