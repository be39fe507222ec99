"""Renames the local variables of Python code by scope, with `ast`, as an editor does."""

import ast

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
#: The field that has the variable, in each kind of node that may.
_FIELDS = {
    ast.Name: "id",
    ast.arg: "arg",
    ast.ExceptHandler: "name",
    ast.MatchAs: "name",
    ast.MatchStar: "name",
    ast.MatchMapping: "rest",
}


def _own_nodes(scope: ast.AST) -> list[ast.AST]:
    """Those within it, but not within a scope of their own."""
    nodes = list(ast.iter_child_nodes(scope))
    for node in nodes:
        if not isinstance(node, (*_FUNCTIONS, *_COMPREHENSIONS, ast.ClassDef)):
            nodes += ast.iter_child_nodes(node)
    return nodes


def _rename(scope: ast.AST, outer: set[str], suffix: str) -> None:
    nodes, bound, fixed = _own_nodes(scope), set(), set()
    for node in nodes:
        if type(node) in _FIELDS and not isinstance(getattr(node, "ctx", None), ast.Load):
            bound.add(getattr(node, _FIELDS[type(node)]))
        elif isinstance(node, ast.Global):
            fixed.update(node.names)
        elif isinstance(node, ast.alias):
            fixed.add((node.asname or node.name).partition(".")[0])
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            fixed.add(node.name)
    has_locals = isinstance(scope, (*_FUNCTIONS, *_COMPREHENSIONS))
    own = ((outer | bound) if has_locals else (outer - bound)) - fixed - {None}
    for node in nodes:
        if (field := _FIELDS.get(type(node))) and getattr(node, field) in own:
            setattr(node, field, getattr(node, field) + suffix)
        elif isinstance(node, ast.Nonlocal):
            node.names = [name + suffix * (name in own) for name in node.names]
        elif isinstance(node, (*_FUNCTIONS, *_COMPREHENSIONS, ast.ClassDef)):
            _rename(node, own if has_locals else outer, suffix)


def renamed(source: str, suffix: str = "_2") -> str:
    """Members, keyword arguments and globals keep their names. The layout is `ast.unparse`'s."""
    _rename(tree := ast.parse(source), set(), suffix)
    return ast.unparse(tree)
