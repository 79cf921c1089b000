"""Patterns in the first lines of the tables that programs write. Imports nothing heavy."""

_GAP = r'[ \t,;|"]'
_MARK = r"[,;\t|]"
_NUMBER = r"[-+.\d][-+.,\deE]*+"
_ANY_TITLE = r"\A(?:.*+\n){0,4}?"

PETREL = rf"^{_GAP}*(?:BEGIN{_GAP}+HEADER\b|#{_GAP}*WELL{_GAP}+TRACE{_GAP}+FROM{_GAP}+PETREL)"
EARTHVISION = rf"^{_GAP}*#{_GAP}*Field:{_GAP}"
OPENWORKS = rf"^{_GAP}*#Horizon_(?:name|data_domain)_"
# A line that names a well, perhaps its RKB and comments, and then x, y, TVD and MD with no titles of another sort.
NAMED_PATH = (
    rf"^{_GAP}*+(?:well ?)?name(?::|{_GAP})(?!.*\b(?:x|y|east\w*|md|depth)\b).*+\n"
    rf"(?:{_GAP}*+(?:rkb.*+|(?:#|--)[^\w\n]*+(?:x\W+y\W+tvd(?:msl|ss).*+)?)?\n)*+"
    rf"(?={_GAP}*+(?:{_NUMBER}{_GAP}*+){{1,4}}\n)"
)
RESINSIGHT = rf"^{_GAP}*+wellname(?:(?::|{_GAP})+'.*'{_GAP}*$|:.*+\n{_GAP}*#\W*x\W+y\W+tvdmsl\W+mdmsl)"
# A location and a date, then the axis: string 0 with six numbers.
SURPAC = (
    rf"{_ANY_TITLE}(?![ \t]*[-+.\d]+{_GAP}|(?>.*?\bx\b).*\by\b)[^,;\t|\n]*+[,;\t|].*+\n"
    rf'\s*+"?0"?(?: *{_MARK} *"?[-+.\d]++(?:,\d+(?=[;\t|\n]))?"?){{6}}{_GAP}*\n\s*+"?[1-9]\d*"? *{_MARK}'
)
# A version, a type, the name and head, the number of logs, and a line for each.
RMS_WELL = (
    rf"{_ANY_TITLE}{_GAP}*1[.,]\d+{_GAP}*\n\s*+\D.*+\n"
    rf"\s*+.{{1,200}}?(?:{_GAP}++{_NUMBER}){{2,3}}{_GAP}*\n\s*+\d+{_GAP}*\n"
)
LAS = rf"\ALASF|^{_GAP}*~[ \t]*(?:V|Well|Curve)"
WORKBOOK = r"\APK\x03\x04(?s:.*)(?:\[Content_Types\]\.xml|xl/)"
TABLE = "|".join((PETREL, EARTHVISION, OPENWORKS, RESINSIGHT, SURPAC))
