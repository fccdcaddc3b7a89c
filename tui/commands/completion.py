"""`agogic completion`: a script that completes commands, flags, names and files."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish", "tcsh"), help="the shell to write it for")


def run(args: argparse.Namespace) -> None:
    import shtab

    from tui.cli import build_parser

    print(shtab.complete(build_parser(), args.shell))
