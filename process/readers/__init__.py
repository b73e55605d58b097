"""Bytes of an instrument file or a spreadsheet to typed values, with no Django. See docs/files.md."""

from process.readers.blank_tables import TEMPLATE_KINDS, template_header
from process.readers.climate import Climate, read_climate
from process.readers.coupons import CouponFile, CouponRow, read_coupons
from process.readers.cure import CureProgress, TemperatureBand, TemperatureTrace, cure_progress
from process.readers.curves import Curve, read_curve
from process.readers.levelling import Levelling, level_trace
from process.readers.options import FileColumn, FileReading, Options, Question, Unreadable
from process.readers.pad_values import PadField, PadRow, PadValueTable, read_pad_values
from process.readers.placement import Offset, PadNames, Placement, match_points
from process.readers.points import PadPatternFile, PatternRow, Point, Points, read_layout, read_pad_pattern, read_points
from process.readers.profiles import Profile, read_profile
from process.readers.segments import SegmentFile, SegmentRow, read_segments
from process.readers.series import thin
from process.readers.sizes import MAX_BYTES
from process.readers.vocabulary import parse_boolean

__all__ = [
    "MAX_BYTES",
    "TEMPLATE_KINDS",
    "Climate",
    "CouponFile",
    "CouponRow",
    "CureProgress",
    "Curve",
    "FileColumn",
    "FileReading",
    "Levelling",
    "Offset",
    "Options",
    "PadField",
    "PadNames",
    "PadPatternFile",
    "PadRow",
    "PadValueTable",
    "PatternRow",
    "Placement",
    "Point",
    "Points",
    "Profile",
    "Question",
    "SegmentFile",
    "SegmentRow",
    "TemperatureBand",
    "TemperatureTrace",
    "Unreadable",
    "cure_progress",
    "level_trace",
    "match_points",
    "parse_boolean",
    "read_climate",
    "read_coupons",
    "read_curve",
    "read_layout",
    "read_pad_pattern",
    "read_pad_values",
    "read_points",
    "read_profile",
    "read_segments",
    "template_header",
    "thin",
]
