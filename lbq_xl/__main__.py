"""`python -m lbq_xl` is the `lbq` command."""

from lbq_xl.cli import main

if __name__ == "__main__":
    main()
