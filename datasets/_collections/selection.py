"""What a config can ask of a collection."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveInt,
    StringConstraints,
    model_validator,
)


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


_Word = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
_Words = Annotated[tuple[_Word, ...], Field(min_length=1), BeforeValidator(_one_or_many)]
# ssgetpy pastes its keywords into SQL.
_SqlWord = Annotated[str, StringConstraints(pattern=r"^[^']+$")]
_Range = tuple[NonNegativeInt | None, NonNegativeInt | None]


class SsgetpyQuery(BaseModel):
    """The keywords of `ssgetpy.search`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name_or_id: Annotated[int | _SqlWord, Field(union_mode="left_to_right")] | None = None
    matid: Annotated[int, Field(gt=0)] | None = None
    group: _SqlWord | None = None
    name: _SqlWord | None = None
    rowbounds: _Range | None = None
    colbounds: _Range | None = None
    nzbounds: _Range | None = None
    dtype: Literal["real", "complex", "binary"] | None = None
    is2d3d: bool | None = None
    isspd: bool | None = None
    kind: _SqlWord | None = None
    limit: NonNegativeInt | None = None


class Selection(BaseModel):
    """A matrix is selected if it meets every key that is given, and any item of a list.

    `sample` is no condition: it is for `draw_sample`, once the matrices are selected.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    names: _Words | None = None
    exclude: Annotated[tuple[_Word, ...], BeforeValidator(_one_or_many)] | None = None
    reference: bool | None = None
    group: _Words | None = None
    kind: _Words | None = None
    shape: Literal["square", "rectangular", "wide", "tall"] | None = None
    field: Literal["real", "complex", "binary"] | None = None
    symmetric: bool | None = None
    positive_definite: bool | None = None
    min_rows: NonNegativeInt | None = None
    max_rows: NonNegativeInt | None = None
    min_cols: NonNegativeInt | None = None
    max_cols: NonNegativeInt | None = None
    min_nnz: NonNegativeInt | None = None
    max_nnz: NonNegativeInt | None = None
    ssgetpy: SsgetpyQuery | None = None
    sample: PositiveInt | None = None

    def ranges(self) -> dict[str, tuple[int | None, int | None]]:
        return {
            "rows": (self.min_rows, self.max_rows),
            "cols": (self.min_cols, self.max_cols),
            "nnz": (self.min_nnz, self.max_nnz),
        }

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for size, (low, high) in self.ranges().items():
            if low is not None and high is not None and low > high:
                raise ValueError(f"min_{size} = {low} is above max_{size} = {high}")
        return self
