"""Gives the functions that have been imported other code: a mutant's, or their own with a probe at each statement."""

import ast
import builtins
import gc
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType

# A file, and the line on which a statement starts.
Statement = tuple[str, int]
_PROBE = "_mutation_probe"


class Functions:
    """Whoever holds a function sees its new code, so a mutant needs no new import."""

    def __init__(self) -> None:
        self._by_place: dict[tuple[str, int, str], list[FunctionType]] = {}
        for one in gc.get_objects():
            if type(one) is FunctionType:
                self._by_place.setdefault(_place(one.__code__), []).append(one)

    def can_take(self, path: Path, source: str) -> bool:
        """Python refuses code that closes over other names than the function does."""
        return all(function.__code__.co_freevars == code.co_freevars for function, code in self._pairs(path, source))

    def recompile(self, path: Path, source: str | ast.Module) -> None:
        for function, code in self._pairs(path, source):
            function.__code__ = code

    def probe(self, paths: list[Path]) -> set[Statement]:
        """From now on each statement adds itself to the set as it runs. Tracing would slow all other code too."""
        reached = set[Statement]()
        setattr(builtins, _PROBE, reached.add)
        for path in paths:
            self.recompile(path, _with_probes(path))
        return reached

    def _pairs(self, path: Path, source: str | ast.Module) -> Iterator[tuple[FunctionType, CodeType]]:
        old, new = (_functions_in(compile(one, path.resolve(), "exec")) for one in (path.read_bytes(), source))
        for old_code, new_code in zip(old, new, strict=True):
            for function in self._by_place.get(_place(old_code), ()):
                yield function, new_code


def _place(code: CodeType) -> tuple[str, int, str]:
    return code.co_filename, code.co_firstlineno, code.co_qualname


def _functions_in(parent: CodeType) -> Iterator[CodeType]:
    for code in parent.co_consts:
        if isinstance(code, CodeType) and not code.co_name.startswith("<"):
            yield code
            yield from _functions_in(code)


def _with_probes(path: Path) -> ast.Module:
    def probe(statement: ast.stmt) -> ast.stmt:
        call = ast.Call(ast.Name(_PROBE, ast.Load()), [ast.Constant((str(path), statement.lineno))], [])
        return ast.copy_location(ast.Expr(call), statement)

    module = ast.parse(path.read_bytes())
    for node in list(ast.walk(module)):
        for name, block in ast.iter_fields(node):
            if node is not module and isinstance(block, list) and block and isinstance(block[0], ast.stmt):
                setattr(node, name, [one for statement in block for one in (probe(statement), statement)])
    return ast.fix_missing_locations(module)
