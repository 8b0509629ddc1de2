"""Reads XML as leniently as ROS's own URDF parser does, and no more so.

A recovering parser such as lxml's would also take a file that is cut short or wrongly nested, and could lose a limit.
So only what that parser passes over is mended here, line for line, and a strict one reads the result.
"""

import codecs
import re
from contextlib import suppress

_VALUE = r""""[^"]*"|'[^']*'|[^\s"'<>/]+"""
_ATTRIBUTE = re.compile(rf"""(\s*)([^\s=<>/"']+)(\s*=\s*)({_VALUE})""")
_TOKEN = re.compile(
    r"(?P<skipped><!--.*?-->|<\?.*?\?>)"
    r"|(?P<kept><!\[CDATA\[.*?\]\]>|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>)"
    rf"""|<\s*(?P<end>/?)(?P<name>[^\s<>/!?]++)(?P<attributes>(?:\s*[^\s=<>/"']+\s*=\s*(?:{_VALUE}))*+)"""
    r"(?P<close>\s*/?>)|(?P<text>[^<]+)|<",
    re.DOTALL,
)
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufeff\ufffe\uffff]")


def decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    # Editors save as UTF-8 whatever the declaration says, and text in a code page is hardly ever valid UTF-8.
    declared = re.findall(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", content[:1000])
    for encoding in ("utf-8", *(name.decode() for name in declared[:1])):
        with suppress(ValueError, LookupError):
            return content.decode(encoding)
    return content.decode("cp1252", "replace")


def well_formed(text: str) -> str:
    """Without comments, default namespaces and all that is outside the robot; with every prefix declared."""
    tokens = list(_TOKEN.finditer(_CONTROLS.sub("", text)))
    entities = ["amp", "lt", "gt", "quot", "apos", *re.findall(r"<!ENTITY\s+(\w+)", text)]
    stray_ampersand = re.compile(rf"&(?!(?:#\d+|#x[0-9a-fA-F]+|{'|'.join(entities)});)")
    root = _root(tokens)
    parts = []
    for index, token in enumerate(tokens):
        if token["skipped"] or (index not in root and not token[0].startswith("<!DOCTYPE")):
            parts.append("\n" * token[0].count("\n"))
        elif token["name"]:
            declarations = _declarations(tokens[root.start : root.stop]) if index == root.start else ""
            attributes = stray_ampersand.sub("&amp;", _ATTRIBUTE.sub(_attribute, token["attributes"]))
            parts.append(f"<{token['end']}{token['name']}{attributes}{declarations}{token['close']}")
        else:
            parts.append(stray_ampersand.sub("&amp;", token[0]).replace(">", "&gt;") if token["text"] else token[0])
    return "".join(parts)


def _root(tokens: list[re.Match[str]]) -> range:
    """The tokens of the first <robot> at the top, or else of the first element."""
    elements, depth, start = [], 0, 0
    for index, token in enumerate(tokens):
        if token["name"]:
            start = start if depth else index
            depth += -1 if token["end"] else not token["close"].endswith("/>")
            if depth <= 0:
                elements.append(range(start, index + 1))
                depth = 0
    if depth or not elements:
        elements.append(range(start, len(tokens)))
    robot = next((each for each in elements if each and tokens[each.start]["name"] == "robot"), elements[0])
    # An end tag with no start means that the robot was closed too early, which the strict parser must see.
    return range(robot.start, len(tokens)) if any(each and tokens[each.start]["end"] for each in elements) else robot


def _attribute(match: re.Match[str]) -> str:
    space, name, equals, value = match.groups()
    if name == "xmlns" or (name.startswith("xmlns:") and value in ('""', "''")):
        return "\n" * match[0].count("\n")
    quoted = value if value[0] in "\"'" else f'"{value}"'
    return f"{space or ' '}{name}{equals}{quoted.replace('<', '&lt;')}"


def _declarations(element: list[re.Match[str]]) -> str:
    names = [token["name"] for token in element if token["name"]]
    names += [found[1] for token in element for found in _ATTRIBUTE.findall(token["attributes"] or "")]
    used = {name.partition(":")[0] for name in names if ":" in name} - {"xml", "xmlns"}
    declared = {name for _, name, _, value in _ATTRIBUTE.findall(element[0]["attributes"]) if value[1:-1]}
    return "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in sorted(used) if f"xmlns:{prefix}" not in declared)
