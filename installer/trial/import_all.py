"""Run by the installed Python: imports all that the app imports, however late it does so."""

import ast
from importlib.resources import files
from pathlib import Path

if __name__ == "__main__":
    package = Path(str(files("promotool")))
    only_for_mypy: set[ast.AST] = set()
    for source in package.rglob("*.py"):
        parent = ".".join(source.parent.relative_to(package.parent).parts)
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
                only_for_mypy.update(node.body)
            elif isinstance(node, ast.Import | ast.ImportFrom) and node not in only_for_mypy:
                exec(ast.unparse(node), {"__package__": parent})
