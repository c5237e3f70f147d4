"""The rules of the tree, and what every command promises."""

import ast
import re
import shlex
from collections import Counter
from pathlib import Path

import click
import pytest

import leggio
from leggio.cli import leggio as root_command

PROJECT = Path(__file__).parents[1]
PAGES = [*sorted(PROJECT.glob("*.md")), *sorted(PROJECT.glob("docs/*.md"))]


def test_no_two_classes_share_a_name():
    sources = [path for folder in ("leggio", "device", "display", "host") for path in (PROJECT / folder).rglob("*.py")]
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())))
    counts = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def commands_of(group):
    context = click.Context(group)
    for name in group.list_commands(context):
        yield (command := group.get_command(context, name))
        if isinstance(command, click.Group):
            yield from commands_of(command)


def parse(line):
    """Raises if the command line is not one that Leggio takes."""
    words, command = shlex.split(line, comments=True)[1:], root_command
    while isinstance(command, click.Group) and words and not words[0].startswith("-"):
        command = command.get_command(click.Context(command), words.pop(0))
    command.make_context("leggio", words)


@pytest.mark.parametrize("command", list(commands_of(root_command)), ids=lambda command: command.name)
def test_each_command_s_help_has_an_example_that_it_takes(command):
    (example,) = re.findall(r"Example: (leggio .*(?:\n *\S.*)*)", command.help)
    assert command.name in example
    parse(example)


def test_the_version(command):
    assert command("--version").stdout == f"leggio, version {leggio.__version__}\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_of_the_manual_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], anchor
