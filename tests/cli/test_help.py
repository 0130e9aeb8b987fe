"""The first thing that a newcomer reads."""

import re

from partlib.cli import application


def test_help_lists_every_command_with_its_whole_sentence(cli):
    text = cli("--help").stdout
    listed = re.findall(r"^  ([a-z]+)  ", text, re.M)
    assert sorted(listed) == sorted(command.name for command in application().registered_commands)
    assert not re.search(r"\w\.\.\.$", text, re.M)
