"""What a lab's author writes: controls, a computation and a drawing."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from .._errors import InputError
from ..plots import numbers
from .controls import Control, Presets

if TYPE_CHECKING:
    from ..plots.chart import Chart


class Lab:
    """Base of labs. Declare controls in the class's body, and write `compute` and `draw`.

    An instance is the settings at one moment, and never changes: ``self.n`` is the value of the
    control named ``n``. Both methods run away from the kernel's main thread.
    """

    title: ClassVar[str] = ""
    prompt: ClassVar[str] = ""
    """What to do and what to look for, in a sentence or two."""
    height: ClassVar[int] = 470
    """Of the picture, in pixels, where it is 900 wide and the screen has room."""
    random: ClassVar[bool] = False
    """Whether to offer a new sample, which adds one to `seed`."""
    presets: ClassVar[Presets] = Presets()
    saves: ClassVar[tuple[str, ...]] = ("png", "svg", "csv")
    """The extensions of the files that `save` can make."""
    _remembers: ClassVar[int] = 8
    """How many results of `compute` to keep, in case their settings come again."""
    _adjusts_to_seed: ClassVar[bool] = False
    """Whether a new sample calls ``adjust("seed")``."""
    mosaic: ClassVar[Any] = "a"
    """The panels, as `Chart` takes them. It may be a property."""

    _controls: ClassVar[dict[str, Control[Any]]] = {}

    def __init_subclass__(cls) -> None:
        declared = {name: v for name, v in vars(cls).items() if isinstance(v, Control)}
        if taken := [name for name in declared if hasattr(Lab, name)]:
            raise InputError(f"A control cannot be named {taken[0]!r}: Lab uses that name.")
        cls._controls = cls._controls | declared

    def __init__(self, **settings: Any) -> None:
        defaults = {name: control.default for name, control in self._controls.items()}
        self._values = {"seed": 0} | defaults | settings
        self._used: set[str] = set()
        self._report: Callable[[float, Any], None] = lambda done, partial: None

    def _read(self, name: str) -> Any:
        self._used.add(name)
        return self._values[name]

    @property
    def seed(self) -> int:
        """Stays the same while sliders move."""
        return self._read("seed")

    def compute(self) -> Any:
        """The numbers to draw. They are reused until a setting that this method read changes.

        Raise `InputError` for settings that make no sense, and the last good picture stays.
        """

    def draw(self, result: Any, *panels: Any, **_: Any) -> Any:
        """Put marks on the panels, and return a sentence, or a sentence and a `Table`."""
        raise NotImplementedError

    def progress(self, done: float, partial: Any = None) -> None:
        """Call this often from a long `compute`, with the share done and perhaps a result so far.

        It moves the progress bar, draws the partial result, and raises `Cancelled` if the work is
        no longer wanted.
        """
        self._report(done, partial)

    def adjust(self, changed: str) -> Mapping[str, Any] | None:
        """Settings that should follow, now that the named control has changed."""

    def save(self, kind: str, result: Any, chart: "Chart") -> bytes:
        """The file to download, for one of the extensions in `saves`."""
        return numbers.as_csv(numbers.plotted(chart.panels)) if kind == "csv" else chart.save(kind)
