"""The words that go with a year or an age in a label, in English, German, French, Spanish, Italian and Dutch.

Every pattern is for text that has been through ``plain``.
"""

import re
import unicodedata

_RAISED_MARKS = re.compile(r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜᵈᵉ†‡]+")


def plain(label: str) -> str:
    """In lower case, without accents, and with a star for any raised footnote mark."""
    text = label.strip().lower()[:80]
    if text.isascii():
        return text
    text = _RAISED_MARKS.sub("*", text).replace("\N{EN DASH}", "-").replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def _any_word(*lines: str) -> re.Pattern[str]:
    """Finds any of the words, which are parted by spaces. A digit or an underscore ends a word."""
    return re.compile(rf"(?<![a-z])(?:{'|'.join(' '.join(lines).split())})(?![a-z])")


# A label with one of these names a figure about a period or an age, as "Premium 2023" does.
FIGURE = _any_word(
    "ult ultimates? selected selections? premiums? [gn][ew]p exposures? (?:sub)?totals? sum averages? avg mean median",
    "weighted factors? ldfs? cdfs? ratios? ibnr reserves? tail budget plan change difference",
    r"\w*pra?e?mien? beitra?e?ge? summe \w*gesamt mittel(?:wert)? durchschnitt endschaden faktor(?:en)?",
    "primes? ultimes? moyennes? somme facteurs? primas? promedio media suma reservas?",
    "premio? totale riserv[ae] premies? totaal gemiddelde?",
)

# But "Exposure year 2023" is a period, and "120 to Ult" an age.
NO_FIGURE = re.compile(r"(?:plan|exposure|premium|reserve).(?:year|quarter|period)|^\d{1,3}\W*(?:to )?(?:ult|tail)\w*")

# "Before 2015" is not 2015.
BEFORE = _any_word("prior before pre earlier older vor avant anterieure?s? antes anteriores ante voor")

EARLIER = _any_word(
    "priors? earlier before pre previous preceding older",
    r"vor vorjahre?n? vorher\w* davor fru?e?here? a?e?ltere?",
    "avant ante?rieure?s? precedente?s? antes ante anterior(?:es|i|e)? previos precedenti prec prima.del",
    "voor eerdere? oudere? voorgaande? vorige",
)
UP_TO = re.compile(r"(?:<=?|≤|up ?to|until|bis|jusqu'(?:a|en)|hasta|fino al|t/m|tot(?: en met)?) ?(?:[a-z]{2} ?)?\d{4}")
AROUND_EARLIER = _any_word(
    "all and or to than years? yrs? periods? quarters? accident underwriting policy origin [aupfcr]ys? uwys? n q h",
    r"alle und u \w*jahre?n? et a annees? exercices? y e de anos? ejercicios? ed del al anni esercizi en \w*jaren",
)

# The months in each unit of age.
HALF_YEAR = _any_word(r"half.?years? h hy \w*halbjahre? semestr(?:es?|i) halfja(?:ar|ren)")
UNITS = {
    1: _any_word(r"m mos? mths? months? \w*monate?n? mois mes(?:es|e|i)? \w*maand(?:en)?"),
    3: _any_word(r"d?q qtrs? quarters? \w*quartale? trimestr(?:es?|i) \w*kwarta(?:al|len)"),
    12: _any_word(r"d?y yrs? years? \w*jahre?n? ans? annees? anos? ann[oi] \w*jaar \w*jaren"),
}

_ESTIMATED = r"[a-fpr]|est|estimated?|prov|provisional|prelim|preliminary|actual|forecast|restated"
_MONTHS = r"(?P<months>\d\d?) ?-?(?:m|mos?|mths?|months?|monate?n?|mois|mes(?:es|e|i)?|maand(?:en)?)(?![a-z])"

# What may follow a period: a footnote's mark, anything in brackets, or a word such as "est." or "YTD".
REMARK = re.compile(
    r"(?:\*[*,)]*|\^\w|[(\[][^()\[\]]{1,40}[)\]]|(?<= )\w\)|(?<=\d)[a-z]\)"
    rf"|(?<![a-z])(?:{_ESTIMATED}|[yqm]td|(?:year.)?to.date|part|partial)\.?"
    rf"|(?<=\d{{4}} ){_MONTHS})$"
)
MONTHS_COVERED = re.compile(rf"(?<![\d-]){_MONTHS}")
PART_PERIOD = _any_word(
    r"[yqm]td to.date so.far part partial partiel parcial parziale incomplete half [qh][1-4] [1-4][qh] \d\d?[./]\d\d?",
    r"months? quarters? \w*halbjahr rumpf\w* unterja?e?hrig semestre trimestre halfjaar",
    "jan(?:uary)? feb(?:ruary)? mar(?:ch)? apr(?:il)? may jun[ei]? july? aug(?:ust)? sept?(?:ember)? oct(?:ober)?",
    "nov(?:ember)? juin junio giugno",
)
