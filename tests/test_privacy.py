"""No module reaches into the private names of another, and a name stands for one class."""

import ast
from collections import Counter
from pathlib import Path

import bayesfcg

NUMBA_INTERNALS = {"_cache.py", "_linking.py", "_compiler.py"}
OF_NAMED_TUPLES = {"_replace", "_asdict", "_fields", "_make"}


def private(name):
    return name.startswith("_") and not name.startswith("__") and name not in OF_NAMED_TUPLES


def reaches(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    own |= {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
    for node in nodes:
        if isinstance(node, ast.Attribute) and private(node.attr) and node.attr not in own:
            if ast.unparse(node.value) not in ("self", "cls", "super()", "os"):
                yield f"{path.name}:{node.lineno} {node.attr}"
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("bayesfcg."):
            names = [alias.name for alias in node.names if private(alias.name)]
            package = Path(bayesfcg.__file__).parents[1].joinpath(*node.module.split("."))
            yield from (f"{path.name}:{node.lineno} {name}" for name in names if not package.is_dir())


def test_no_module_uses_the_private_names_of_another():
    paths = [path for path in Path(bayesfcg.__file__).parent.rglob("*.py") if path.name not in NUMBA_INTERNALS]
    assert not [found for path in paths for found in reaches(path)]


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in Path(bayesfcg.__file__).parent.rglob("*.py"))
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert not [name for name, count in names.items() if count > 1]
