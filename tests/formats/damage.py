"""What the property tests that damage a file share."""

from hazard.formats.records import FormatError


def found_despite_damage(read, sound, damaged):
    """What `read` lists in the damaged file, which is nothing if it refuses the file.

    A reader that refused or dropped everything would pass any check of that, so it must read the sound file.
    """
    assert read(sound), "nothing was found in the sound file"
    try:
        return read(damaged)
    except FormatError:
        return []
