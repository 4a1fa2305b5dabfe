"""Running a notebook's cells in this process, which is quick."""

import ast


def run_cells(cells, name, monkeypatch, render=True):
    """Run code cells as a kernel does, and return the labs that they showed."""
    shown = []
    monkeypatch.setattr("sslab.live.cells.display", lambda view: (shown.append(view), view.close()))
    variables = {}
    for cell in cells:
        value = _run(cell.source, name, variables)
        for method in "_repr_html_", "_repr_latex_", "_repr_mimebundle_":
            if render and hasattr(value, method):
                getattr(value, method)()
    return shown


def _run(source, name, variables):
    """The value of a cell's last line."""
    *lines, last = ast.parse(source).body
    is_value = isinstance(last, ast.Expr)
    exec(compile(ast.Module(lines if is_value else [*lines, last], []), name, "exec"), variables)
    return eval(compile(ast.Expression(last.value), name, "eval"), variables) if is_value else None
