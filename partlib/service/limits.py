"""What the service takes on. Past a limit it refuses at once, and names it."""

BODY_BYTES = 20_000_000
BODY_DEPTH = 32
UPLOAD_BYTES = 200_000_000
UPLOADS = 16
"""Kept at one time. The oldest makes room."""
ROWS = 1000
"""Of a catalog query, a search or a list of values, in one answer."""
OFFSET = 9000
EDITED_ROWS = 10_000
OPEN_DESIGNS = 64
"""Held in memory. The one least lately used is closed, and opens again from its file."""
SEARCHES = 4
"""Running in the background at one time."""
KEPT_SEARCHES = 64
WORKERS = 8
LONG_JOBS = 6
"""The workers that long searches and imports may take. The others stay for quick work."""
WAITING_JOBS = 128
SEARCH_SECONDS = 600.0
ANSWER_SECONDS = 60.0
"""For work that a request waits for."""
QUICK_SECONDS = 15.0
"""For an edit of a design, and for the searches that the sheet makes after it."""
LISTED_FILES = 2000
