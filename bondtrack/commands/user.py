"""`bondtrack user add` and `bondtrack user password`."""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from bondtrack import startup
from process.rules.errors import Invalid
from process.rules.roles import Role


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    add = actions.add_parser("add", help="add a person; asks for a password only on a terminal")
    add.add_argument("--role", action="append", required=True, choices=[role.value for role in Role])
    add.add_argument("--full-name", default="")
    for action in (add, actions.add_parser("password", help="set a person's password")):
        action.add_argument("name")
        action.add_argument("--password-stdin", action="store_true", help="read the password from standard input")


def run(args: Namespace) -> None:
    startup.prepare(shipped=False)
    if args.action == "add":
        _add(args)
    else:
        _set_password(args)


def _add(args: Namespace) -> None:
    from process.ledger.coded import claim_code
    from process.people import services
    from process.people.models import User

    claim_code(User, "username", args.name)  # before anyone types a password twice
    password = _password(args, "Password (empty for tokens only): ")
    user = services.add_user(
        username=args.name, roles=args.role, full_name=args.full_name, password=password, actor=None
    )
    print(f"Added {user} as {', '.join(user.roles)}.")
    if password is None:
        print(f"To sign in they need a password: bondtrack user password {user}", file=sys.stderr)


def _set_password(args: Namespace) -> None:
    from process.ledger.coded import find
    from process.people import services
    from process.people.models import User

    user = find(User, args.name)
    password = _password(args, "New password: ")
    if password is None:
        raise Invalid("No password was given. Type one on a terminal, or pipe it in with --password-stdin.")
    services.set_password(user=user, password=password, actor=None)
    print(f"Set the password of {user}.")


def _password(args: Namespace, prompt: str) -> str | None:
    """The password that is piped in, or typed twice on a terminal. None if there is no terminal, or it is empty."""
    if args.password_stdin:
        password = sys.stdin.readline().rstrip("\r\n")
        if not password:
            raise Invalid("Standard input holds no password.")
        return password
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    try:
        password = getpass(prompt)
        if password and getpass("Again: ") != password:
            raise Invalid("The two passwords differ.")
    except EOFError:
        raise Invalid("No password was given.") from None
    return password or None
