"""ABC's w: lines, aligned to their notes."""

import re

from scores.abc.tunes import text_of
from scores.abc.voice import Voice

_PIECE = re.compile(r"((?:\\-|[^\s_*|-])+)(-?)|([_*|-])")


def align_words(voice: Voice, line: str) -> None:
    """Give the syllables to the notes since the last such line, or as a further verse to that line's."""
    if voice.unsung:
        voice.sung, voice.unsung, voice.verse = voice.unsung, [], 0
    voice.verse += 1
    heads, position = voice.sung, 0
    for text, hyphen, sign in _PIECE.findall(line.removesuffix("\\")):
        if sign == "|":
            while 0 < position < len(heads) and heads[position].place[0] == heads[position - 1].place[0]:
                position += 1
            continue
        if text and position < len(heads):
            syllable = text_of(re.sub(r"(?<!\\)~", " ", text).replace("\\-", "-")) + hyphen
            heads[position].syllables += ((voice.verse, syllable),)
        position += 1
