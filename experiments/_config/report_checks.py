"""Checking a `report:` key, in a config or as changed for a run that is already stored."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from ..._common.errors import InputError
from ..._common.spelling import did_you_mean, suggestion
from .convert import convert
from .document import Mistakes, Node, entries_of, items_of, override
from .from_python import node_of
from .model import Config
from .report_settings import FigureSettings, ReportSettings


def check_report(
    node: Node, folder: Path, labels: Collection[str] | None, mistakes: Mistakes
) -> None:
    """Check the figure settings that a type cannot, and replace a style by its contents.

    Args:
        folder: What the path of a style is relative to.
        labels: Those of the solvers, or None if mistakes leave them unknown.
    """
    figures = entries_of(entries_of(node).get("figures"))
    _merge_spellings(figures)
    if labels is not None:
        _check_labels(figures, labels, mistakes)
        _check_names(entries_of(figures.get("names")), labels, mistakes)
    if colours := entries_of(figures.get("colours")):
        _check_colours(colours, mistakes)
    if (style := figures.get("style")) and style.value != {}:
        from .figure_style import read_style  # Matplotlib is slow to load

        style.value = read_style(style, folder, mistakes)


def with_report_settings(config: Config, settings: Iterable[str]) -> Config:
    """A stored config with `KEY=VALUE` settings applied. A path is relative to this process.

    Raises:
        InputError: With one line for each mistake, or if a setting would alter what is run.
    """
    if not (settings := list(settings)):
        return config
    stored = config.model_dump(mode="json", include={"title", "report"})
    root, mistakes = node_of(stored), Mistakes()
    for setting in settings:
        _refuse_unless_of_report(setting)
        override(root, setting, mistakes)
    keys = entries_of(root)
    check_report(keys["report"], Path.cwd(), [one.label for one in config.solvers], mistakes)
    changed = {
        "title": convert(keys["title"], str, "title", mistakes),
        "report": convert(keys["report"], ReportSettings, "report", mistakes),
    }
    mistakes.raise_any()
    return config.model_copy(update=changed)


def common_figure_settings(settings: Sequence[str]) -> FigureSettings:
    """For a folder that has no config of its own, and so takes only settings that suit any."""
    known = [f"report.figures.{key}" for key in ("formats", "width", "height", "style")]
    for setting in settings:
        if setting.partition("=")[0].strip() not in known:
            raise InputError(
                f"--set {setting}: this folder has no config, and takes only {', '.join(known)}"
            )
    blank = Config(name="blank", problems=(), solvers=())
    return with_report_settings(blank, settings).report.figures


def _refuse_unless_of_report(setting: str) -> None:
    path = setting.partition("=")[0].strip()
    key = path.partition(".")[0].strip()
    if key in ("title", "report") or "=" not in setting:
        return
    if key in Config.model_fields:
        raise InputError(
            f"--set {setting}: {key} is part of what is run, and a report solves nothing; give "
            "this setting to `tribench run`, which solves only the cases that it changes"
        )
    known = [f"report.{name}" for name in ReportSettings.model_fields]
    known += [f"report.figures.{name}" for name in FigureSettings.model_fields]
    meant = next((name for name in known if name.endswith(f".{path}")), path)
    advice = did_you_mean(meant, known) or "; a report takes `title` and the keys under `report`"
    raise InputError(f"--set {setting}: unknown key {path!r}{advice}")


def _merge_spellings(figures: dict[str, Node]) -> None:
    """`colors` is `colours`. Where both have a label, the later wins, as a --set must."""
    spelt = [figures.pop(key) for key in list(figures) if key in ("colours", "colors")]
    if spelt:
        figures["colours"] = last = spelt[-1]
        if isinstance(last.value, dict):
            last.value = entries_of(spelt[0]) | last.value


def _check_labels(figures: dict[str, Node], labels: Collection[str], mistakes: Mistakes) -> None:
    for key in ("solvers", "names", "colours"):
        for label, node in _labels(figures.get(key)):
            if label not in labels:
                advice = suggestion(label, labels)
                mistakes.add(node, f"{key}: no solver has the label {label!r}{advice}")


def _labels(node: Node | None) -> list[tuple[str, Node]]:
    if node is None or isinstance(node.value, dict):
        return list(entries_of(node).items())
    return [(item.value, item) for item in items_of(node) if isinstance(item.value, str)]


def _check_names(names: dict[str, Node], labels: Collection[str], mistakes: Mistakes) -> None:
    owners = {label: label for label in labels if label not in names}
    for label, node in names.items():
        if isinstance(node.value, str) and (owner := owners.setdefault(node.value, label)) != label:
            mistakes.add(node, f"names: {owner!r} and {label!r} would both be {node.value!r}")


def _check_colours(colours: dict[str, Node], mistakes: Mistakes) -> None:
    from matplotlib.colors import CSS4_COLORS, TABLEAU_COLORS, is_color_like

    forms = '; write a name such as navy, or a code in quotes, such as "#0072B2"'
    for label, node in colours.items():
        if node.value is None:  # YAML takes a bare #0072B2 for a comment
            mistakes.add(node, f"colours: {label!r} has no colour{forms}")
            node.value = ""
        elif isinstance(node.value, str) and not is_color_like(node.value):
            advice = did_you_mean(node.value, [*CSS4_COLORS, *TABLEAU_COLORS]) or forms
            mistakes.add(node, f"colours: {node.value!r} is not a colour{advice}")
