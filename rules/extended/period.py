"""When the music was written, as far as its title page tells."""

import re
from dataclasses import replace
from functools import lru_cache

from rules.config.tomlfile import known
from rules.extended.words import plain
from scores.model import Score

# Each period's first year, and a year in the middle of it.
PERIODS = {"baroque": (0, 1720), "classical": (1755, 1790), "romantic": (1822, 1850), "modern": (1900, 1915)}
WORKING_AGE = 35  # at which a composer is taken to have written a piece

_COMPOSERS = {
    "classical": "c p e bach|cpe bach|carl philipp|j c bach|johann christian bach|haydn|mozart|beethoven"
    "|clementi|kuhlau|diabelli|dussek|hummel|czerny|boccherini|gluck|salieri|cimarosa|stamitz|sor|giuliani",
    "baroque": "bach|handel|haendel|scarlatti|vivaldi|telemann|couperin|rameau|purcell|corelli|pachelbel"
    "|buxtehude|frescobaldi|froberger|lully|monteverdi|albinoni|petzold|daquin|byrd|dowland|palestrina"
    "|tallis|sweelinck|schutz|pergolesi",
    "romantic": "schubert|chopin|schumann|mendelssohn|hensel|liszt|brahms|tchaikovsky|tschaikowsky|grieg"
    "|dvorak|faure|franck|wagner|verdi|bizet|saint saens|mussorgsky|balakirev|borodin|glinka|rimsky"
    "|rachmanino\\w+|mahler|hugo wolf|strauss|elgar|albeniz|granados|macdowell|burgmuller|john field|alkan"
    "|smetana|bruckner|berlioz|puccini|chaminade|moszkowski|sibelius|paganini",
    "modern": "debussy|ravel|satie|scriabine?|skr[jy]abin|prokofie\\w+|bartok|stravinsky|shostakovich|poulenc"
    "|gershwin|joplin|schoenberg|schonberg|webern|hindemith|messiaen|kabalevsky|janacek|boulanger|mompou",
}
_CATALOGUES = {"baroque": r"bwv|hwv|twv|rv|buxwv", "classical": r"hob\w*|kv|woo", "romantic": r"wwv"}
_LIFE = re.compile(r"\b(1[4-9]\d\d) (1[4-9]\d\d|20\d\d)\b")
_LIFE_YEARS = range(20, 105)
_MOST_LETTERS = 4000


def period_of(score: Score) -> str | None:
    """A year of composition settles it. Then comes the composer, and then the rest of the title page."""
    if score.year:
        return _period_at(score.year)
    page = " ".join((score.title, score.movement, *score.credits))[:_MOST_LETTERS]
    return _period_by(score.composer[:_MOST_LETTERS], score.composer_years, page)


@lru_cache(maxsize=8)
def _period_by(composer: str, years: tuple[int, int] | None, page: str) -> str | None:
    page, born = plain(page), [years[0]] if years else []
    born += [int(first) for first, last in _LIFE.findall(page) if int(last) - int(first) in _LIFE_YEARS]
    by_birth = _period_at(born[0] + WORKING_AGE) if born else None
    return (
        _named(_COMPOSERS, plain(composer))
        or (by_birth if composer else None)
        or _named(_COMPOSERS, page)
        or _named(_CATALOGUES, page, r" ?[\dxvi]+\b")
        or by_birth
    )


def in_period(score: Score, period: str | None) -> Score:
    """The score as if it said that it is of this period. Raises SettingsError for an unknown one."""
    return replace(score, year=PERIODS[known(period, PERIODS, "period")][1]) if period else score


def _period_at(year: int) -> str:
    return [name for name, (first, _) in PERIODS.items() if first <= max(0, year)][-1]


def _named(patterns: dict[str, str], text: str, after: str = r"\b") -> str | None:
    """The period of the first name in the text."""
    found = {period: re.search(rf"\b(?:{names}){after}", text) for period, names in patterns.items()}
    places = {period: match.start() for period, match in found.items() if match}
    return min(places, key=lambda period: places[period], default=None)
