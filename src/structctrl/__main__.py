"""`python -m structctrl` is the `structctrl` command."""

from structctrl._cli import main

if __name__ == "__main__":
    main()
