"""Words that say how long a gradual change goes on."""

import re

BY_DEGREES = r"poco a poco|peu à peu|nach und nach|allmählich|gradual|little by little"
LASTING = re.compile(rf"{BY_DEGREES}|\bsempre\b|\bimmer\b|\bal+a? fine\b|to the end|bis zum (?:ende|schlu)")
FADING = re.compile(r"morendo|perdendo|smorz|dying")
