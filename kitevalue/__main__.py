"""`python -m kitevalue` is the `kitevalue` command."""

from kitevalue.cli import main

main()
