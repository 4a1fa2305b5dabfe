"""What a student's code says about its slip: the line that failed, or the one to change."""

import ast
import inspect
import re
import textwrap
import time
import traceback
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from ._trial import Function, Trial

_SEARCH, _ONE_TRY = 2.0, 0.4  # Seconds of processor time: for all the changes, and for any one.
_SIGN, _ROOT = "Check the sign", "Check for a square or a square root"
_OPERATORS = {
    ast.Add: [("-", _SIGN), ("*", "Check the operator")],
    ast.Sub: [("+", _SIGN)],
    ast.Mult: [("/", "Check the operator"), ("+", "Check the operator"),
               ("@", "The matrix product is @, not *")],
    ast.Div: [("*", "Check the operator")],
    ast.FloorDiv: [("/", "// rounds down, and / does not")],
}  # fmt: skip
_TWINS = [("sum", "mean"), ("sum", "cumsum"), ("var", "std"), ("var", "sd"), ("cdf", "sf"),
          ("pdf", "logpdf"), ("log", "log10"), ("log", "exp"), ("sin", "cos"), ("min", "max"),
          ("predicted", "filtered"), ("predicted", "predicted_y")]  # fmt: skip
_WRAPPINGS = [("-({})", _SIGN), ("({}) ** 2", _ROOT), ("({}) ** 0.5", _ROOT),
              ("({}).T", "A transpose is missing"),
              ("1 - ({})", "You need 1 minus this")]  # fmt: skip
_ENTRYWISE = {"sqrt", "square", "log", "exp", "abs", "round", "int", "cumsum", "nan_to_num"}
_ACTIVE = {"open", "input", "os", "plt"}
_HARMLESS = {"print", "append", "extend", "insert", "reverse", "fill_diagonal"}
_ADVICE = {
    "for ^": "In Python a power is written **, not ^.",
    "'bitwise_xor'": "In Python a power is written **, not ^.",
    "out of bounds": "Positions count from 0, so the last of n is n − 1.",
    "out of range": "Positions count from 0, so the last of n is n − 1.",
    "is not defined": "Check its spelling, and that it has been imported or given a value.",
    "could not be broadcast": "Two arrays there differ in length.",
    "is not callable": "A product needs its *, and an index needs square brackets.",
}


def failure(error: Exception, answer: Function) -> str:
    """The line of the student's that raised an error, and what such errors tend to mean."""
    own = getattr(inspect.unwrap(answer), "__code__", None)
    frames = traceback.extract_tb(error.__traceback__)
    said = [f"Line {frame.lineno} is `{frame.line}`." if frame.line else f"See line {frame.lineno}."
            for frame in frames if own and frame.filename == own.co_filename][-1:]  # fmt: skip
    return " ".join(said + [advice for sign, advice in _ADVICE.items() if sign in str(error)])


def has_a_body(answer: Function) -> bool:
    """Whether the student has written anything beyond the docstring."""
    tree = _parsed(answer)
    return tree is not None and any(isinstance(n, ast.Assign | ast.Call | ast.BinOp)
                                    for n in ast.walk(tree))  # fmt: skip


def wrong_order(trial: Trial, answer: Function) -> str:
    """Say so if the function has the right arguments in another order."""
    tree, wanted = _parsed(answer), list(trial.cases[0])
    own = [argument.arg for argument in tree.args.args] if tree else []
    if own != wanted and sorted(own) == sorted(wanted):
        return f"The arguments are passed in the order `{', '.join(wanted)}`, and yours differs."
    return ""


def one_change(trial: Trial, answer: Function) -> str:
    """Point to the place, if one small change to a copy of the function makes it right."""
    tree = _parsed(answer)
    if tree is None or any(map(_may_have_effects, ast.walk(tree))):
        return ""
    known = answer.__globals__ | dict(inspect.getclosurevars(answer).nonlocals)
    lines = _source(answer).encode().splitlines(keepends=True)  # Columns are counted in bytes.
    deadline = time.process_time() + _SEARCH
    for node, new, advice in _changes(tree):
        if time.process_time() > deadline:
            break
        first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
        before, after = lines[first][: node.col_offset], lines[last][node.end_col_offset :]
        changed = b"".join([*lines[:first], before, f"({new})".encode(), after, *lines[last + 1 :]])
        if trial.gives(partial(_run, changed, known), trial.right):
            old = ast.get_source_segment(_source(answer), node)
            marked = " ".join(f"{before.decode()}»{old}«{after.decode()}".split())
            number = answer.__code__.co_firstlineno + first
            return f"One change to line {number} makes it right. {advice}: `{marked}`"
    return ""


def _run(source: bytes, known: dict[str, Any], *arguments: Any) -> Any:
    """Call a changed function. Its loops watch the clock, since a change can make them endless."""
    deadline = time.process_time() + _ONE_TRY

    def in_time() -> bool:
        if time.process_time() > deadline:
            raise TimeoutError
        return True

    module, watch = ast.parse(source), ast.parse("_in_time()", mode="eval").body
    for node in ast.walk(module):
        if isinstance(node, ast.For | ast.While):
            node.body.insert(0, ast.Expr(watch))
        elif isinstance(node, ast.comprehension):
            node.ifs.insert(0, watch)
    defined: dict[str, Any] = {}
    code = compile(ast.fix_missing_locations(module), "<changed>", "exec")
    exec(code, known | {"_in_time": in_time}, defined)
    (function,) = defined.values()
    return function(*arguments)


