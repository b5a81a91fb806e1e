"""Files that list their channels may list them in different orders, and may each lack a few."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eitshape.common.errors import InputError
from eitshape_lab.devices.recording import Recording

LEAST_SHARED = 0.5  # of the longest list; files that share less come from different protocols


def with_shared_channels(recordings: Sequence[Recording]) -> list[Recording]:
    """Each with the channels that all have, in the order of the first."""
    lists = [_listed(recording) for recording in recordings]
    if not all(lists) or all(channels == lists[0] for channels in lists):
        return list(recordings)
    longest = max(map(len, lists))
    common = set(lists[0]).intersection(*lists[1:])
    shared = [channel for channel in lists[0] if channel in common]
    if len(shared) < LEAST_SHARED * longest:
        raise InputError(
            f"the files differ in their injections: only {len(shared)} of {longest} values have the same "
            "electrodes in all. Measure them with one protocol; or one may be cut off"
        )
    notes = []
    if len(shared) < longest:
        notes.append(
            f"The files list different values; the {len(shared)} of {longest} that all have are used."
        )
    return [_restricted(item, channels, shared, notes) for item, channels in zip(recordings, lists)]


def _listed(recording: Recording) -> list[tuple[int, ...]]:
    """a, b, m, n, and how often they were listed before. Potentials against the ground give no list."""
    if recording.channels is None or recording.channels[0, 3] < 0:
        return []
    seen: dict[tuple[int, ...], int] = {}
    listed = []
    for channel in map(tuple, recording.channels.tolist()):
        seen[channel] = seen.get(channel, -1) + 1
        listed.append((*channel, seen[channel]))
    return listed


def _restricted(
    recording: Recording, own: list[tuple[int, ...]], shared: list[tuple[int, ...]], notes: list[str]
) -> Recording:
    places = {channel: place for place, channel in enumerate(own)}
    order = [places[channel] for channel in shared]
    return replace(
        recording,
        values=recording.values[:, order],
        channels=np.array(shared)[:, :4],
        reference=None if recording.reference is None else recording.reference[order],
        notes=[*recording.notes, *notes],
    )
