"""Newick and NHX text.

The libraries tried each misread some ordinary file: doubled quotes, comments beside a colon,
cut-off trees, or trees deeper than Python's stack. Hence this small parser.
"""

import math
import re
from collections.abc import Iterator, Mapping

from parsiflow.core.errors import InputError
from parsiflow.core.tree import NO_LENGTH, Tree
from parsiflow.formats.text import line_of

QUOTED = r"'[^']*+(?:''[^']*+)*+'"
COMMENT = r"\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
_TOKEN = re.compile(rf"""[(),:;]|{QUOTED}|"[^"]*+"|{COMMENT}|[^\s(),:;\[\]'][^(),:;\[\]\n]*+|\S""")
_PLAIN_LABEL = re.compile(r"""[^\s(),:;\[\]'"={}#]*""")
_NHX_SUPPORT = re.compile(r"\[&&NHX.*?:B=([\d.]+)")
_NOT_NHX = re.compile(r"[\[\]():;,=\s]")
MAX_NODES = 5_000_000


def parse_newick(text: str, start: int = 0, end: int | None = None) -> Iterator[Tree]:
    """The trees in `text[start:end]`. Underscores stay underscores."""
    parent, names, lengths = [-1], [""], [NO_LENGTH]
    node, previous, at = 0, ";", start

    def refuse(cause: str) -> InputError:
        column = at - text.rfind("\n", 0, at)
        return InputError(f"{cause} at column {column} of the tree", line=line_of(text, at))

    for match in _TOKEN.finditer(text, start, len(text) if end is None else end):
        token, at = match.group(), match.start()
        if token in ("[", "]", "'"):
            raise refuse(f"unmatched {token}")
        if token[0] == "[":
            support = _NHX_SUPPORT.match(token)
            names[node] = names[node] or (support.group(1) if support else "")
            continue
        if previous == ":" and token not in "(),:;":
            try:
                lengths[node] = float(token)
            except ValueError:
                raise refuse(f"the branch length '{token[:30]}' is not a number") from None
            if math.isinf(lengths[node]):
                raise refuse("an infinite branch length")
            token = "length"
        elif token in "(,":
            if (token == "(" and previous not in "(,;") or (token == "," and node == 0):
                raise refuse(f"unexpected '{token}'")
            if len(parent) == MAX_NODES:
                raise refuse(f"more than the limit of {MAX_NODES:,} nodes")
            parent.append(node if token == "(" else parent[node])
            names.append("")
            lengths.append(NO_LENGTH)
            node = len(parent) - 1
        elif token == ")":
            if node == 0:
                raise refuse("a ')' without its '('")
            node = parent[node]
        elif token == ";":
            if node != 0:
                raise refuse("a '(' is still open")
            if previous != ";":
                yield Tree(parent, names, lengths)
            parent, names, lengths = [-1], [""], [NO_LENGTH]
        elif previous in (":", "length") or (previous == "label" and token != ":"):
            raise refuse(f"unexpected '{token[:30]}'")
        elif token != ":":
            names[node], token = unquote(token), "label"
        previous = token
    if node != 0:
        raise refuse("the file is cut off, or a '(' is still open,")
    if previous == ")":
        yield Tree(parent, names, lengths)
    elif previous != ";":
        raise refuse("the file is cut off, or the final ';' is missing,")


def format_newick(tree: Tree, tags: Mapping[int, Mapping[str, object]] | None = None) -> str:
    """One line of Newick; `tags` become NHX comments."""
    parts: list[str] = []

    def describe(node: int) -> str:
        text = quote(tree.names[node])
        if not math.isnan(tree.lengths[node]):
            text += f":{tree.lengths[node]:.12g}"
        if tags and node in tags:
            pairs = (f"{key}={_NOT_NHX.sub('_', str(value))}" for key, value in tags[node].items())
            text += f"[&&NHX:{':'.join(pairs)}]"
        return text

    for node in range(len(tree)):
        if tree.children[node]:
            parts.append("(")
            continue
        parts.append(describe(node))
        finished = node
        while finished and tree.children[tree.parent[finished]][-1] == finished:
            finished = tree.parent[finished]
            parts.append(")" + describe(finished))
        parts.append("," if finished else ";")
    return "".join(parts)


def quote(label: str) -> str:
    return label if _PLAIN_LABEL.fullmatch(label) else "'" + label.replace("'", "''") + "'"


def unquote(token: str) -> str:
    if len(token) > 1 and token[0] == token[-1] and token[0] in "'\"":
        return token[1:-1].replace(token[0] * 2, token[0])
    return token.strip()
