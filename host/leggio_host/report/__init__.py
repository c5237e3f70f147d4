"""What happened in some takes of a score, as one page: `gathering.gather` finds it, and `page.render` shows it."""

DEFAULT_SOUND_MB = 30
