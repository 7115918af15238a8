"""`python -m bionomic`."""

from bionomic.cli import main

if __name__ == "__main__":
    main()
