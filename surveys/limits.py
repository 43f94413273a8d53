"""What a submission may hold, and how often one may come."""

import re

from hazard.runtime.bodies import FORM_BYTES

LONGEST_COMMENT = 500
MAX_BODY_BYTES = FORM_BYTES  # as for every form
RESPONDENT = re.compile(r"[A-Za-z0-9_-]{16,100}")
PER_RESPONDENT_AND_MINUTE = 5
RETRY_AFTER_S = 60
