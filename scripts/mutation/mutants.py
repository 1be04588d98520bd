"""Finds the mutants of a source file, with mutmut's operators."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from pathlib import Path

import libcst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

_LEFT_OUT = (
    libcst.Annotation,
    libcst.Assert,
    libcst.Decorator,
    libcst.Import,
    libcst.ImportFrom,
    libcst.BaseParenthesizableWhitespace,
)


@dataclass
class Mutant:
    path: Path
    operator: str
    module: libcst.Module
    line: int
    node: libcst.CSTNode
    replacement: libcst.CSTNode

    @cached_property
    def source(self) -> str:
        return self.module.deep_replace(self.node, self.replacement).code

    @property
    def is_python(self) -> bool:
        """Taking an argument away can leave a call that does not compile."""
        try:
            compile(self.source, self.path, "exec")
        except SyntaxError:
            return False
        return True

    @cached_property
    def statement_line(self) -> int | None:
        """Where the changed statement starts. None for what runs on import, such as a constant or a default."""
        statements = (node for node in ast.walk(ast.parse(self.module.code)) if isinstance(node, ast.stmt))
        *outer, statement = (node for node in statements if node.lineno <= self.line <= node.end_lineno)
        return statement.lineno if any(isinstance(node, ast.FunctionDef) for node in outer) else None

    def __str__(self) -> str:
        before, after = self.module.code.splitlines(), self.source.splitlines()
        changes = [change for change in SequenceMatcher(None, before, after).get_opcodes() if change[0] != "equal"]
        (_, old_start, _, new_start, _), (_, _, old_end, _, new_end) = changes[0], changes[-1]
        old, new = (" ".join(map(str.strip, lines)) for lines in (before[old_start:old_end], after[new_start:new_end]))
        return f"{self.path}:{old_start + 1}\n    - {old}\n    + {new}"


def mutants_of(path: Path) -> Iterator[Mutant]:
    module = libcst.parse_module(path.read_text(encoding="utf-8"))
    positions = MetadataWrapper(module, unsafe_skip_copy=True).resolve(PositionProvider)
    for node in _nodes(module):
        for kind, name, operator in mutation_operators:
            if isinstance(node, kind):
                for replacement in operator(node):
                    if not _blanks_words(node, replacement):
                        yield Mutant(path, name, module, positions[node].start.line, node, replacement)


def _nodes(parent: libcst.CSTNode) -> Iterator[libcst.CSTNode]:
    for node in parent.children:
        if not (isinstance(node, _LEFT_OUT) or _is_wording(node)):
            yield node
            yield from _nodes(node)


def _is_wording(node: libcst.CSTNode) -> bool:
    """The sentence after a code is not public: text with a space in it, and the blanks of `catalogue.CODE(...)`."""
    match node:
        case libcst.SimpleString(value=text):
            return " " in text
        case libcst.FormattedString(parts=parts):
            return any(isinstance(part, libcst.FormattedStringText) and " " in part.value for part in parts)
        case libcst.Call(func=libcst.Attribute(attr=libcst.Name(value=name)) | libcst.Name(value=name)):
            return name.isupper()
    return False


def _blanks_words(node: libcst.CSTNode, replacement: libcst.CSTNode) -> bool:
    """Whether the change only puts None for an argument that is text."""
    if not isinstance(node, libcst.Call) or len(node.args) != len(replacement.args):
        return False
    changed = (old.value for old, new in zip(node.args, replacement.args, strict=True) if old is not new)
    return any(isinstance(value, libcst.BaseString) and _is_wording(value) for value in changed)
