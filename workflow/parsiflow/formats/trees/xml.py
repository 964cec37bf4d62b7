"""Trees in PhyloXML and NeXML. Walked without recursion, which Bio.Phylo cannot do."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from parsiflow.core.errors import InputError
from parsiflow.core.tree import NO_LENGTH, Tree


def parse_phyloxml(text: str) -> list[Tree]:
    trees = []
    for root in _parse(text).iterfind("{*}phylogeny/{*}clade"):
        parent: list[int] = []
        names, lengths = [], []
        waiting = [(root, -1)]
        while waiting:
            clade, above = waiting.pop()
            below = clade.findall("{*}clade")
            waiting += [(child, len(parent)) for child in reversed(below)]
            places = ["{*}confidence"] if below else []
            places += ["{*}name", "{*}sequence/{*}name", "{*}taxonomy/{*}scientific_name"]
            parent.append(above)
            names.append(next((x.strip() for p in places if (x := clade.findtext(p))), ""))
            length = clade.findtext("{*}branch_length") or clade.get("branch_length")
            lengths.append(_length(length))
        trees.append(Tree(parent, names, lengths))
    return trees


def parse_nexml(text: str) -> list[Tree]:
    document = _parse(text)
    otus = document.iterfind(".//{*}otu")
    taxa = {otu.get("id"): otu.get("label") or otu.get("id") for otu in otus}
    trees = []
    for element in document.iterfind(".//{*}tree"):
        nodes = element.findall("{*}node")
        index = {node.get("id"): i for i, node in enumerate(nodes)}
        parent, lengths = [-1] * len(nodes), [NO_LENGTH] * len(nodes)
        for edge in element.iterfind("{*}edge"):
            source, target = index.get(edge.get("source")), index.get(edge.get("target"))
            if source is None or target is None or parent[target] != -1:
                raise InputError(f"edge {edge.get('id')} does not join two nodes of a tree")
            parent[target], lengths[target] = source, _length(edge.get("length"))
        names = [taxa.get(node.get("otu")) or node.get("label") or "" for node in nodes]
        tree = Tree.of_parents(parent, names, lengths) if parent.count(-1) == 1 else None
        if tree is None or len(tree) != len(nodes):
            raise InputError(f"the edges of tree {element.get('id')} do not form one tree")
        trees.append(tree)
    return trees


def _parse(text: str) -> Element:
    try:
        # The text is decoded already, so a declared encoding no longer holds.
        return fromstring(re.sub(r"\A\s*<\?xml[^>]*\?>", "", text))
    except DefusedXmlException:
        raise InputError("XML entity declarations are not allowed") from None
    except ParseError as error:
        cause = f"the XML is cut off or malformed ({error})"
        raise InputError(cause, line=error.position[0]) from None


def _length(text: str | None) -> float:
    try:
        return NO_LENGTH if text is None else float(text)
    except ValueError:
        raise InputError(f"the branch length '{text}' is not a number") from None