def _source(answer: Function) -> str:
    """The function's text, with a blank line for each line of its decorators."""
    source = textwrap.dedent(inspect.getsource(answer))
    above = re.match(r"(?s)@.*?\n(?=def )", source)
    return "\n" * above[0].count("\n") + source[above.end() :] if above else source


def _parsed(answer: Function) -> ast.FunctionDef | None:
    if not inspect.isfunction(answer) or hasattr(answer, "__wrapped__"):
        return None
    try:
        tree = ast.parse(_source(answer)).body[0]
    except (OSError, SyntaxError):
        return None
    if isinstance(tree, ast.FunctionDef) and tree.name == answer.__name__:
        return tree
    return None


def _may_have_effects(node: ast.AST) -> bool:
    """Whether a step may draw, write or otherwise act, and so should not be repeated."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        return _called(node.value) not in _HARMLESS
    return isinstance(node, ast.Global) or (isinstance(node, ast.Name) and node.id in _ACTIVE)


def _changes(tree: ast.FunctionDef) -> Iterator[tuple[ast.expr, str, str]]:
    """Each expression, what might have been meant in its place, and the advice: likeliest first.

    No change may put a list where a number was, as one variable in another's place could. A list
    that holds itself sends NumPy through all the memory there is, and nothing can interrupt it.
    """
    nodes = [node for statement in tree.body for node in ast.walk(statement)]
    stored = [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    variables = list(dict.fromkeys([*(argument.arg for argument in tree.args.args), *stored]))
    counts = [count for node in nodes for count in _counts(node)]
    in_counts = {inner for count in counts for inner in ast.walk(count)}
    values = [n for n in nodes if isinstance(n, ast.expr) and _is_value(n, variables)]
    values.sort(key=lambda node: len(ast.unparse(node)))
    terms = [node for node in values if node not in in_counts]

    for node, sign in product((node for node in counts if node in values), "+-"):
        yield node, f"({ast.unparse(node)}) {sign} 1", "A position or a count is out by one"
    for node in terms:
        yield from ((node, new, advice) for new, advice in _rewritten(node))
    for form, advice in _WRAPPINGS:
        for node in terms:
            words = "Check this number" if isinstance(node, ast.Constant) else advice
            yield node, form.format(ast.unparse(node)), words


def _rewritten(node: ast.expr) -> Iterator[tuple[str, str]]:
    if isinstance(node, ast.BinOp):
        left, right = f"({ast.unparse(node.left)})", f"({ast.unparse(node.right)})"
        if isinstance(node.op, ast.Sub):
            yield f"{right} - {left}", "The subtraction is the wrong way round"
        if isinstance(node.op, ast.Div):
            yield f"{right} / {left}", "The fraction is upside down"
        if isinstance(node.op, ast.Mult) and right == "(2)":
            yield f"{left} ** 2", "A power is written **"
        for operator, advice in _OPERATORS.get(type(node.op), []):
            yield f"{left} {operator} {right}", advice
        for kept, dropped in (left, node.right), (right, node.left):
            yield kept, f"`{ast.unparse(dropped)}` does not belong"
        last = {ast.Mult: "*", ast.Add: "+", ast.Sub: "-"}.get(type(node.op))
        if last and isinstance(node.left, ast.BinOp) and isinstance(node.left.op, ast.Div):
            top, bottom = ast.unparse(node.left.left), ast.unparse(node.left.right)
            yield f"({top}) / (({bottom}) {last} {right})", "Check the brackets"
    elif isinstance(node, ast.Attribute):
        for pair in (pair for pair in _TWINS if node.attr in pair):
            twin = pair[pair[0] == node.attr]
            yield f"({ast.unparse(node.value)}).{twin}", f"Think of `{twin}`"
    elif isinstance(node, ast.Call) and len(node.args) == 1 and _called(node) in _ENTRYWISE:
        yield ast.unparse(node.args[0]), f"`{ast.unparse(node.func)}` does not belong"


def _called(node: ast.Call) -> str:
    return ast.unparse(node.func).rpartition(".")[2]


def _counts(node: ast.AST) -> list[ast.expr]:
    """The expressions in it that are positions, or the ends of a range."""
    if isinstance(node, ast.Slice):
        return [end for end in (node.lower, node.upper) if end]
    if isinstance(node, ast.Subscript):
        return node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("range"):
        return node.args
    return []


def _is_value(node: ast.expr, variables: list[str]) -> bool:
    if isinstance(getattr(node, "ctx", None), ast.Store):
        return False
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int | float)
    if isinstance(node, ast.Name):
        return node.id in variables
    return isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call | ast.Attribute | ast.Subscript)
